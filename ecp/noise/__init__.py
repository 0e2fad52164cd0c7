"""What noisy observations say: the same to the search as to the result that it reports."""
