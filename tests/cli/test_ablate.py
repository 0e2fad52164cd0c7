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


def test_ablate_lists_the_problems(capsys):
    assert main(["ablate", "--list"]) == 0
    assert "drop-wave\n" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "--list"),
        (["holdr"], "'holder'"),
        (["holder", "--runs", "-1"], "runs must be"),
        (["holder", "--out", __file__], "takes a folder"),
    ],
)
def test_ablate_refuses(words, message, capsys):
    assert main(["ablate", *words]) == 1
    assert message in capsys.readouterr().err
