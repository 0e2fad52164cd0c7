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
    parser.add_argument(
        "--watch", action="store_true", help="keep the page up to date, also while it is open"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from ecp.cli.studyfile import look_at, simulator_version
    from ecp.cli.watch import watch
    from ecp.report.page import page_of
    from ecp.report.subject import Subject

    path = arguments.study
    if arguments.watch:
        watch(path, _place_page(arguments))
        return
    subject = Subject.of(look_at(path), simulator_version(path))
    page = _place_page(arguments)
    page.write_text(page_of(subject, title=path.stem), encoding="ascii")
    print(f"Wrote {page}")


def _place_page(arguments: argparse.Namespace) -> Path:
    """Where the page may be written. Its folder is made."""
    from ecp.storage import holders

    study: Path = arguments.study
    if arguments.watch and (study.is_dir() or not study.parent.is_dir()):
        raise ValueError(f"There can be no study at {study}. Check the path.")
    page: Path = arguments.out or study.with_suffix(".html")
    if page.is_dir():
        page /= f"{study.stem}.html"
    # A slip of the shell's completion must not put the page in place of the study.
    is_page = page.suffix in (".html", ".htm")
    if page.is_file() and (not is_page or (study.exists() and page.samefile(study))):
        raise ValueError(f"{page} exists, and is not a page. Give --out another name.")
    if arguments.watch and not is_page:
        raise ValueError(f"A browser cannot follow {page}. Give --out a name that ends in .html.")
    if holders.alive(page.absolute()):
        raise ValueError(
            f"`ecp report --watch` is keeping {page} up to date. Stop it, or give --out another "
            "name."
        )
    page.parent.mkdir(parents=True, exist_ok=True)
    return page
