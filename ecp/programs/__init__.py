"""External programs: fill in their input, run them, and read what they wrote."""
