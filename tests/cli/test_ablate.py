import csv

import pytest

from ecp.cli.main import main


def test_ablate_writes_its_files_and_resumes(tmp_path, capsys):
    words = ["ablate", "holder", "--budget", "12", "--runs", "2", "--out", str(tmp_path)]
    assert main(words) == 0
    assert "RandomProjection had no effect" in capsys.readouterr().out
    first = (tmp_path / "runs.csv").read_text().splitlines()
    rows = list(csv.DictReader(first))
    assert (len(rows), len({(row["problem"], row["variant"]) for row in rows})) == (16, 8)
    assert {file.name for file in tmp_path.iterdir()} == {
        *("runs.csv", "runs.jsonl", "summary.csv", "table.md", "table.tex"),
        *("holder-convergence.png", "holder-tradeoff.png"),
    }

    assert main([*words, "--also", "random", "--baseline", "random"]) == 0
    assert (tmp_path / "runs.csv").read_text().splitlines()[:-2] == first  # the times too
    assert "against random" in (tmp_path / "table.md").read_text()


def test_the_baseline_can_be_the_preset_that_a_variant_equals(capsys):
    assert main(["ablate", "holder", "--budget", "12", "--runs", "1", "--baseline", "ecpv2"]) == 0
    (line,) = (row for row in capsys.readouterr().out.splitlines() if row.endswith("baseline"))
    assert line.startswith("  ecpv2 = LowerBound+WorstMMemory+RandomProjection ")


def test_ablate_lists_the_problems(capsys):
    assert main(["ablate", "--list"]) == 0
    assert "drop-wave\n" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "--list"),
        (["holdr"], "'holder'"),
        (["holder", "--runs", "-1"], "runs must be"),
        (["rosenbrock-1000000000"], "at most 100,000"),
        (["authors-powell-" + "4" * 5000], "at most 100,000"),
        (["holder", "--runs", "1000000000"], "too many runs"),
        (["holder", "--budget", "1000000000"], "Lower --budget"),
        (["rosenbrock-100000", "--budget", "100000"], "Lower --budget"),
        (["holder", "--runs", "1000", "--workers", "1000000000"], "one for each core"),
        (["holder", "--baseline", "auto"], "--also auto"),
        (["holder", "--out", __file__], "takes a folder"),
    ],
)
def test_ablate_refuses(words, message, capsys):
    assert main(["ablate", *words]) == 1
    assert message in capsys.readouterr().err
