"""`ecp export` and `ecp import`."""

import csv
import io
import json
import os
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecp import Choice, read_study
from ecp.cli.cells import Options, spellings
from ecp.tables.dialect import Dialect
from ecp.tables.numbers import Numbers
from tests.cli.shell import LAB, shell  # noqa: F401

CLEAN = "value,r,stages,kind\n-0.25,1234.5,1,café\n1.125,20000,4,a\nnan,0.75,2,a\n"
EXPECTED = [
    (-0.25, {"r": 1234.5, "stages": 1, "kind": "café"}),
    (1.125, {"r": 20000, "stages": 4, "kind": "a"}),
    (None, {"r": 0.75, "stages": 2, "kind": "a"}),
]
NOTED = "value,r,stages,kind,note\n0.5,7,1,a,new rig\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def load(ecp, text, options="", encoding="utf-8"):
    Path("results.csv").write_bytes(text.encode(encoding))
    return ecp(f"import study.toml results.csv {options}")


def contents(path="study.db"):
    return [(trial.value, trial.x) for trial in read_study(path).result.trials]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((CLEAN, encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16-le", "cp1252")),
        (CLEAN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (CLEAN.replace("\n", "\r"), "utf-8"),
        (GERMAN, "utf-8"),
        ("sep=;\n" + GERMAN.replace("1234", "1.234").replace("20000", "20.000"), "utf-8"),
        (GERMAN.replace("20000", "20\u202f000").replace("-", "\N{MINUS SIGN}"), "utf-8"),
        (CLEAN.replace("1234.5", '"1,234.5"').replace("20000", '"20,000"'), "utf-8"),
        ("Bench results, March,,\n\n" + CLEAN.replace("\n", "\n,,,\n\n"), "utf-8"),
        ("# " + CLEAN.replace("\nnan", "\n# a new day, dry\n#N/A"), "utf-8"),
        (CLEAN.replace("value,r,", "Value [dB],r (Ω),"), "utf-8"),
        (CLEAN.replace("kind\n", "kind\n1/s,m2,-,\n"), "utf-8"),
        (CLEAN.replace("kind\n", "kind,note\n").replace("é\n", 'é,"wet,\n2, or 3"\n'), "utf-8"),
        (
            "value,r,stages,kind,status\n-.25,1234.5,1,café,ok\n1.125,2e4,4,a,\n9,.75,2,a,FAIL",
            "utf-8",
        ),
        (CLEAN.upper().replace(",", " , "), "utf-8"),
        (CLEAN.replace("\n", ",notes,\n").replace(",4,", ",4.0,"), "utf-8"),
    ],
)
def test_a_sheet_reads_the_same_however_it_was_saved(ecp, text, encoding):
    assert load(ecp, text, encoding=encoding) == (0, "Imported 3 results.\n", "")
    assert contents() == EXPECTED
    assert json.loads(ecp("status study.toml --json").out)["remaining"] == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "1,0.1,1,a", "row 5, column 'r': 0.1 is outside"),
        (CLEAN + "1,1,1.5,a", "row 5, column 'stages': 1.5 is not a whole number"),
        (CLEAN + "1,1,1,b", "row 5, column 'kind': 'b' is not one of"),
        (CLEAN + "1,#DIV/0!,1,a", "row 5, column 'r': '#DIV/0!' is not a plain number"),
        (CLEAN + "1,0.1,1,a", "--skip-outside"),
        (NOTED + '1,1,1,a,"\n2,2,2,a,"\n3,3,3,a,x', "row 3 has a quote"),
        (NOTED + '1,1,",a,x\n2,2,",a,x\n', "row 3 has a quote"),
        (NOTED + '1,1,1,a,"2 bolt\n2,2,2,a,y\n3,3,3,a,a 3"', "row 3 has a quote"),
        ("r,stages,kind,value,note\n1,1,a,1,250.5", "row 2 has 1,250.5"),
        ("r,stages,kind,value,note\n1,1,a,2.5,x\n1,1,a,12,5", "row 3 has 12,5"),
        ("kind,stages,r,value,note\na,1,1.5,2\na,1,1,250.5,7", "row 3 has 1,250.5"),
        (CLEAN + "5%,1,1,a", "row 5, column 'value'"),
        (CLEAN + ",1,1,a", "row 5: it has no value"),
        (CLEAN + "1,1", "row 5, column 'stages': it is empty"),
        (CLEAN + "1,5,2,1,a", "row 5 has more cells"),
        (CLEAN.replace("\n", ",note\n") + '1,1,1,a,"open\n2,2,2,a,x\n', "row 5 is not CSV"),
        ("value;r;stages;kind\n1.125;7;1;a", "row 2, column 'value': '1.125' may be"),
        ('value,r,stages,kind\n"1,125",7,1,a', "--decimal"),
        (CLEAN.replace("value", "cost"), "--value"),
        (CLEAN.replace("stages", "steps"), "row 1 has no column 'stages'"),
        (CLEAN.replace("kind\n", "kind,r\n"), "2 columns 'r'"),
        ("status,value,r,stages,kind\nfailed,1,1,1,a", "row 2: it is failed, yet has a value"),
        ("status,value,r,stages,kind\nrunning,1,1,1,a", "row 2: there is no status"),
        ("value,r,stages,kind\n", "no row with a result"),
        ("", "no row has the headings"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_a_doubtful_sheet_names_row_and_cause_and_imports_nothing(ecp, text, message):
    code, _, err = load(ecp, text)
    assert message in err
    assert (code, Path("study.db").exists()) == (1, False)


def test_options_settle_what_the_sheet_does_not(ecp):
    text = "Cost;r;stages;kind\n1.125;7;1;a"
    load(ecp, text, "--value cost --decimal point")
    load(ecp, text, "--value cost --decimal comma")
    assert [value for value, _ in contents()] == [1.125, 1125]


def test_a_huge_sheet_is_refused_unread(ecp):
    Path("results.csv").touch()
    os.truncate("results.csv", 10**8)
    assert "limit of 50 MB" in ecp("import study.toml results.csv").err


def test_importing_twice_adds_nothing_but_repeated_measurements_count(ecp):
    load(ecp, CLEAN)
    assert load(ecp, CLEAN + "1.125,20000,4,a").out.startswith("Imported 1 result. The study had 3")
    assert contents() == [*EXPECTED, EXPECTED[1]]


def test_a_sheet_filled_in_by_hand_tells_its_pending_trials(ecp):
    ecp("ask study.toml -n 3")
    ecp("tell study.toml 0 0.12345678901234")
    points = [x for _, x in contents()]
    header, *rows = csv.reader(io.StringIO(ecp("export study.toml").out))
    rows[0][2], rows[1][2] = "0.123456789", "7"
    for row in rows:
        row[3] = f"{float(row[3]):.9g}"  # as the spreadsheet shows it
    load(ecp, "\n".join(map(",".join, [header, *rows])))
    assert contents() == list(zip([0.12345678901234, 7, None], points, strict=True))


def test_awkward_names_and_choices_stay_text_and_survive_the_round_trip(ecp):
    words = ["a; rm b", "<b>", "=1+1", "-x", "@a", "'q", 'a,"b"\nc', "x;=1", " a", "", "1", "true"]
    options = [*words, "A", "a", 1, 1.0, -2, True]
    study = f"""budget = 18\ndirection = "maximize"\n[space]
"=kind" = {{ choices = {json.dumps(options)} }}
value = {{ low = -1, high = -1 }}
"""
    for name in ("study.toml", "copy.toml"):
        Path(name).write_text(study)
    for line in ecp("ask study.toml -n 18").out.splitlines():
        number = json.loads(line)["id"]
        ecp(f"tell study.toml {number} {-number / 7 if number else 'nan'}")
    exported = ecp("export study.toml").out
    cells = [row[3] for row in csv.reader(io.StringIO(exported))]
    assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))] == ["-2"]
    Path("all.csv").write_text(exported)
    assert ecp("import copy.toml all.csv").code == 0
    assert repr(contents("copy.db")) == repr(contents())
    assert len(contents()) == 18


@given(
    st.lists(
        st.text("='1. aAnul", max_size=4) | st.none() | st.booleans() | st.integers(-1, 1),
        min_size=1,
        unique_by=repr,
    )
)
def test_every_option_reads_back_as_itself(options):
    choice = Choice(options)
    reader = Options(choice, Numbers(Dialect(), [], "."))
    assert repr([reader.read(cell) for cell in spellings(choice)]) == repr(options)


def test_a_workbook_is_read_from_the_sheet_that_fits(ecp):
    book = openpyxl.Workbook()
    book.active.append(["Notes on r"])
    sheet = book.create_sheet("March")
    sheet.append(["value", "r", "stages", "kind"])
    for value, x in EXPECTED:
        sheet.append(["#DIV/0!" if value is None else value, *x.values()])
    book.save("lab.xlsx")
    assert (ecp("import study.toml lab.xlsx").code, contents()) == (0, EXPECTED)
    book.copy_worksheet(sheet)
    book.save("lab.xlsx")
    assert "--sheet" in ecp("import study.toml lab.xlsx").err
    assert "had 3 more" in ecp("import study.toml lab.xlsx --sheet March").out


def test_a_column_of_numbers_beside_the_value_is_no_slip(ecp):
    load(ecp, "r,stages,kind,value,kelvin\n1,1,a,7,293.5\n2,1,a,7.5,290")
    load(ecp, "r,stages,kind,value,kelvin\n3,1,a,8,293.5", "--decimal point")
    assert [value for value, _ in contents()] == [7, 7.5, 8]


def test_rows_outside_the_space_can_be_skipped(ecp):
    out = load(ecp, CLEAN + "1,0.1,1,a\n1,1,1,b", "--skip-outside").out
    assert ("2 rows outside the space: 5, 6" in out, contents()) == (True, EXPECTED)


@pytest.mark.parametrize("ids", [True, False])
def test_a_point_that_the_lab_rounded_tells_its_trial_as_it_was_run(ecp, ids):
    asked = [json.loads(line)["x"] for line in ecp("ask study.toml -n 3").out.splitlines()]
    ran = [x | {"r": float(f"{x['r']:.2g}")} for x in asked]
    rows = [
        f"{i},pending," * ids + f"{i},{x['r']},{x['stages']},{x['kind']}" for i, x in enumerate(ran)
    ]
    for _ in range(2):
        load(ecp, "\n".join(["id,status," * ids + "value,r,stages,kind", *rows]))
        assert contents() == list(enumerate(ran))


def test_everything_but_the_times_comes_back_from_a_full_export(ecp):
    ecp("ask study.toml -n 4")
    ecp("tell study.toml 0 1.5 --info", '{"job": [7, "=a;b"]}')
    ecp("tell study.toml 1 --fail", '=blew "up"\n1,2,3,4,5,6,7,8,9')
    ecp("tell study.toml 2 -9 --info", '"12"')
    ecp("retract study.toml 2 --reason typo")
    ecp("tell study.toml 3 nan")
    exported = ecp("export study.toml --all").out
    Path("all.csv").write_text(exported, "utf-8")
    Path("copy.toml").write_text(LAB, "utf-8")
    assert ecp("import copy.toml all.csv").code == 0
    timed, copied = (
        list(csv.reader(io.StringIO(ecp(f"export {name}.toml --all").out)))
        for name in ("study", "copy")
    )
    assert [row[:-2] for row in copied] == [row[:-2] for row in timed]
    assert [row[-2:] for row in copied] == [["trial.began", "trial.ended"], *[["", ""]] * 4]
    trial = read_study("study.db").result.trials[0]
    times = [datetime.fromisoformat(cell).timestamp() for cell in timed[1][-2:]]
    assert times == pytest.approx([trial.began, trial.ended], abs=0.002, rel=0)
    assert ecp("import study.toml all.csv").out.startswith("Imported 0")


def test_outputs_beside_a_failure_are_kept_only_if_they_are_its_cause(ecp):
    Path("study.toml").write_text(
        'budget = 5\nobjective = { sum_of_squares = "m" }\n[space]\na = [0, 9]\n'
    )
    Path("lab.csv").write_text(
        'a,m,status,reason\n1,5,ok,\n2,0,failed,\n3,"[0, 0]",error,\n4,nan,failed,\n'
        '5,"[0, 0]",failed,"Output \'m\' has 2 entries, and had 1 in earlier trials."\n'
    )
    assert "Imported 5 results" in ecp("import study.toml lab.csv").out
    assert "Imported 0 results" in ecp("import study.toml lab.csv").out
    trials = [json.loads(ecp(f"show study.toml {number} --json").out) for number in range(5)]
    assert [trial["status"] for trial in trials] == ["complete"] + ["failed"] * 4
    assert ["outputs" in trial for trial in trials] == [True, False, False, True, True]


def test_a_coarse_result_stays_out_of_an_import_once_the_levels_are_dropped(ecp):
    plain = 'budget = 5\ndirection = "minimize"\n[space]\na = [0, 9]\n'
    Path("study.toml").write_text(plain + "cells = { fidelities = [2, 8], cost = [1, 9] }\n")
    load(ecp, "a,cells,value\n1,2,-5\n2,8,3\n")
    for name in "study.toml", "copy.toml":
        Path(name).write_text(plain)
    ecp("revise study.toml")
    Path("all.csv").write_text(ecp("export study.toml").out)
    assert "Skipped 1 row with the status outside" in ecp("import copy.toml all.csv").out
    assert contents("copy.db") == [(3, {"a": 2})]
    assert ecp("import study.toml all.csv").out.startswith("Imported 0")


@pytest.mark.parametrize("values", [(1, 2, 3), (1, 1 + 1e-9, 1 + 2e-9)])
def test_close_points_under_the_ids_of_another_study_are_imported_once(ecp, values):
    rows = [f"{n + 1},{value!r},{7 + n * 1e-9!r},1,a\n" for n, value in enumerate(values)]
    assert load(ecp, text := "id,value,r,stages,kind\n" + "".join(rows)).code == 0
    assert load(ecp, text).out.startswith("Imported 0")


def test_a_result_that_breaks_a_newer_limit_is_for_the_importing_study_to_judge(ecp):
    loose = 'budget = 5\ndirection = "minimize"\n[space]\na = [0, 9]\n'
    for name in "study.toml", "copy.toml":
        Path(name).write_text(loose)
    load(ecp, "a,value\n8,1\n2,3\n")
    Path("study.toml").write_text(loose + "[[linear]]\nweights = { a = 1 }\nat_most = 4\n")
    Path("all.csv").write_text(ecp("export study.toml").out)
    assert ecp("import copy.toml all.csv").out == "Imported 2 results.\n"
