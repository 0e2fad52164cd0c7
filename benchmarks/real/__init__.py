"""Real simulators, written by other people: the main measure of "auto"."""
