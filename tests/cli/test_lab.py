"""The lab's sheet: written, filled in, imported and corrected."""

import csv
import io
import json
import re
from pathlib import Path

import openpyxl
import pytest

from ecp import read_study
from tests.cli.shell import shell  # noqa: F401

SPACE = "[space]\np = [0, 100]\nr = [0, 1]\n"
PLAIN = f'budget = 9\nseed = 1\ndirection = "maximize"\n{SPACE}'
YIELD = f'objective = "yield"\n{PLAIN}'
TRADE_OFF = f'objective = ["yield", "purity"]\n{PLAIN}'


def rows_of(name):
    if name.endswith(".xlsx"):
        return [list(row) for row in openpyxl.load_workbook(name).active.values]
    return list(csv.reader(io.StringIO(Path(name).read_text("utf-8-sig"))))


def save(name, rows, change=lambda sheet: None):
    if name.endswith(".xlsx"):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        change(book.active)
        book.save(name)
    else:
        with open(name, "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)


def fill(name, heading, *cells):
    top, *rows = rows_of(name)
    for row, cell in zip(rows, cells, strict=False):
        row[top.index(heading)] = row[top.index(heading)] if cell is ... else cell
    save(name, [top, *rows])


def export(ecp, options=""):
    Path("all.csv").write_text(ecp(f"export study.toml {options}").out, "utf-8")


def result():
    return read_study("study.db").result


def states():
    return [(trial.status, trial.value) for trial in result().trials]


@pytest.mark.parametrize("name", ["next.xlsx", "next.csv"])
def test_a_sheet_is_filled_in_bit_by_bit_and_never_written_over_too_soon(ecp, name):
    out = ecp(f"ask study.toml -n 3 --sheet {name}").out
    asked = [json.loads(line)["x"] for line in out.splitlines()]
    assert rows_of(name)[0] == ["id", "r", "stages", "kind", "value"]
    fill(name, "value", 1.5, ..., "n/a")
    filled = Path(name).read_bytes()
    code, _, err = ecp(f"ask study.toml --sheet {name}")
    assert (code, "row 2 that has not been imported" in err) == (1, True)
    assert (Path(name).read_bytes(), len(states())) == (filled, 3)

    assert "2 results. Left for later: 1 row" in ecp(f"import study.toml {name}").out
    assert states() == [("complete", 1.5), ("pending", None), ("failed", None)]
    assert [trial.x for trial in result().trials] == asked
    assert ecp(f"ask study.toml --sheet {name}").code == 0
    assert [int(row[0]) for row in rows_of(name)[1:]] == [1, 3]


def test_a_sheet_has_a_column_for_each_output_that_is_needed_and_no_other(ecp):
    Path("study.toml").write_text(f"{TRADE_OFF}[constraints]\nr.at_most = 1")
    ecp("ask study.toml -n 9")
    assert ecp("ask study.toml --sheet next.csv").code == 0  # though the budget is all asked
    assert rows_of("next.csv")[0] == ["id", "p", "r", "yield", "purity", "out.r"]
    assert len(rows_of("next.csv")) == 1 + 9


@pytest.mark.parametrize("name", ["notes.csv", "next.txt", "nowhere/next.csv", "two.xlsx"])
def test_nothing_is_asked_if_the_sheet_cannot_be_written(ecp, name):
    Path("notes.csv").write_text("my,own\n1,2\n")
    top = [["id", "r", "stages", "kind", "value"]]
    save("two.xlsx", top, lambda sheet: sheet.parent.create_sheet("raw").append([1]))
    assert ecp(f"ask study.toml --sheet {name}").code == 1
    assert json.loads(ecp("status study.toml --json").out)["pending"] == 0
    assert Path("notes.csv").read_text() == "my,own\n1,2\n"


def test_a_setting_that_the_lab_changed_is_taken_as_it_was_run(ecp):
    Path("study.toml").write_text(PLAIN)
    ecp("ask study.toml -n 3 --sheet next.csv")
    fill("next.csv", "value", 1, 2, 3)
    fill("next.csv", "p", ..., ..., far := (result().trials[2].x["p"] + 50) % 100)
    ecp("import study.toml next.csv")
    assert (len(states()), result().trials[2].x["p"]) == (3, far)


def test_somebody_elses_ids_claim_no_trial(ecp):
    Path("study.toml").write_text(PLAIN)
    ecp("ask study.toml -n 2")
    save("log.csv", [["id", "p", "r", "value"], [0, 0, 0, 1], [1, 100, 1, 2]])
    ecp("import study.toml log.csv")
    assert [status for status, _ in states()] == ["pending"] * 2 + ["complete"] * 2


@pytest.mark.parametrize(
    ("text", "heading", "name"),
    [(PLAIN, "value", "next.xlsx"), (YIELD, "yield", "all.csv")],
    ids=["sheet", "export"],
)
def test_a_correction_is_refused_with_both_values_until_it_is_to_replace(ecp, text, heading, name):
    Path("study.toml").write_text(text)
    ecp("ask study.toml -n 2 --sheet next.xlsx")
    fill("next.xlsx", heading, 71, 30)
    ecp("import study.toml next.xlsx")
    export(ecp)
    for old, new in ((71, 17), (17, 18), (18, 71)):
        before = states()
        fill(name, heading, new)
        code, _, err = ecp(f"import study.toml {name}")
        assert (code, f"is {new}.0, and was {old}.0" in err, states()) == (1, True, before)
        assert "replaces trial" in ecp(f"import study.toml {name} --replace").out
        assert (result().fun, result().nfev) == (max(new, 30), 2)
        after = states()
        assert (ecp(f"import study.toml {name}").code, states()) == (0, after)
    for options in ("", "--all"):
        export(ecp, options)
        assert (ecp("import study.toml all.csv").out[:10], states()) == ("Imported 0", after)


def test_a_corrected_setting_contradicts_too_and_a_repeat_does_not(ecp):
    Path("study.toml").write_text(PLAIN)
    ecp("ask study.toml -n 2 --sheet next.csv")
    fill("next.csv", "value", 71, 30)
    ecp("import study.toml next.csv")
    top, first, second = rows_of("next.csv")
    save("next.csv", [top, [*first[:3], 70], first, second])
    assert "repeat the points of trials 0" in ecp("import study.toml next.csv").err
    fill("next.csv", "p", ..., ..., 1.5)
    assert "contradicts trial 1: p is 1.5, and was" in ecp("import study.toml next.csv").err
    ecp("import study.toml next.csv --replace")
    assert (result().trials[3].x["p"], result().trials[3].value, len(states())) == (1.5, 30, 4)


@pytest.mark.parametrize(("text", "heading"), [(TRADE_OFF, "value.yield"), (YIELD, "value")])
@pytest.mark.parametrize("cells", [(17,), (..., 17)])
def test_a_result_in_a_derived_column_is_refused_with_the_right_one(ecp, text, heading, cells):
    Path("study.toml").write_text(text)
    ecp("ask study.toml -n 2")
    ecp("tell study.toml 0 yield=71 purity=2")
    export(ecp)
    fill("all.csv", heading, *cells)
    code, _, err = ecp("import study.toml all.csv")
    assert (code, "under 'yield'" in err) == (1, True)


def test_outputs_come_back_as_they_came_whatever_they_resemble(ecp):
    notes = {"R": "2024-03-05", "Status": "a;=1+1;b", "ID": "-", "P": "007", "Yield": "=x"}
    for name in ("study.toml", "copy.toml"):
        Path(name).write_text(YIELD)
    ecp("ask study.toml")
    ecp("tell study.toml 0", json.dumps({"yield": -1} | notes))
    export(ecp)
    assert rows_of("all.csv")[1][6:] == ["2024-03-05", "a;'=1+1;b", "'-", '"007"', "'=x"]
    assert ecp("import copy.toml all.csv") == (0, "Imported 1 result.\n", "")
    assert read_study("copy.db").result.outputs == {"yield": -1} | notes


@pytest.mark.parametrize(
    ("encoding", "text", "is_refused"),
    [("cp1251", "новая партия", True), ("gbk", "新批次", True), ("gbk", "好", False)],
)
def test_notes_in_another_encoding_are_never_garbled_in_silence(ecp, encoding, text, is_refused):
    Path("study.toml").write_text(YIELD)
    Path("lab.csv").write_text(f"p,r,yield,note\n1,1,1,{text}\n", encoding)
    code, _, err = ecp("import study.toml lab.csv")
    assert (code, "Windows-1252" in err, "--encoding" in err) == (is_refused, True, True)
    Path("study.db").unlink(missing_ok=True)
    assert ecp(f"import study.toml lab.csv --encoding {encoding}").err == ""
    assert result().outputs["note"] == text


@pytest.mark.parametrize(
    ("headings", "options", "expected", "said"),
    [
        (["p (%)", "r", "value (%)"], "", (45, 0.45, 45), ""),
        (["p %", "r (%)", "value"], "", (45, 0.45, 0.45), "45% is taken as 0.45"),
        (["p", "r", "value"], "--percent fraction", (0.45, 0.45, 0.45), ""),
        (["p", "r", "value"], "", None, "(cell A2 of sheet 'Sheet'): '45%' may be 45 or 0.45"),
    ],
)
def test_a_percentage_goes_by_heading_and_bounds(ecp, headings, options, expected, said):
    def as_percentages(sheet):
        for cell in sheet[2]:
            cell.number_format = "0%"

    Path("study.toml").write_text(PLAIN)
    save("lab.xlsx", [headings, [0.45] * 3], as_percentages)
    code, _, err = ecp(f"import study.toml lab.xlsx {options}")
    assert (said in err, bool(err)) == (True, bool(said))
    assert (None if code else (*result().x.values(), result().fun)) == expected


@pytest.mark.parametrize(
    ("cell", "change", "message", "option"),
    [
        ("=1+1", lambda sheet: None, "never calculated", None),
        ("1,250", lambda sheet: None, "--decimal point or", "--decimal point"),
        (
            2,
            lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True),
            "rows: 3",
            "--hidden read",
        ),
    ],
)
def test_a_doubtful_workbook_imports_nothing_until_it_is_settled(
    ecp, cell, change, message, option
):
    Path("study.toml").write_text(PLAIN)
    save("lab.xlsx", [["p", "r", "value"], [1, 0.5, 1.5], [2, 0.5, cell]], change)
    assert message in ecp("import study.toml lab.xlsx").err
    assert not Path("study.db").exists()
    assert option is None or "2 results" in ecp(f"import study.toml lab.xlsx {option}").out


def test_a_table_with_spaces_is_imported_like_any_other(ecp):
    Path("study.toml").write_text(PLAIN)
    Path("lab.txt").write_text("Sweep 3\n#  p (%)  r  value\n  1.250  0.500-110.000\n")
    assert ecp("import study.toml lab.txt").code == 0
    assert (result().x, result().fun) == ({"p": 1.25, "r": 0.5}, -110)


def test_the_guides_commands_work_in_their_order(ecp):
    guide = (Path(__file__).parents[2] / "docs/experiments.md").read_text("utf-8")
    Path("cake.toml").write_text(re.search("```toml\n(.*?)```", guide, re.DOTALL)[1])
    ask, load, replace, again, best = re.findall("^ecp (.*)", guide, re.MULTILINE)
    assert ecp(ask).code == 0
    fill("next.xlsx", "rise", 71, 30, "n/a", 25, 28)
    assert ecp(load).out.startswith("Imported 5 results.")
    fill("next.xlsx", "rise", 17)
    assert [ecp(line).code for line in (load, replace, again, best)] == [1, 0, 0, 0]
    assert len(rows_of("next.xlsx")) == 1 + 1 + 6


def test_one_failed_cell_is_enough_to_fail_a_row(ecp):
    Path("study.toml").write_text(TRADE_OFF)
    ecp("ask study.toml -n 2 --sheet next.csv")
    fill("next.csv", "yield", "n/a", 3)
    assert "it is empty" in ecp("import study.toml next.csv").err
    fill("next.csv", "purity", ..., 4)
    assert ecp("import study.toml next.csv").code == 0
    assert states() == [("failed", None), ("complete", (3, 4))]


def test_a_noisy_front_is_exported_as_it_was_measured(ecp):
    Path("study.toml").write_text(f"noisy = true\n{TRADE_OFF}")
    draws = [(50, 0.5, 10, 3), (50, 0.5, 12, 5), (90, 0.1, 20, 1), (90, 0.1, 21, 2)]
    save("old.csv", [["p", "r", "yield", "purity"], *draws])
    ecp("import study.toml old.csv")
    assert [trial.value for trial in result().front] == [(11, 4), (20.5, 1.5)]
    export(ecp, "--front")
    rows = csv.DictReader(io.StringIO(Path("all.csv").read_text("utf-8")))
    assert [(float(row["yield"]), float(row["purity"])) for row in rows] == [(12, 5), (21, 2)]
