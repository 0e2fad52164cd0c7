"""`ecp status`, `ecp best` and `ecp show`: look at a study, even while it runs."""

import argparse
import json
import math
import sys
from collections import Counter
from typing import Any

from ecp.cli import overview
from ecp.cli.show import (
    FRONT_ROWS,
    as_json,
    best_as_json,
    details,
    failure,
    findings,
    front_as_json,
    outdated_note,
    timestamp,
)
from ecp.cli.text import command_line, counted
from ecp.cli.words import read_ids
from ecp.costs import as_number, show_cost
from ecp.explain import advise
from ecp.optimizer.saved import SavedStudy
from ecp.programs.versions import predating
from ecp.result import Result, costs_of, origin_of, why_it_stopped
from ecp.timing import timing_of
from ecp.trial import EVALUATED


def register(subparsers: Any) -> None:
    for name, run, summary in (
        ("status", status, "show how far a study has come"),
        ("best", best, "show the best trial so far, or a trade-off's front"),
        ("show", show, "show one trial"),
    ):
        parser = subparsers.add_parser(name, help=summary, description=summary)
        parser.add_argument("study", help="the study's .toml file, or its database")
        if run is show:
            parser.add_argument("id", type=int, help="the trial's id")
        parser.add_argument("--json", action="store_true", help="print JSON")
        parser.set_defaults(run=run)


def status(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import look_at

    study = look_at(arguments.study)
    result, timing = study.result, timing_of(study.result, study.budget)
    outdated, note = _outdated(result, arguments.study)
    if arguments.json:
        print(json.dumps(_summary(study, outdated) | overview.as_json(result, timing)))
        return
    print(_headline(study))
    print(overview.tally(result, timing))
    if (costs := costs_of(result)).has_levels:
        print(f"levels: {costs.tally()}")
    for line in (*overview.pending_lines(timing), *overview.time_lines(timing)):
        print(line)
    if result.reason == "converged":
        print(why_it_stopped(result))
    print(findings(result, FRONT_ROWS) or "best: none yet")
    if advice := advise(result):
        print(*(f"finding: {sentence}" for sentence in advice), sep="\n")
        print(f"  For more: {command_line('explain', arguments.study)}")
    if failed := [trial for trial in result.trials if trial.status == "failed" and trial.reason]:
        if len(failed) > 1:
            print(*overview.failure_lines(result), sep="\n")
        which = ", ".join(filter(None, [f"trial {failed[-1].id}", costs.remark(failed[-1])]))
        print(f"last failure ({which}): {failure(failed[-1])}")
    if result.diagnostics.noise_seen and not result.goal.noisy:
        print("note: The results look noisy. Set noisy = true for an honest estimate.")
    if note:
        print(note)


def best(arguments: argparse.Namespace) -> int:
    from ecp.cli.studyfile import look_at

    result = look_at(arguments.study).result
    noun = costs_of(result).noun
    if not (text := findings(result)):
        more = command_line("status", arguments.study)
        inside = " inside the present space and limits" * any(t.outside for t in result.trials)
        raise ValueError(f"No {noun}{inside} has a value yet. See `{more}`.")
    if not arguments.json:
        print(text)
    elif result.closest is not None:
        print(json.dumps(as_json(result.closest)))
    else:
        print(json.dumps(best_as_json(result) or front_as_json(result)))
    if note := _outdated(result, arguments.study)[1]:
        print(note, file=sys.stderr)
    if not result.success:
        print(
            f"ecp: No {noun} meets the constraints yet. This one is the closest.", file=sys.stderr
        )
    return int(not result.success)


def show(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import look_at

    result = look_at(arguments.study).result
    trial = result.trials[read_ids([str(arguments.id)], len(result.trials))[0]]
    remark, state = costs_of(result).remark(trial), origin_of(result).presence.states.get(trial.id)
    if arguments.json:
        times = {"began": timestamp(trial.began), "ended": timestamp(trial.ended)}
        occasional = {"coarse": bool(remark), "state": state} | times
        print(json.dumps(as_json(trial) | {key: one for key, one in occasional.items() if one}))
        return
    value = "" if trial.value is None else f", {trial.value!r}"
    value += "".join(f" ({word})" for word in (state, remark) if word)
    print(f"trial {trial.id}: {trial.status}{value}{', outside the study' * trial.outside}")
    print("\n".join(details(trial)))
    if trial.began is not None:
        print(overview.trial_times(trial, state))
    if trial.reason:
        print(f"reason: {trial.reason}")
    if trial.info is not None:
        print(f"info: {json.dumps(trial.info, ensure_ascii=False)}")


def _headline(study: SavedStudy) -> str:
    result, costs = study.result, costs_of(study.result)
    aims = [f"{'minimize' if aim.sign < 0 else 'maximize'} {aim.label}" for aim in result.goal.aims]
    progress = f"{result.nfev:,} of {study.budget:,} evaluated"
    if costs.has_levels:
        progress = (
            f"{show_cost(costs.spent)} of {study.budget:,} full evaluations spent, "
            f"on {counted(result.nfev, 'trial')}"
        )
    if added := sum(t.source == "added" and t.status in EVALUATED for t in result.trials):
        progress += f", and {added:,} added"
    return f"{', '.join(aims) or study.direction}: {progress}"


def _summary(study: SavedStudy, outdated: list[int]) -> dict[str, Any]:
    result, costs = study.result, costs_of(study.result)
    counts = Counter(trial.status for trial in result.trials)
    pending = [trial for trial in result.trials if trial.status == "pending"]
    occasional = {
        "retracted": counts["retracted"],
        "retried": counts["retried"],
        "outside": sum(t.outside for t in result.trials if t.status in EVALUATED),
        "infeasible": sum(bool(t.violations) for t in result.trials if costs.is_full(t)),
        "outdated": outdated,
        "reason": result.reason == "converged" and result.reason,
        "closest": result.closest and as_json(result.closest),
        "front": [trial.id for trial in result.front if result.goal.is_trade_off],
    }
    levels = {"cost": as_number(costs.spent), "coarse": len(costs.coarse)}
    return {
        "direction": study.direction,
        "budget": study.budget,
        "evaluated": result.nfev,
        "remaining": max(math.floor(study.budget - costs.spent - costs.of(pending)), 0),
        **{state: counts[state] for state in ("complete", "failed", "pending", "cancelled")},
        "added": result.diagnostics.sources.get("added", 0),
        "best": best_as_json(result),
        **{key: entry for key, entry in occasional.items() if entry},
        **(levels if costs.has_levels else {}),
    }


def _outdated(result: Result[Any], path: str) -> tuple[list[int], str]:
    from ecp.cli.studyfile import is_database, simulator_version

    ids = predating(result.trials, simulator_version(path))
    return ids, outdated_note(ids, path, is_database(path)) if ids else ""
