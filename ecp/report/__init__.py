"""A run as one self-contained HTML page. It needs matplotlib."""

from ecp.report.page import render

__all__ = ["render"]
