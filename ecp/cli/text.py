"""Read the files that people hand to the command, however they were saved."""

from pathlib import Path

from ecp.programs.text import decode


def read_text(path: Path, most_megabytes: int) -> str:
    """A file's text. Bytes that are not Unicode become lone surrogates, for the caller to judge."""
    most = most_megabytes * 10**6
    data = b""
    if (size := path.stat().st_size) <= most:
        with path.open("rb") as file:
            data = file.read(most + 1)  # a pipe does not know its size
    if max(size, len(data)) > most:
        raise ValueError(f"{path} is over the limit of {most_megabytes} MB. Is it the right file?")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path} is a workbook or an archive. Save it as text: CSV for a table.")
    text = decode(data)
    if "\0" in text:
        raise ValueError(f"{path} is not a text file. Is it the right file?")
    return text.rstrip("\x1a")  # the end-of-file mark of old Windows tools
