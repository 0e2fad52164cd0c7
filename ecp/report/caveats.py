"""Trials that do not count, and trials that may not belong together."""

from collections.abc import Iterator

from ecp.programs.versions import list_ids, predating
from ecp.report.markup import some_ids
from ecp.report.subject import Subject

_LISTED = 12


def caveats(subject: Subject) -> Iterator[str]:
    trials, sentences = subject.result.trials, []
    if older := predating(trials, subject.simulator_version):
        sentences.append(
            f"The simulator has changed since {_name(older)}, and old and new results are ranked "
            "together. If the old ones are wrong, take them back: "
            f"<code>ecp retract STUDY {list_ids(older)}</code>"
        )
    if outside := [trial.id for trial in trials if trial.outside]:
        sentences.append(
            f"Outside the present space or limits, and in the table only: {_name(outside)}."
        )
    if retracted := [trial.id for trial in trials if trial.status == "retracted"]:
        sentences.append(f"Retracted, and in the table only: {_name(retracted)}.")
    yield from (f'<p class="caveat">{sentence}</p>' for sentence in sentences)


def _name(ids: list[int]) -> str:
    if len(ids) == 1:
        return f"trial {ids[0]}"
    if len(ids) > 2 and ids[-1] - ids[0] == len(ids) - 1:
        return f"trials {ids[0]} to {ids[-1]}"
    return f"trials {some_ids(ids, _LISTED)}" + f" ({len(ids):,} in all)" * (len(ids) > _LISTED)
