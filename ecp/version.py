"""The release number, in a place that every layer may import."""

__version__ = "0.3.0"
