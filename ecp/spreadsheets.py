"""Keeps text from becoming a formula when a CSV file is opened."""


def as_cell(text: str) -> str:
    """Put an apostrophe in front of what a spreadsheet would take for a formula, or trim."""
    return (
        f"'{text}" if text.startswith(("=", "+", "-", "@", "'")) or not text[:1].strip() else text
    )
