"""The failed trials, grouped by cause."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ecp.report.markup import shorten, some_ids, table
from ecp.report.subject import Subject
from ecp.result import costs_of
from ecp.trial import Trial

MOST_CAUSES = 20

_PARTICULARS = re.compile(
    r"""
    (?P<telling> \b(?:code|status|signal|errno|error)[ ]-?\d+\b(?![.]\d) | '[^'\s/\\]{1,60}' )
    | \(in[ ].*\)$                                   # a program's folder
    | (?<![\w.])(?:[a-z]:)?[/\\][^\s'":,]+           # a path
    | \b0x[0-9a-f]+ | \b(?=[a-f]*\d)[0-9a-f-]{8,}\b  # an address, a hash
    | (?<![^\W_])(?<![.])[-+]?(?:\d[\d,]*\.?\d*|\.\d+)(?:e[-+]?\d+)?
    """,
    re.VERBOSE | re.IGNORECASE | re.MULTILINE,
)


def failures(subject: Subject) -> Iterator[str]:
    groups: dict[str, list[Trial[Any]]] = defaultdict(list)
    for trial in costs_of(subject.result).evaluated:
        if trial.status == "failed":
            groups[cause_of(_reason(trial))].append(trial)
    yield "<h2>Failures</h2>"
    if not groups:
        yield "<p>None.</p>"
        return
    rows = []
    for group in sorted(groups.values(), key=len, reverse=True)[:MOST_CAUSES]:
        example = shorten(_reason(group[0])) or "no reason was given"
        if len({*map(_reason, group)}) > 1:
            example += f"\n(in trial {group[0].id}; the others differ in their details)"
        rows.append([f"{len(group):,}", example, some_ids([trial.id for trial in group])])
    yield table(["count", "cause", "trials"], rows, "causes")
    if len(groups) > MOST_CAUSES:
        yield f"<p>The table of trials has {len(groups) - MOST_CAUSES:,} more causes.</p>"


def _reason(trial: Trial[Any]) -> str:
    """Why an output could not be read says more than that it is missing."""
    unread = trial.info.get("unread") if isinstance(trial.info, dict) else None
    return str(unread or trial.reason)


def cause_of(reason: str) -> str:
    """A reason without what differs from trial to trial: numbers, folders, the middle of a log.

    Exit codes and quoted names stay, since they tell causes apart.
    """
    lines = reason.strip().splitlines() or [""]
    ends = "\n".join(shorten(line.strip()) for line in (lines[0], lines[-1]))
    return " ".join(_PARTICULARS.sub(lambda found: found["telling"] or "#", ends).split())
