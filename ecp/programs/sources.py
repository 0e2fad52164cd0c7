"""Where a program leaves its value, or each of its outputs."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import attrs

from ecp.checks import describe
from ecp.errors import suggest
from ecp.programs import readout
from ecp.tables.columns import Tables, check_column
from ecp.tables.dialect import SETTINGS, Dialect
from ecp.tables.grids import read_grids, text_grids

PathLike = str | os.PathLike[str]

_WAYS = ("pattern", "key", "column")


@attrs.frozen
class Source:
    """A place in the program's output, or in a file that it wrote. By default, the last line.

    Attributes:
        settings: Those of a `Dialect`, for a column.
        beside: Another column. This one is then taken from the table that has that.
    """

    pattern: str | None = None
    key: str | None = None
    column: str | int | None = None
    file: PathLike | None = None
    settings: Mapping[str, Any] = attrs.field(factory=dict, hash=False)
    beside: str | int | None = None

    def __attrs_post_init__(self) -> None:
        if len(ways := [way for way in _WAYS if getattr(self, way) is not None]) > 1:
            raise ValueError(
                f"Both {ways[0]} and {ways[1]} say where the value is. Keep one of them."
            )
        for name, text in (("pattern", self.pattern), ("key", self.key)):
            if not isinstance(text, str | None):
                raise TypeError(f"{name} must be a string, not {describe(text)}.")
        if self.column is not None:
            check_column(self.column)
            Dialect.of(self.settings)
        elif self.settings:
            raise ValueError(f"{min(self.settings)} is a setting for a table. Give its column too.")
        try:
            re.compile(self.pattern or "")
        except re.error as error:
            raise ValueError(
                f"pattern '{self.pattern}' is not a regular expression: {error}."
            ) from None
        if self.file is not None and ((file := Path(self.file)).anchor or ".." in file.parts):
            raise ValueError(
                "file must lie in the trial's folder, or trials would read each other's values. "
                f"Have the program write {file.name!r} there, in place of {str(self.file)!r}."
            )

    @classmethod
    def of(cls, entry: Any, file: PathLike | None) -> Self:
        """Read an entry of `outputs`. `file` serves if it names none of its own."""
        if isinstance(entry, str):
            return cls(pattern=entry, file=file)
        if not isinstance(entry, Mapping):
            raise TypeError(
                f"expected a pattern, or a dict with a column or a key, not {describe(entry)}."
            )
        for name in entry.keys() - {*(known := [*_WAYS, "file", *SETTINGS])}:
            raise ValueError(f"there is no key {name!r}. {suggest(name, known)}")
        place = {name: entry[name] for name in entry if name not in SETTINGS}
        return cls(**{"file": file, **place}, settings={n: entry[n] for n in entry.keys() - place})

    def value(self, folder: Path, streams: list[str]) -> float:
        """The one number there. A `ValueError` says what the program did instead."""
        return readout.as_number(self.output(folder, streams))

    def output(self, folder: Path, streams: list[str]) -> Any:
        """The number, or the list of them."""
        if self.column is not None:
            return self._column(self.column, folder, streams)
        texts = self._texts(folder, streams)
        if self.pattern is not None:
            return readout.last_match(self.pattern, *texts)
        if self.key is not None:
            return readout.json_key(self.key, texts[0])
        return readout.last_line(texts[0])

    def json_object(self, folder: Path, streams: list[str]) -> dict[str, Any]:
        """The last JSON object there."""
        return readout.json_objects(self._texts(folder, streams)[0])[-1]

    def _column(self, column: str | int, folder: Path, streams: list[str]) -> list[float]:
        path, dialect = folder / (self.file or "stdout.txt"), Dialect.of(self.settings)
        readout.check_whole(path)
        try:
            is_printed = self.file is None and dialect.encoding is None
            grids = text_grids(streams[0]) if is_printed else read_grids(path, dialect)
            table = Tables(grids, dialect, by_program=True).having(self.beside or column)
            return table.read(column)
        except ValueError as error:
            cause = str(error).removesuffix(".")
            raise ValueError(
                f"wrote a table that cannot be read. In {path.name}: {cause}"
            ) from None

    def _texts(self, folder: Path, streams: list[str]) -> list[str]:
        return streams if self.file is None else [readout.read_end(folder / self.file)]


def read_sources(outputs: Any, file: PathLike | None) -> dict[str, Source]:
    """Check the argument `outputs`."""
    if not isinstance(outputs, Mapping) or not outputs:
        raise TypeError(
            "outputs must give each name a place, such as {'gain': r'gain = (\\S+)'}, "
            f"not {describe(outputs)}."
        )
    sources = {}
    for name, entry in outputs.items():
        try:
            sources[str(name)] = Source.of(entry, file)
        except (TypeError, ValueError) as error:
            raise type(error)(f"Output {name!r}: {error}") from None
    return sources
