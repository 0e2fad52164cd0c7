"""What a user meets first: the example, the import, the types, and the layers behind them."""

import ast
import functools
import graphlib
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]

# Imports run down this list only. docs/architecture.md describes it.
LAYERS = [
    {"__main__"},
    {"cli", "integrations", "testing"},
    {"ablation", "plots", "report"},
    {"run", "timing", "fates"},
    {"programs"},
    {"outcome"},
    {"optimizer"},
    {"explain"},
    {"storage", "presets"},
    {"strategies", "search"},
    {"emulator"},
    {"subproblem", "noise"},
    {"models"},
    {
        "roles",
        "history",
        "levels",
        "observations",
        "readings",
        "goal",
        "space",
        "trial",
        "result",
        "printing",
        "costs",
        "problems",
    },
    {"arrays", "checks", "errors", "tables", "version"},
]

PROGRAM = """
from typing import Any, assert_type
import numpy as np
from numpy.typing import NDArray
import ecp

box = ecp.Optimizer([(0, 1), (-1.5, 2)], budget=9, direction="minimize", strategies="auto")
assert_type(box.ask().x, NDArray[np.float64])
for trial in box.ask(2):
    box.tell(trial, float(trial.x.sum()))

space = {"a": (0, 1), "n": ecp.Integer(1, 9), "c": ecp.Choice(["x", None])}
strategies = [*ecp.PRESETS["ecpv2"], ecp.TrustRegion()]
named = ecp.Optimizer(space, budget=9, direction="maximize", strategies=strategies)
assert_type(named.ask().x, dict[str, Any])
ecp.Optimizer(space, budget=9, direction="maximize", strategies=[ecp.LowerBound(), ecp.Surrogate()])

depth: int = ecp.minimize(lambda p: p["a"], space, budget=9).x["n"]
height: float = ecp.maximize(np.sum, np.array([[0, 1]]), budget=9).fun + 1
"""


def python(*arguments):
    run = subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def test_the_readmes_example_is_far_ahead_of_random_search():
    output = python("examples/truss.py").replace(",", "")
    chance, ours = map(int, re.findall(r"(\d+) lb", output))
    # The lightest truss weighs 5,060.85 lb, and a second local minimum 5,077.
    assert 5061 <= ours < 5100
    assert chance > 1.25 * ours


def test_importing_needs_only_numpy_and_attrs():
    program = "import sys; old = {*sys.modules}; import ecp; print(*{*sys.modules} - old)"
    loaded = {name.partition(".")[0] for name in python("-c", program).split()}
    packages = {name for name in loaded - sys.stdlib_module_names if "cython" not in name}
    assert packages == {"ecp", "numpy", "attr", "attrs"}
    assert not loaded & {"sqlite3", "multiprocessing", "concurrent", "subprocess"}


def test_a_users_program_type_checks(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    assert "Success" in python("-m", "mypy", "--strict", tmp_path / "program.py")


@functools.cache
def statements_of(path):
    """Those by which a file imports from ecp, for its types or on use too."""
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    return [n for n in nodes if isinstance(n, ast.ImportFrom) and n.module.startswith("ecp.")]


def test_imports_run_downward():
    depth = {name: level for level, names in enumerate(LAYERS) for name in names}
    upward = []
    for path in (ROOT / "ecp").rglob("*.py"):
        home = path.relative_to(ROOT / "ecp").parts[0].removesuffix(".py")
        for node in statements_of(path):
            if home != "__init__" and depth[node.module.split(".")[1]] < depth[home]:
                upward.append((path.name, node.module))
    assert upward == []


def imports_of(path):
    """The modules of ecp that a file imports."""
    for node in statements_of(path):
        for name in (f"{node.module}.{alias.name}" for alias in node.names):
            yield name if (ROOT / f"{name.replace('.', '/')}.py").exists() else node.module


def test_no_import_runs_in_a_circle():
    graph = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): set(
            imports_of(path)
        )
        for path in (ROOT / "ecp").rglob("*.py")
    }
    assert {*graphlib.TopologicalSorter(graph).static_order()} >= graph.keys()


def test_the_models_know_nothing_of_goals_or_searches():
    used = {name for path in (ROOT / "ecp/models").glob("*.py") for name in imports_of(path)}
    assert {name.split(".")[1] for name in used} == {"arrays", "models", "space"}
