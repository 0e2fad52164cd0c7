"""Measurements of ecp. They run from a checkout, and are not installed with the package."""
