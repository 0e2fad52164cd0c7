"""Bytes as text."""

import codecs
from pathlib import Path

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_bytes(path: Path, most_megabytes: int) -> bytes:
    """A file's content. One that is too large is refused unread."""
    most, data = most_megabytes * 10**6, b""
    if (size := path.stat().st_size) <= most:
        with path.open("rb") as file:
            data = file.read(most + 1)  # a pipe does not know its size
    if max(size, len(data)) > most:
        raise ValueError(f"{path} is over the limit of {most_megabytes} MB. Is it the right file?")
    return data


def text_of(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Decode a file that a person has named, and refuse one that is no text."""
    if data.startswith(_ARCHIVES):
        raise ValueError(
            f"{path} is an archive, or a workbook that is damaged or of a kind that cannot be "
            "read here. Save a table as .csv or .xlsx."
        )
    try:
        text = decode(data, encoding)
    except UnicodeError as error:
        raise ValueError(f"{path} is not {encoding} ({error}). Name its own encoding.") from None
    if "\0" in text:
        raise ValueError(f"{path} is not a text file. Is it the right file?")
    return text.rstrip("\x1a")  # the end-of-file mark of old Windows tools


def encoding_of(data: bytes) -> str:
    """The form of Unicode that a byte-order mark names, or that the zero bytes betray."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends and no mark.

    Unless an encoding is given, bytes that are not UTF-8 become lone surrogates.
    """
    if encoding is None:
        found = encoding_of(data)
        text = data.decode(found, "surrogateescape" if found == "utf-8" else "replace")
    else:
        text = data.decode(encoding)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
