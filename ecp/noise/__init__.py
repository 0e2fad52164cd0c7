"""What noisy observations say to the search: repeats gathered by point, and a quick model."""
