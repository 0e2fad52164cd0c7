"""Noise: finding it, searching in spite of it, and an honest answer."""
