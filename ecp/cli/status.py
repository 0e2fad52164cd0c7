"""`ecp status` and `ecp best`: look at a study, even while it runs."""

import argparse
import json
from collections import Counter
from typing import Any

from ecp.cli.show import as_json, as_text


def register(subparsers: Any) -> None:
    for name, run, summary in (
        ("status", status, "show how far a study has come"),
        ("best", best, "show the best trial so far"),
    ):
        parser = subparsers.add_parser(name, help=summary, description=summary)
        parser.add_argument("study", help="the study's .toml file, or its database")
        parser.add_argument("--json", action="store_true", help="print JSON")
        parser.set_defaults(run=run)


def status(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import look_at

    study = look_at(arguments.study)
    result = study.result
    counts = Counter(trial.status for trial in result.trials)
    summary = {
        "direction": study.direction,
        "budget": study.budget,
        "evaluated": result.nfev,
        "remaining": max(study.budget - result.nfev - counts["pending"], 0),
        **{state: counts[state] for state in ("complete", "failed", "pending", "cancelled")},
        "added": result.diagnostics.sources.get("added", 0),
        "best": result.best and as_json(result.best),
    }
    if arguments.json:
        print(json.dumps(summary))
        return
    print(f"{study.direction}: {result.nfev:,} of {study.budget:,} evaluated")
    shown = [key for key in ("failed", "cancelled", "added") if summary[key]]
    print(", ".join(f"{summary[key]:,} {key}" for key in ["complete", *shown]))
    if pending := [str(trial.id) for trial in result.trials if trial.status == "pending"]:
        print(f"pending: {', '.join(pending[:20])}{', ...' * (len(pending) > 20)}")
    print("best: none yet" if result.best is None else as_text(result.best))
    for trial in [trial for trial in result.trials if trial.reason][-1:]:
        print(f"last failure (trial {trial.id}): {trial.reason}")


def best(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import look_at

    trial = look_at(arguments.study).result.best
    if trial is None:
        raise ValueError(f"No trial has a value yet. See `ecp status {arguments.study}`.")
    print(json.dumps(as_json(trial)) if arguments.json else as_text(trial))
