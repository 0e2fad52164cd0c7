"""An external program as an objective."""

import copy
import itertools
import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from ecp.checks import describe
from ecp.errors import EvaluationFailed, suggest
from ecp.goal import Goal
from ecp.outcome import NotStarted, Outcome, Stop, Stopwatch, read_timeout
from ecp.programs.absent import check_omissions, fill_lines, fill_words
from ecp.programs.axes import Axes
from ecp.programs.causes import explain
from ecp.programs.sources import PathLike, Source, read_sources
from ecp.programs.templates import LINE, Template, check_placeholders, fill, placeholders
from ecp.programs.versions import version_of
from ecp.programs.widths import check_widths, samples_of
from ecp.space import Dimension

_SCRIPTS = (".py", ".sh", ".r", ".jl", ".m", ".pl", ".rb", ".js", ".tcl", ".jar", ".ps1")
# How shells and the dynamic loader say that a program could not be run.
_LAUNCH_CODES = (126, 127)
_LAUNCH_WORDS = re.compile("not found|No such file|Permission denied|cannot (execute|open)|busy")


class Command:
    """An objective that runs a program, with no shell, in a new folder for each trial.

    `{{name}}` in an argument or a template becomes that parameter's value, at full precision
    or in a format, as in `{{name:10.4f}}`. The coordinates of a box are `{{x0}}`, `{{x1}}` and so
    on, and `{{here}}` is `base`. The folder keeps the point as x.json, and the output as
    stdout.txt and stderr.txt.

    Where a parameter is absent, its line of a template is left out, and so is its option in the
    command. `{{name|text}}` puts `text` there instead.

    The trial fails if the program exits with an error, runs out of time or gives no value.
    When it ends, so does every process that it started.

    Args:
        command: The program and its arguments. A relative path to the program, or to a script
            that it runs, is looked up in `base`.
        templates: Files to fill in and put in the trial's folder. They are read once, now.
        pattern: A regular expression. The value is the first group of its last match.
        key: The value's key in a JSON object, with dots for nesting. With neither `pattern` nor
            `key`, the value is the last line.
        outputs: For a study with an `objective`, where each output is: a pattern, or a dict with
            a `pattern`, a `key` or a table's `column`, and perhaps a `file`. By default they are
            the last JSON object.
        file: A file in the trial's folder to take the value from, in place of the output.
        timeout: Seconds after which the program is killed.
        folder: Where the trials' folders go.
        base: The folder in which relative paths start. By default, the current one.

    Attributes:
        version: A digest of the command, its scripts and its templates. Each trial records it.

    >>> Command(["ngspice", "-b", "filter.cir"], pattern=r"cost = (\\S+)", timeout=60)
    Command(['ngspice', '-b', 'filter.cir'])
    """

    def __init__(
        self,
        command: Sequence[PathLike | float],
        *,
        templates: Sequence[PathLike] = (),
        pattern: str | None = None,
        key: str | None = None,
        outputs: Mapping[str, str | Mapping[str, Any]] | None = None,
        file: PathLike | None = None,
        timeout: float | None = None,
        folder: PathLike = "trials",
        base: PathLike = ".",
    ) -> None:
        self.command = _words(command, "command", '["./simulate", "--size", "{{size}}"]')
        if not self.command:
            raise ValueError("command is empty. Give the program, and then its arguments.")
        self.pattern, self.key, self.file = pattern, key, file
        self._source = Source(pattern, key, file=file)
        self._outputs = {} if outputs is None else read_sources(outputs, file)
        self._reads_json, self._axes = False, Axes(Goal("minimize"), {})
        self._conditional: list[str] = []
        if self._outputs and self._picks_a_value:
            raise ValueError("pattern and key are for one value. Move that into outputs.")
        self.timeout = read_timeout(timeout)
        self.base = Path(base).resolve()
        self.folder = self._locate(folder)
        paths = map(self._locate, _words(templates, "templates", '["input.txt"]'))
        self._templates = [Template.read(path, self.base) for path in paths]
        if len({template.name for template in self._templates}) < len(self._templates):
            raise ValueError("Two templates have the same file name. Rename or drop one.")
        self._arguments = [self._anchor(i, word) for i, word in enumerate(self.command)]
        words = [fill(word, {"here": self.base}) for word in self._arguments]
        self._needed = [word for word in words if os.path.isabs(word) and os.path.exists(word)]
        scripts = [Path(word) for word in self._needed if word.lower().endswith(_SCRIPTS)]
        texts = [path.read_bytes().decode("latin-1") for path in scripts if path.is_file()]
        texts += [template.text for template in self._templates]
        self.version = version_of([*self.command, *texts])

    def __call__(self, x: Any) -> Any:
        """Evaluate one point, in a folder named `call`, `call-2` and so on.

        Returns:
            The value, or the dict of `outputs`.

        Raises:
            EvaluationFailed: The program gave no value.
        """
        # With no space at hand, only a fallback shows that a name is that of an absent parameter.
        point, command = _by_name(x), copy.copy(self)
        texts = [*self.command, *(template.text for template in self._templates)]
        found = (p for text in texts for p in placeholders(text, point) if p.fallback is not None)
        command._conditional = [p.name for p in found if p.name.isidentifier()]
        samples: dict[str, list[Any]] = {name: [] for name in command._conditional}
        self._check(samples | {name: [value] for name, value in point.items()}, program=True)
        outcome = command.evaluate(x, "call")
        if outcome.reason:
            error = EvaluationFailed(outcome.reason)
            error.add_note(f"It ran in {outcome.info['folder']}")
            raise error
        return outcome.value

    def __repr__(self) -> str:
        return f"Command({self.command!r})"

    def check(self, names: Mapping[str, Dimension], *, program: bool = True) -> None:
        """Refuse, before any budget is spent, a placeholder or a program that does not exist."""
        kinds = names if isinstance(names, Mapping) else dict.fromkeys(names)
        self._check({name: samples_of(kind) for name, kind in kinds.items()}, program)
        conditions = {name: getattr(kind, "when", {}) for name, kind in kinds.items()}
        if any(conditions.values()):
            check_omissions(self.command, conditions, "The command", words=True)
            for template in self._templates:
                lines = LINE.findall(template.text)
                check_omissions(lines, conditions, f"The template {template.name}", words=False)

    def within(self, dimensions: Mapping[str, Dimension]) -> Self:
        """The command that knows which parameters can be absent."""
        within = copy.copy(self)
        within._conditional = [name for name, kind in dimensions.items() if kind.when]
        return within

    def serving(self, goal: Goal) -> Self:
        """The command that gives what `goal` needs: one value, or outputs."""
        if self._outputs and not goal.aims:
            raise ValueError(
                "There are outputs, but no objective. Name the one to optimize, as in "
                f"objective = {next(iter(self._outputs))!r}."
            )
        if goal.aims and self._picks_a_value:
            raise ValueError(
                "pattern and key give one value, and an objective needs outputs with names. Write "
                "outputs in their place, or drop them to take the program's last JSON object."
            )
        served = copy.copy(self)
        served._axes = Axes(goal, self._outputs)
        served._outputs = self._outputs | served._axes.needed
        for name in goal.names:
            if self._outputs and name not in served._outputs:
                raise ValueError(f"outputs has no {name!r}. {suggest(name, self._outputs)}")
        served._reads_json = bool(goal.aims) and not self._outputs
        return served

    def evaluate(
        self, x: Any, name: str, timeout: float | None = None, stop: Stop | None = None
    ) -> Outcome:
        """Run in a new folder called `name`, until the earlier timeout or until `stop` is set.

        Raises:
            OSError: It never ran, or its output could not be kept. That is not the point's fault.
        """
        # Imported here, so that a run of a Python function leaves out subprocess.
        from ecp.programs.program import run_program

        point, stop = _by_name(x), stop or Stop()
        folder, values = self._new_folder(name), {"here": self.base} | point
        (folder / "x.json").write_text(json.dumps(point, default=str), encoding="utf-8")
        absent = [name for name in self._conditional if name not in point]
        for template in self._templates:
            template.write(folder, fill_lines(template.text, values, absent))
        arguments = fill_words(self._arguments, values, absent)
        if self._is_template(arguments[0]):
            arguments[0] = str(folder / arguments[0])
        limit = min(filter(None, (timeout, self.timeout)), default=None)
        stopwatch = Stopwatch()
        problem, code, *streams = run_program(arguments, folder, limit, stop)

        value, info = None, {"folder": str(folder)}
        if not problem:
            value, problem = self._read(folder, streams)
        span = stopwatch.span()
        if not problem:
            return Outcome(value, info=info, span=span)
        reason = explain(f"{Path(arguments[0]).name} {problem}", streams[0], streams[1], folder)
        if lost := [path for path in self._needed if not os.path.exists(path)]:
            raise NotStarted(f"{lost[0]} is gone, so {reason}")
        if code in _LAUNCH_CODES and _LAUNCH_WORDS.search(streams[1]):
            raise NotStarted(reason)
        if code is not None:
            stop.await_shutdown(code, ran_for=span[1])
        return Outcome(value, reason, info, span=span)

    @property
    def _picks_a_value(self) -> bool:
        return self.pattern is not None or self.key is not None

    def _check(self, samples: dict[str, list[Any]], program: bool) -> None:
        import shutil

        samples = {"here": [self.base]} | samples
        check_placeholders("\n".join(self.command), samples, "The command")
        for template in self._templates:
            check_placeholders(template.text, samples, f"The template {template.name}")
            check_widths(template.text, samples, f"The template {template.name}")
        name = fill(self._arguments[0], {"here": self.base})
        if program and "{{" not in name and not self._is_template(name) and not shutil.which(name):
            remedy = "Install it, or give its path."
            if (self.base / name).is_file():
                remedy = f"Make it executable and write it as ./{Path(name).name}, or put its "
                remedy += "interpreter in front of it."
            elif " " in name:
                remedy = "Give the program and each argument as separate items of the list."
            raise NotStarted(f"The program {name!r} cannot be run. {remedy}")

    def _read(self, folder: Path, streams: list[str]) -> tuple[Any, str]:
        """The result, or as much of it as there is, and what is wrong with the rest."""
        if not self._outputs:
            read = self._source.json_object if self._reads_json else self._source.value
            try:
                return read(folder, streams), ""
            except ValueError as error:
                return None, str(error)
        outputs, problems = {}, []
        for name, source in self._outputs.items():
            try:
                outputs[name] = source.output(folder, streams)
            except ValueError as error:
                problems.append(f"{error} (output {name!r})")
        outputs |= self._axes.conflicting(folder, streams)
        return outputs or None, ", and ".join(problems)

    def _new_folder(self, name: str) -> Path:
        """Never one that was used before: the program of a killed run may still write there."""
        self.folder.mkdir(parents=True, exist_ok=True)
        for attempt in itertools.count(1):
            folder = self.folder / (name if attempt == 1 else f"{name}-{attempt}")
            try:
                folder.mkdir()
            except FileExistsError:
                continue
            break
        return folder

    def _locate(self, path: PathLike) -> Path:
        return Path(os.path.normpath(self.base / os.path.expanduser(path)))

    def _is_template(self, word: str) -> bool:
        return any(Path(word) == template.name for template in self._templates)

    def _anchor(self, position: int, word: str) -> str:
        """Make the program and its script reachable from a trial's folder.

        Any other name stays relative: it may be an output, which trials must not share.
        """
        if "{{" in word or self._is_template(word):
            return word
        if position == 0:
            return str(self._locate(word)) if os.path.dirname(word) else word
        is_script = word.lower().endswith(_SCRIPTS) and os.path.isfile(self.base / word)
        return str(self.base / word) if is_script else word


def _by_name(x: Any) -> dict[str, Any]:
    if isinstance(x, Mapping):
        return dict(x)
    return {f"x{i}": value for i, value in enumerate(np.ravel(x).tolist())}


def _words(items: Any, name: str, example: str) -> list[str]:
    if isinstance(items, list | tuple) and all(
        isinstance(item, str | os.PathLike) or type(item) in (int, float) for item in items
    ):
        return [str(item) for item in items]
    raise TypeError(f"{name} must be a list of strings, such as {example}, not {describe(items)}.")
