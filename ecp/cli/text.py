"""Read the files that people hand to the command, and word what it says back."""

import contextlib
import os
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path

from ecp.tables.text import read_bytes, text_of

noted: set[str] = set()
"""The notes of the present command, which may read a file several times."""


def read_text(path: Path, most_megabytes: int) -> str:
    """A file's text. Bytes that are not Unicode become lone surrogates, for the caller to judge."""
    return text_of(read_bytes(path, most_megabytes), path)


def flag(name: str, value: str) -> str:
    """An option with its value, as it is typed."""
    return f"--{name} {command_line(value).removeprefix('ecp ')}"


def note(sentence: str) -> None:
    """Say what was chosen for the user, apart from the command's own output."""
    if sentence not in noted:
        noted.add(sentence)
        print(f"note: {sentence}", file=sys.stderr)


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
