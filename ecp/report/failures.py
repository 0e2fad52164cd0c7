"""The failed trials, grouped by cause."""

from collections.abc import Iterator

from ecp.fates import failures_by_cause, reason_of
from ecp.report.markup import shorten, some_ids, table
from ecp.report.subject import Subject

MOST_CAUSES = 20


def failures(subject: Subject) -> Iterator[str]:
    groups = failures_by_cause(subject.result)
    yield "<h2>Failures</h2>"
    if not groups:
        yield "<p>None.</p>"
        return
    rows = []
    for group in groups[:MOST_CAUSES]:
        example = shorten(reason_of(group[0])) or "no reason was given"
        if len({*map(reason_of, group)}) > 1:
            example += f"\n(in trial {group[0].id}; the others differ in their details)"
        rows.append([f"{len(group):,}", example, some_ids([trial.id for trial in group])])
    yield table(["count", "cause", "trials"], rows, "causes")
    if len(groups) > MOST_CAUSES:
        yield f"<p>The table of trials has {len(groups) - MOST_CAUSES:,} more causes.</p>"
