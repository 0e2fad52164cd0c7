"""What a user can say of a file, where the file itself leaves it open."""

import codecs
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from ecp.checks import describe
from ecp.errors import suggest

SETTINGS: dict[str, tuple[str, ...]] = {
    "decimal": ("point", "comma"),
    "percent": ("shown", "fraction"),
    "hidden": ("read", "skip"),
    "encoding": (),
    "sheet": (),
}
"""Each setting's values, if it has a fixed few."""


@attrs.frozen
class Dialect:
    """The settings, and how to speak to whoever gave them.

    Attributes:
        decimal: The decimal mark.
        percent: Whether 45% is 45, as it is shown, or the fraction 0.45.
        hidden: What becomes of a workbook's hidden rows.
        encoding: That of a text file.
        sheet: The one to read of a workbook.
        spell: A setting and its value, as that user would write them.
        note: Takes a sentence on a choice that was made for them.
    """

    decimal: str | None = None
    percent: str | None = None
    hidden: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    spell: Callable[[str, str], str] = lambda name, value: f'{name} = "{value}"'
    note: Callable[[str], object] = lambda sentence: None

    def __attrs_post_init__(self) -> None:
        for name, values in SETTINGS.items():
            if not isinstance(value := getattr(self, name), str | None):
                raise TypeError(f"{name} must be a string, not {describe(value)}.")
            if values and value not in (None, *values):
                raise ValueError(f"{name} cannot be {value!r}. {suggest(value, values)}")
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise ValueError(
                f"there is no encoding {self.encoding!r}. Name one such as cp1251, gbk or utf-8."
            ) from None

    @classmethod
    def of(cls, entries: Mapping[str, Any], **voice: Any) -> "Dialect":
        """With those of the entries that are settings."""
        return cls(**{name: entries[name] for name in SETTINGS if name in entries}, **voice)

    def either(self, name: str) -> str:
        """The ways to give a setting."""
        return " or ".join(self.spell(name, value) for value in SETTINGS[name])
