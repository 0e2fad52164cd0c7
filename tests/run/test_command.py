"""External programs as objectives."""

import json
import math
import os
import pickle
import sys
import time
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecp
from ecp.programs.templates import fill
from ecp.tables.cells import parse_number
from tests.run.processes import BREED, PYTHON, assert_all_end

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


def python(code, *arguments, **options):
    return ecp.Command([*PYTHON, "-c", code, *arguments], **options)


def printing(output, **options):
    return python(f"import sys; sys.stdout.buffer.write({output!r})", **options)


def only_trial(command, **options):
    return ecp.minimize(command, [(0, 1)], budget=1, **options).trials[0]


@pytest.mark.parametrize(
    ("output", "options", "value"),
    [
        (b"step 1\n  -2.5e-3  \n\n", {}, -0.0025),
        (b"1.5D+03", {}, 1500),
        (b" 0.15-100\n", {}, 0.15e-100),
        (b"1\r\n2\r\n", {}, 2),
        (b"10%\r99%\r3", {}, 3),
        (b"25 \xb0C \xff\n4\n", {}, 4),
        ("é\r\n5\r\n".encode("utf-16"), {}, 5),
        (b"\xef\xbb\xbf6", {}, 6),
        (b"\x1b[32m7\x1b[0m\n", {}, 7),
        (b"cost = 1\r\ncost = 8d0\r\nbye\r\n", {"pattern": r"^cost = (.*)$"}, 8),
        (b"took 9 s", {"pattern": r"\d+"}, 9),
        (b'log\n{"a": 1}\n{"a": 10}\n{"b": 2}\nbye', {"key": "a"}, 10),
        (b'{\n "a": 11,\n "runs": [\n  {"a": 0}\n ]\n}', {"key": "a"}, 11),
        (b'{"a": {"b": [0, 12]}}', {"key": "a.b.1"}, 12),
        (b'{"a.b": "13"}', {"key": "a.b"}, 13),
    ],
)
def test_the_value_is_read(output, options, value):
    assert printing(output, **options)([0]) == value


@given(st.floats(allow_nan=False))
def test_a_number_goes_out_and_comes_back_to_the_last_bit(number):
    text = fill("{{ a }}", {"a": number})
    assert parse_number(text) == parse_number(text.replace("e", "D")) == number


@pytest.mark.parametrize("text", ["1,5", "1_000", "2024-123", "1 2", "0x10", "1.5e", "", "."])
def test_what_only_resembles_a_number_is_not_one(text):
    assert parse_number(text) is None


def test_the_value_can_come_from_a_file_or_from_stderr():
    write = """open("out.json", "w").write('{"cost": 3}'); print(1)"""
    assert python(write, file="out.json", key="cost")([0]) == 3
    assert python("import sys; print('c=4', file=sys.stderr)", pattern="c=(.+)")([0]) == 4


@pytest.mark.parametrize(
    ("code", "options", "words"),
    [
        ("print(1); 1 / 0", {}, ["exited with code 1", "ZeroDivisionError", "    1\n"]),
        pytest.param("import os; os.kill(os.getpid(), 9)", {}, ["SIGKILL"], marks=posix),
        ("", {}, ["gave no output"]),
        ("input()", {}, ["EOFError"]),
        ("print('cost: 3')", {}, ["'cost: 3', which is not a number", "pattern"]),
        ("print('diverged')", {"pattern": "c=(.+)"}, ["matches the pattern", "diverged"]),
        ("print('c=****')", {"pattern": "c=(.+)"}, ["'****'"]),
        ("print('{\"cost\": 1}')", {"key": "cots"}, ["Did you mean 'cost'"]),
        ("print('{\"cost\": true}')", {"key": "cost"}, ["not a number"]),
        ("print(1)", {"file": "out.txt"}, ["wrote no file out.txt"]),
    ],
)
def test_a_bad_run_is_a_failed_trial_with_the_reason(code, options, words):
    trial = only_trial(python(code, **options))
    assert trial.status == "failed"
    assert [word for word in words if word not in trial.reason] == []


def test_a_printed_nan_is_a_failed_trial_like_any_nan():
    assert math.isnan(printing(b"-nan")([0]))
    assert only_trial(printing(b"NaN")).reason == "the value was nan"


def test_a_hang_is_killed_with_its_children(tmp_path):
    code = BREED + "breed(sys.argv[1]); print('meshing', flush=True); time.sleep(300)"
    trial = only_trial(python(code, tmp_path / "pids", timeout=300), timeout=1.5)
    assert "timed out after 1.5 s" in trial.reason
    assert trial.reason.endswith("meshing")
    assert_all_end("pids")


@posix
def test_children_left_behind_neither_block_nor_survive(tmp_path):
    assert python(BREED + "breed(sys.argv[1]); print(2)", tmp_path / "pids")([0]) == 2
    assert_all_end("pids")


def test_a_flood_of_output_takes_little_memory_and_little_disk():
    flood = "import sys\nfor _ in range(200): sys.stdout.buffer.write(b'x' * 999_999 + b'\\n')\n"
    tracemalloc.start()
    try:
        trial = only_trial(
            python(f"print('c=1', flush=True)\n{flood}print('end')", pattern="c=(.)")
        )
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    # The early match is not trusted, since a later one may have been left out.
    assert trial.reason.endswith("end")
    assert len(trial.reason) < 2000
    assert peak < 60e6
    kept = Path(trial.info["folder"], "stdout.txt").read_bytes()
    assert (kept[:3], b"bytes left out" in kept, len(kept) < 17e6) == (b"c=1", True, True)
    assert python(flood.replace("200", "20") + "print(5)")([0]) == 5


def test_text_stays_text():
    options = ["a; rm b", "<b>", "=1+1", "$(touch c)", "{{n}}", "'\" \\1", ""]
    Path("in.txt").write_text("{{word}}")
    code = "import sys; print(int(sys.argv[1:] == ['-w=' + open('in.txt').read()]))"
    command = python(code, "-w={{word}}", templates=["in.txt"])
    result = ecp.minimize(command, {"word": ecp.Choice(options), "n": (1, 1)}, budget=7, workers=3)
    assert [trial.value for trial in result.trials] == [1] * 7
    for trial in result.trials:
        folder = Path(trial.info["folder"])
        assert folder == Path("trials", f"{trial.id:04}").resolve()
        assert (folder / "in.txt").read_text() == trial.x["word"]
        assert json.loads((folder / "x.json").read_text()) == trial.x


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_template_keeps_its_bytes_and_its_place(encoding):
    Path("deck").mkdir()
    Path("deck/in.txt").write_bytes("µ {{x0}}\r\n{{1, 2}} {{x1}}".encode(encoding))
    command = pickle.loads(pickle.dumps(python("print(0)", templates=["deck/in.txt"])))
    command([0.1 + 0.2, 3])
    filled = "µ 0.30000000000000004\r\n{{1, 2}} 3.0"
    assert Path("trials/call/deck/in.txt").read_bytes() == filled.encode(encoding)


def test_a_script_and_its_data_are_found_from_the_trials_folder():
    Path("model").mkdir()
    Path("model/data").write_text("4")
    Path("model/out.txt").write_text("old")
    code = "import sys; open(sys.argv[2], 'w').write(open(sys.argv[1]).read())"
    Path("model/sim.py").write_text(code)
    words = [*PYTHON, "sim.py", "{{here}}/data", "out.txt"]
    assert ecp.Command(words, base="model", file="out.txt")([0]) == 4
    assert Path("model/out.txt").read_text() == "old"


@posix
def test_the_program_can_be_a_relative_path_or_a_template():
    Path("sim").write_text("#!/bin/sh\necho $1\n")
    with pytest.raises(FileNotFoundError, match="Make it executable"):
        ecp.Command(["./sim", "2"])([0])
    Path("sim").chmod(0o755)
    assert ecp.Command(["./sim", "2"])([0]) == 2
    Path("sim").write_text("#!/bin/sh\necho {{x0}}\n")
    assert ecp.Command(["./sim"], templates=["sim"])([3]) == 3


def test_a_rerun_never_reads_what_an_earlier_attempt_left():
    Path("trials/0000").mkdir(parents=True)
    Path("trials/0000/out.txt").write_text("1")
    trial = only_trial(python("", file="out.txt"))
    assert (trial.status, Path(trial.info["folder"]).name) == ("failed", "0000-2")


def test_inside_another_objective_a_failure_still_fails_one_trial():
    command = python("raise SystemExit(4)")
    assert "code 4" in only_trial(lambda x: -command(x)).reason


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ecp.Command("sim --fast"), "list of strings"),
        (lambda: ecp.Command([]), "empty"),
        (lambda: ecp.Command(["no-such-simulator"]), "Install it"),
        (lambda: ecp.Command([f"{sys.executable} sim.py"]), "separate items"),
        (lambda: python("{{widht}}"), "Did you mean 'width'"),
        (lambda: python("", templates=["missing.txt"]), "no template"),
        (lambda: python("", pattern="("), "not a regular expression"),
        (lambda: python("", pattern="a", key="b"), "Keep one"),
        (lambda: python("", file="../out.txt"), "each other's"),
        (lambda: python("", timeout=-1), "above 0"),
    ],
)
def test_a_mistake_is_found_before_anything_runs(make, message):
    with pytest.raises((TypeError, ValueError, FileNotFoundError), match=message):
        ecp.minimize(make(), {"width": (0, 1)}, budget=5)
    assert os.listdir() == []


def test_a_folder_that_cannot_be_made_spends_no_budget():
    Path("trials").write_text("a file")
    with pytest.raises(FileExistsError) as caught:
        only_trial(python("print(1)"), on_error="skip")
    assert caught.value.ecp_result.nfev == 0


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, a whole group is killed at once")
def test_a_script_that_timed_out_does_not_go_on_to_its_next_line(tmp_path, monkeypatch):
    kill = os.kill

    def slowly(pid, number):
        kill(pid, number)
        time.sleep(0.1)

    monkeypatch.setattr(os, "kill", slowly)
    chain = f"(sleep 99; touch {tmp_path}/went-on); touch {tmp_path}/went-on; echo {{{{x0}}}}"
    script = ecp.Command(["sh", "-c", chain])
    result = ecp.minimize(script, [(0, 1)], budget=1, timeout=0.3)
    assert "timed out" in result.trials[0].reason
    assert not (tmp_path / "went-on").exists()
