"""The time to read a table, and how it grows with the rows.

    python -m benchmarks.tables [FOLDER]

FOLDER is a copy of another release's source, to compare with. Both sides take turns, each in a
process of its own, and are driven through the public names alone. Times are seconds of CPU, and
each figure is the median of a few repeats.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl

ROWS = (2_000, 20_000)
REPEATS = 5
ROOT = Path(__file__).parents[1]

STUDY = "budget = 1\nobjective = {}\ndirection = 'minimize'\n[space]\ntime = [0, 1e6]\n"
TIMED = """
import contextlib, io, pathlib, sys, time, ecp, openpyxl
from ecp.cli.main import main
def shell(*words):
    with contextlib.redirect_stdout(io.StringIO()):
        assert main(words) == 0
def target(name):
    shell("status", "fit.toml")
def program(name):
    outputs = {"v": {"file": name, "column": "v"}}
    copy = ecp.Command(["cp", "{{here}}/" + name, "."], outputs=outputs)
    assert len(copy([0])["v"]) == int(sys.argv[3])
def load(name):
    shell("import", "study.toml", name)
    pathlib.Path("study.db").unlink()
began = time.process_time()
globals()[sys.argv[1]](sys.argv[2])
print(time.process_time() - began)
"""
CASES = {
    "a target, CSV": ("target", "data.csv"),
    "a target, decimal commas": ("target", "german.csv"),
    "a program's table, spaces": ("program", "data.txt"),
    "`ecp import`, CSV": ("load", "data.csv"),
    "`ecp import`, workbook": ("load", "data.xlsx"),
}


def write_files(folder: Path, count: int) -> None:
    rows = [["time", "v", "w"]]
    rows += [
        [t, *pair] for t, pair in enumerate(np.random.default_rng(0).random((count, 2)).tolist())
    ]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    (folder / "data.csv").write_text(text)
    (folder / "german.csv").write_text(text.replace(",", ";").replace(".", ","))
    (folder / "data.txt").write_text(text.replace(",", "  "))
    sheet = (book := openpyxl.Workbook(write_only=True)).create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(folder / "data.xlsx")
    (folder / "study.toml").write_text(STUDY.format("'v'"))


def seconds(source: Path, folder: Path, way: str, name: str, count: int) -> float:
    (folder / "fit.toml").write_text(STUDY.format(f"{{ sum_of_squares = 'v', target = '{name}' }}"))
    command = [sys.executable, "-c", TIMED, way, name, str(count)]
    environment = os.environ | {"PYTHONPATH": str(source)}
    return float(subprocess.check_output(command, cwd=folder, env=environment))


def main(arguments: list[str]) -> None:
    sources = [ROOT, *(Path(argument).resolve() for argument in arguments[:1])]
    times: dict[str, list[np.ndarray]] = {case: [] for case in CASES}
    for count in ROWS:
        with tempfile.TemporaryDirectory() as folder:
            write_files(Path(folder), count)
            for case, how in CASES.items():
                turns = [
                    [seconds(source, Path(folder), *how, count) for source in sources]
                    for _ in range(REPEATS)
                ]
                times[case].append(np.array(turns))
    print(f"| reading | {ROWS[1]:,} rows | over {ROWS[0]:,} rows | over the other release |")
    print("| --- | --- | --- | --- |")
    for case, (few, many) in times.items():
        beside = f"{np.median(many[:, 0] / many[:, -1]):.2f}" * (len(sources) > 1)
        short, long = np.median(few[:, 0]), np.median(many[:, 0])
        print(f"| {case} | {long:.2f} s | {long / short:.1f} | {beside} |")


if __name__ == "__main__":
    main(sys.argv[1:])
