"""`ecp report`: a study as one HTML page."""

import argparse
from pathlib import Path
from typing import Any

SUMMARY = "write a study's best design or front, pictures, failures and trials as one HTML page"


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("report", help=SUMMARY, description=SUMMARY)
    parser.add_argument("study", type=Path, help="the study's .toml file, or its database")
    parser.add_argument(
        "-o", "--out", type=Path, metavar="FILE", help="the page (default: beside the study)"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import look_at, simulator_version
    from ecp.report.page import page_of
    from ecp.report.subject import Subject

    study = look_at(arguments.study)
    page = arguments.out or arguments.study.with_suffix(".html")
    if page.is_dir():
        page /= f"{arguments.study.stem}.html"
    # A slip of the shell's completion must not put the page in place of the study.
    if page.is_file() and (page.suffix not in (".html", ".htm") or page.samefile(arguments.study)):
        raise ValueError(f"{page} exists, and is not a page. Give --out another name.")
    page.parent.mkdir(parents=True, exist_ok=True)
    subject = Subject.of(study, simulator_version(arguments.study))
    page.write_text(page_of(subject, title=arguments.study.stem), encoding="ascii")
    print(f"Wrote {page}")
