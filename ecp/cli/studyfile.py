"""The TOML file that describes a study, and the database beside it."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

import attrs

from ecp.checks import whole_number
from ecp.cli.goalfile import take_goal
from ecp.cli.spacefile import read_dimension, read_linear
from ecp.cli.text import blaming, command_line, read_text
from ecp.cli.tomltext import LIST, NUMBER, TABLE, TEXT, WHOLE, Keys, check_table, parse
from ecp.goal import Goal
from ecp.optimizer import Direction, Optimizer
from ecp.optimizer.arguments import Revise, read_patience, read_tolerance
from ecp.optimizer.calls import set_patience
from ecp.optimizer.saved import SavedStudy, read_study, read_study_as
from ecp.programs.command import Command
from ecp.result import costs_of, with_origin
from ecp.run.starts import enqueue_new, read_starts
from ecp.space import Dimension, Linear
from ecp.storage.codec import dump_space
from ecp.storage.definition import AnotherStudy

MAX_MEGABYTES = 1

_STUDY: Keys = {
    "budget": WHOLE,
    "direction": ("a string", str, list),
    "objective": ("an output's name, a table or a list", str, dict, list),
    "noisy": ('true, false, or a table such as { k = "k_error" }', bool, dict),
    "workers": WHOLE,
    "seed": WHOLE,
    "strategies": TEXT,
    "target": NUMBER,
    "tolerance": NUMBER,
    "patience": WHOLE,
    "max_time": NUMBER,
    "x0": ("a table, or a list of tables", dict, list),
    "constraints": TABLE,
    "space": TABLE,
    "linear": ("a table, or a list of tables", dict, list),
    "simulator": TABLE,
}
_SIMULATOR: Keys = {
    "command": LIST,
    "templates": LIST,
    "pattern": TEXT,
    "key": TEXT,
    "outputs": TABLE,
    "file": TEXT,
    "timeout": NUMBER,
}


@attrs.frozen(kw_only=True)
class StudyFile:
    """The settings in a study file. `simulator` holds the arguments of a `Command`."""

    path: Path
    budget: int
    goal: Goal
    space: dict[str, Dimension]
    linear: list[Linear] = attrs.Factory(list)
    workers: int = 1
    seed: int | None = None
    strategies: str = "auto"
    target: float | None = None
    tolerance: float = 0.0
    patience: int | None = None
    max_time: float | None = None
    x0: list[dict[str, Any]] = attrs.Factory(list)
    simulator: dict[str, Any] | None = None

    @property
    def direction(self) -> Direction:
        return cast(Direction, self.goal.direction)

    @property
    def database(self) -> Path:
        """Where the trials are kept."""
        return self.path.with_suffix(".db")

    @property
    def has_begun(self) -> bool:
        return self.database.exists() and self.database.stat().st_size > 0

    @property
    def fresh_start(self) -> str:
        """How to leave the trials so far behind."""
        return f"move {self.database} away, or rename {self.path}"

    def command(self) -> Command:
        """The simulator, with its templates as they are now."""
        if self.simulator is None:
            raise ValueError(
                "there is no [simulator] to run. Add one, as `ecp init` shows, or evaluate by "
                "hand with `ecp ask` and `ecp tell`."
            )
        return Command(**self.simulator, base=self.path.parent, folder=f"{self.path.stem}-trials")

    def optimizer(
        self, *, stored: bool = True, revise: Revise = False
    ) -> Optimizer[dict[str, Any]]:
        """Open the study, or begin it."""
        with self.in_the_shells_words():
            optimizer = Optimizer(
                self.space,
                budget=self.budget,
                direction=self.direction,
                objective=self.goal.aims or None,
                constraints=self.goal.constraints,
                noisy=self.goal.errors or self.goal.noisy,
                strategies=self.strategies,
                seed=self.seed,
                feasible=self.linear,
                storage=self.database if stored else None,
                revise=revise,
                tolerance=self.tolerance,
            )
        set_patience(optimizer, self.patience)
        return optimizer

    def reopen(self) -> Optimizer[dict[str, Any]]:
        """Open a study that must have trials."""
        if not self.has_begun:
            raise ValueError(
                f"No trial has been asked yet. Begin with `{command_line('ask', self.path)}` "
                f"or `{command_line('run', self.path)}`."
            )
        return self.optimizer()

    @contextlib.contextmanager
    def in_the_shells_words(self) -> Iterator[None]:
        """Make the remedy for a changed study a command that works as it is printed."""
        try:
            yield
        except AnotherStudy as error:
            revise = command_line("revise", self.path)
            remedy = (
                "Undo the change, or go on in one of two ways:\n"
                f"  revise the study, which keeps every trial: `{revise}`\n"
                f"  start afresh: {self.fresh_start}\n"
                f"To carry results into a fresh study: {command_line('export', self.database)} "
                "> old.csv, then ecp import NEW.toml old.csv"
            )
            if not error.is_related:
                remedy = (
                    f"The two have no parameter in common. To start afresh, {self.fresh_start}. "
                    f"To keep the trials all the same, run `{revise}`."
                )
            raise ValueError(
                f"{self.path} has changed since the trials in {self.database} were run:\n"
                f"{error.changes}\n{remedy}"
            ) from None


def read_study_file(path: str | Path) -> StudyFile:
    """Read and check a TOML study file."""
    path = Path(path)
    if path.suffix.lower() == ".db":
        raise ValueError(f"{path} is a database. This command takes the study's .toml file.")
    if not path.exists():
        raise ValueError(f"There is no file {path}. Check the name, or write one with `ecp init`.")
    text = read_text(path, MAX_MEGABYTES)
    with blaming(path):
        table = parse(text)
        check_table(table, _STUDY, "", ("budget", "space"), _redirect)
        if "simulator" in table:
            check_table(table["simulator"], _SIMULATOR, " in [simulator]", ("command",), _redirect)
        table["space"] = {n: read_dimension(n, e, _redirect) for n, e in table["space"].items()}
        table["linear"] = read_linear(table.get("linear", []), path.parent, _redirect)
        table["workers"] = whole_number(table.get("workers", 1), "workers")
        goal, x0 = take_goal(table, path.parent, _redirect), table.pop("x0", [])
        table["tolerance"] = read_tolerance(table.get("tolerance"), goal)
        table["patience"] = read_patience(table.get("patience"), goal)
        study = StudyFile(path=path, goal=goal, **table)
        blank = study.optimizer(stored=False)
        dump_space(blank.space)  # these two check all the rest
        with blaming("x0"):
            starts = read_starts(x0, blank.space)
            enqueue_new(blank, starts)
        return attrs.evolve(study, x0=starts)


def look_at(path: str | Path) -> SavedStudy:
    """The state of a study, given its TOML file or its database. Nothing is written."""
    if is_database(path):
        return read_study(path)
    study = read_study_file(path)
    blank = study.optimizer(stored=False)
    if not study.has_begun:
        return SavedStudy(study.space, study.direction, blank.budget, blank.seed, blank.result())
    with study.in_the_shells_words():
        saved = read_study_as(
            study.database, study.space, study.goal, study.tolerance, study.patience, study.linear
        )
    # A database lacks these, and the space's linear limits.
    result = with_origin(
        saved.result, space=blank.space, target=study.target, max_time=study.max_time
    )
    if result.reason == "budget" and costs_of(result).spent + 1 <= blank.budget:
        result = attrs.evolve(result, reason="running")
    return attrs.evolve(saved, budget=blank.budget, result=result)


def simulator_version(path: str | Path) -> str:
    """The version of a study file's simulator as it is now, or "" if that cannot be known."""
    if not is_database(path):
        with contextlib.suppress(OSError, TypeError, ValueError):
            return read_study_file(path).command().version
    return ""


def is_database(path: str | Path) -> bool:
    path = Path(path)
    if path.suffix.lower() == ".db":
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def _redirect(key: str) -> str:
    if key in _STUDY:
        return "Move it to the top of the file, above the first [table]."
    return "Move it under [simulator]." if key in _SIMULATOR else ""
