"""The labels of a pandas Series, which say what its entries stand for.

Entries are always matched by position. Labels only show when that would match the wrong ones.
"""

import re
from typing import Any, Self

Labels = tuple[str, ...]
"""Empty for the labels that pandas gives by default: 0, 1, 2 and so on."""

_ROW_NUMBER = re.compile(r"\d+")


class LabelledNumbers(tuple[float, ...]):
    """A target or a limit that came as a Series."""

    labels: Labels

    @classmethod
    def of(cls, numbers: Any, labels: Labels) -> Self:
        labelled = cls(numbers)
        labelled.labels = labels
        return labelled


def read_labels(given: Any) -> Labels | None:
    """Those of a Series, and `None` for anything else."""
    if not hasattr(given, "iloc"):
        return None
    index = given.index.tolist()
    return () if index == list(range(len(index))) else tuple(map(str, index))


def labels_of(numbers: object) -> Labels | None:
    """Those that a setting or an output came with."""
    return getattr(numbers, "labels", None)


def mismatch(ours: Labels | None, theirs: Labels | None) -> tuple[str, str] | None:
    """The first two labels that stand side by side, if the same labels stand in another order.

    Row numbers that are left from filtering a table say nothing, unless both sides have the same.
    """
    if ours is None or theirs is None or ours == theirs:
        return None
    counting = tuple(map(str, range(len(ours or theirs))))
    ours, theirs = ours or counting, theirs or counting
    shared = set(ours) & set(theirs)
    if set(ours) != set(theirs) and all(map(_ROW_NUMBER.fullmatch, shared)):
        return None
    pairs = zip(ours, theirs, strict=False)
    return next(((a, b) for a, b in pairs if a != b and (a in shared or b in shared)), None)


def check_labels(owner: str, settings: dict[str, object]) -> None:
    """Refuse settings for the same entries whose labels disagree."""
    labelled = [(name, labels_of(it)) for name, it in settings.items() if labels_of(it) is not None]
    for name, labels in labelled[1:]:
        if pair := mismatch(labels, labelled[0][1]):
            raise ValueError(f"{owner}: {name} {disorder(pair, labelled[0][0])}")


def disorder(pair: tuple[str, str], other: str) -> str:
    """The end of a sentence on a `mismatch`."""
    return (
        f"has the label {pair[0]!r} where {other} has {pair[1]!r}. Put them in the same order, "
        "with reindex. To match by position, drop the labels with to_numpy."
    )
