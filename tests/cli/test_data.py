"""Measured data in a study file."""

import json
import math
from pathlib import Path

import openpyxl
import pytest

from ecp import SumOfSquares, read_study
from ecp.cli.studyfile import read_study_file
from tests.cli.shell import shell  # noqa: F401
from tests.run.processes import PYTHON

CLEAN = "time,signal\n0,1250.5\n1,980.25\n2,700.5\n"
INSTRUMENT = 'Run 14\n\nTime (s),Signal (mV)\n0,"1,250.5"\n1,980.25\n2,700.5\n'
READINGS, TIMES = [1250.5, 980.25, 700.5], {"time": [0, 1, 2]}


def study(fit, text=CLEAN, more="", encoding="utf-8"):
    Path("data.csv").write_text(text, encoding)
    fit = fit if "sum_of" in fit else f'sum_of_squares = "signal", {fit}'
    Path("study.toml").write_text(
        f"budget = 2\nobjective = {{ {fit} }}\n[space]\nrate = [0, 2]\n{more}", "utf-8"
    )


def objective():
    return read_study_file("study.toml").goal.aims[0].objective


@pytest.mark.parametrize(
    ("text", "target"),
    [
        (INSTRUMENT, READINGS),
        ("signal\n1250,5\n980,25\n700,5\n", READINGS),
        ("time,signal\n0,\n1,980.25\n2,n/a\n", [math.nan, 980.25, math.nan]),
    ],
)
def test_a_target_is_read_as_it_was_saved(ecp, text, target):
    study('target = "data.csv"', text)
    assert objective() == SumOfSquares("signal", target)


def test_a_target_may_be_a_workbook(ecp):
    book = openpyxl.Workbook()
    for row in [
        ["Run 14"],
        [],
        ["Time (s)", "Signal (mV)"],
        [0, "1,250.5"],
        [1, 980.25],
        [2, 700.5],
    ]:
        book.active.append(row)
    book.save("data.xlsx")
    study('target = "data.xlsx", along = "time"')
    assert objective() == SumOfSquares("signal", READINGS, along=TIMES)


def test_the_setting_that_a_message_offers_settles_the_doubt(ecp):
    text = "time\tsignal\n0\t1,250\n1\t980\n"
    study('target = "data.csv"', text)
    error = ecp("status study.toml").err
    assert "data.csv: row 2, column 'signal': '1,250' may be" in error
    offered = error[error.index("{") : error.index("}") + 1]
    study(f"target = {offered}", text)
    assert objective().target == (1250, 980)


def test_a_heading_in_another_encoding_is_found_once_that_is_named(ecp):
    text, target = "время;ток\n0;1,5\n", 'target = { file = "data.csv", column = "ток" }'
    study(target, text, encoding="cp1251")
    assert 'encoding = "cp1251"' in ecp("status study.toml").err
    study(target.replace(" }", ', encoding = "cp1251" }'), text, encoding="cp1251")
    assert objective().target == (1.5,)


TWO = "t,hare,lynx,sd\n0,1,,2\n5,3,4,2\n"
HARE, LYNX, T = [1, 3], [None, 4], {"t": [0, 5]}


@pytest.mark.parametrize(
    ("fit", "expected"),
    [
        (
            'sum_of_squares = ["hare", "lynx"], target = "data.csv", along = "t", sigma = [1, 2]',
            SumOfSquares("hare", HARE, along=T) + SumOfSquares("lynx", LYNX, 2, along=T),
        ),
        (
            'sum_of_squares = ["a", "b"], target = [[7], { file = "data.csv", column = 3 }]',
            SumOfSquares("a", [7]) + SumOfSquares("b", LYNX),
        ),
        (
            'sum_of_squares = "hare", target = "data.csv", sigma = { column = "sd" }, '
            "along = { year = { column = 1 } }",
            SumOfSquares("hare", HARE, [2, 2], along={"year": [0, 5]}),
        ),
        ("target = [1, nan], along = { t = [0, 5] }", SumOfSquares("signal", [1, None], along=T)),
    ],
)
def test_each_fit_has_a_form(ecp, fit, expected):
    study(fit, TWO)
    assert objective() == expected


@pytest.mark.parametrize(
    ("fit", "more", "message"),
    [
        ('target = [1, 2], along = "t"', "", "the target is no file"),
        ('sum_of_squares = "hare", target = "data.csv", along = "time"', "", "{ column = 1 }"),
        ('sum_of_squares = "hare", target = "data.csv", along = "lynx"', "", "only a target may"),
        ('sum_of_squares = "hare", target = "data.csv", along = true', "", "must name one output"),
        ('sum_of_squares = ["hare", "fox"], target = "data.csv"', "", "no column 'fox'"),
        ('sum_of_squares = ["hare", "lynx"], sigma = [1, 2, 3]', "", "3 entries for 2 curves"),
        ('target = { file = "data.csv", decimal = "dot" }', "", "decimal cannot be 'dot'"),
        ('target = { file = "data.csv", encoding = "rot13" }', "", "no encoding 'rot13'"),
        ("target = 0", '[constraints]\nlynx.at_most = "data.csv"', "row 2, column 'lynx'"),
    ],
)
def test_a_mistake_in_the_data_is_explained(ecp, fit, more, message):
    study(fit, TWO, more)
    assert message in ecp("status study.toml").err


def simulator(times, outputs='signal = { column = "signal" }'):
    rows = "".join(f"{time} {1250.5 - 275 * time}\\n" for time in times)
    command = json.dumps([*PYTHON, "-c", f"print('time signal\\n{rows}')"])
    return f"[simulator]\ncommand = {command}\n[simulator.outputs]\n{outputs}"


@pytest.mark.parametrize("outputs", ["", '\ntime = { column = "time" }'])
def test_other_times_are_never_matched_row_by_row_and_count_once_there_is_along(ecp, outputs):
    program = simulator([0, 0.5, 2], f'signal = {{ column = "signal" }}{outputs}')
    study('target = "data.csv"', CLEAN, program)
    assert "entry 1 is 0.5, against 1. To match 'signal' by it, give the fit along = \"time\"" in (
        ecp("run study.toml").out
    )
    assert read_study("study.db").result.diagnostics.failed == 2
    for along, value in (('"time"', 4.75**2), ("false", 132.75**2)):
        study(f'target = "data.csv", along = {along}', CLEAN, program)
        assert json.loads(ecp("best study.toml --json").out)["value"] == value


def test_the_same_times_need_no_along_and_along_needs_no_place_in_outputs(ecp):
    for along, times in (("", [0, 1.0001, 2]), (', along = "time"', [0, 0.1, 0.2, 3])):
        Path("study.db").unlink(missing_ok=True)
        study(f'target = "data.csv"{along}', CLEAN, simulator(times))
        assert ecp("run study.toml").code == 0
        result = read_study("study.db").result
        assert (result.fun, "time" in result.outputs) == (pytest.approx(4.75**2, 0.02), bool(along))


@pytest.mark.parametrize("command", ["status", "report"])
def test_a_note_on_the_data_is_said_once(ecp, command):
    book = openpyxl.Workbook()
    for row in (["time", "signal"], [0, 1.5], [1, 2.5]):
        book.active.append(row)
    book.active.column_dimensions["A"].hidden = True
    book.save("data.xlsx")
    study('target = "data.xlsx"')
    for _ in range(2):
        assert ecp(f"{command} study.toml").err.count("note: ") == 1
