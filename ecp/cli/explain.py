"""`ecp explain`: what a study's trials say of its result."""

import argparse
import json
from typing import Any

import attrs

from ecp.explain import explain

SUMMARY = "say whether to go on, what holds the result back, and which parameters matter"


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("explain", help=SUMMARY, description=SUMMARY)
    parser.add_argument("study", help="the study's .toml file, or its database")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import look_at

    explanation = explain(look_at(arguments.study))
    print(json.dumps(attrs.asdict(explanation)) if arguments.json else explanation)
