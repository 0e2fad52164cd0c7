"""Which simulator made each trial, so that results from before an edit are not taken for new."""

import hashlib
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

from ecp.trial import EVALUATED, Trial

_MOST_LISTED = 20  # ids, beyond which runs of them are written as ranges


def version_of(parts: Iterable[str]) -> str:
    """A short digest of some texts. Line ends do not count, since a checkout may change them."""
    texts = [part.replace("\r\n", "\n") for part in parts]
    return hashlib.sha256(ascii(texts).encode()).hexdigest()[:12]


def predating(trials: Sequence[Trial[Any]], version: str = "") -> list[int]:
    """The ids of the results that another version made. By default, another than the latest.

    A trial with no version, such as an imported one, is not among them.
    """
    marked = [trial for trial in trials if trial.simulator_version and trial.status in EVALUATED]
    version = version or (marked[-1].simulator_version if marked else "")
    return [trial.id for trial in marked if trial.simulator_version != version]


def list_ids(ids: Sequence[int]) -> str:
    """Ids as `ecp retract` takes them."""
    if len(ids) <= _MOST_LISTED:
        return " ".join(map(str, ids))
    pairs = itertools.groupby(enumerate(ids), lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in run] for _, run in pairs]
    return " ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
