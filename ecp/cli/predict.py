"""`ecp predict`: what a point would give, by a model of the study's trials."""

import argparse
import json
from typing import Any

import attrs

from ecp.cli.show import strict
from ecp.cli.words import read_named
from ecp.explain import predict
from ecp.result import space_of

SUMMARY = "say what a point would give; parameters that are left out get their best values"


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("predict", help=SUMMARY, description=SUMMARY)
    parser.add_argument("study", help="the study's .toml file, or its database")
    parser.add_argument("values", nargs="*", metavar="NAME=VALUE", help="or one JSON object")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=run, rest="values")


def run(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import look_at

    result = look_at(arguments.study).result
    guess = predict(result, read_named(arguments.values, "A point", space_of(result).dimensions))
    print(json.dumps(strict(attrs.asdict(guess))) if arguments.json else guess)
