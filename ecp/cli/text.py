"""Read the files that people hand to the command, and word what it says back."""

import contextlib
import os
import shlex
from collections.abc import Iterator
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
        raise ValueError(
            f"{path} is an archive, or a workbook that cannot be read here. "
            "Save a table as CSV, or for `ecp import`, as .xlsx."
        )
    text = decode(data)
    if "\0" in text:
        raise ValueError(f"{path} is not a text file. Is it the right file?")
    return text.rstrip("\x1a")  # the end-of-file mark of old Windows tools


def command_line(*words: object) -> str:
    """An `ecp` command that works when it is pasted into a shell."""

    def quote(word: str) -> str:
        if os.name == "nt":
            return f'"{word}"' if " " in word else word
        return shlex.quote(word)

    # A file's name must not be taken for an option.
    texts = [os.path.join(".", w) if w.startswith("-") else w for w in map(str, words)]
    return " ".join(["ecp", *map(quote, texts)])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


@contextlib.contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put the place of a mistake in front of the complaint about it."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise ValueError(f"{place}: {error}") from None


@contextlib.contextmanager
def remedied(remedy: str) -> Iterator[None]:
    """Keep the first sentence of a refusal, which is its cause. The rest speaks of Python."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{str(error).partition('. ')[0].rstrip('.')}. {remedy}") from None
