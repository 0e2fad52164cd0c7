"""An external program as an objective."""

import itertools
import json
import os
import re
import threading
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ecp.checks import describe
from ecp.errors import EvaluationFailed
from ecp.programs import readout
from ecp.programs.outcome import Outcome, read_timeout
from ecp.programs.templates import Template, check_names, fill

_PathLike = str | os.PathLike[str]

_SCRIPTS = (".py", ".sh", ".r", ".jl", ".m", ".pl", ".rb", ".js", ".tcl", ".jar", ".ps1")


class Command:
    """An objective that runs a program, with no shell, in a new folder for each trial.

    `{{name}}` in an argument or a template becomes that parameter's value, at full precision.
    The coordinates of a box are `{{x0}}`, `{{x1}}` and so on, and `{{here}}` is `base`. The
    folder keeps the point as x.json, and the output as stdout.txt and stderr.txt.

    The trial fails if the program exits with an error, runs out of time or gives no value.
    When it ends, so does every process that it started.

    Args:
        command: The program and its arguments. A relative path to the program, or to a script
            that it runs, is looked up in `base`.
        templates: Files to fill in and put in the trial's folder. They are read once, now.
        pattern: A regular expression. The value is the first group of its last match.
        key: The value's key in a JSON object, with dots for nesting. With neither `pattern` nor
            `key`, the value is the last line.
        file: A file in the trial's folder to take the value from, in place of the output.
        timeout: Seconds after which the program is killed.
        folder: Where the trials' folders go.
        base: The folder in which relative paths start. By default, the current one.

    >>> Command(["ngspice", "-b", "filter.cir"], pattern=r"cost = (\\S+)", timeout=60)
    Command(['ngspice', '-b', 'filter.cir'])
    """

    def __init__(
        self,
        command: Sequence[_PathLike | float],
        *,
        templates: Sequence[_PathLike] = (),
        pattern: str | None = None,
        key: str | None = None,
        file: _PathLike | None = None,
        timeout: float | None = None,
        folder: _PathLike = "trials",
        base: _PathLike = ".",
    ) -> None:
        self.command = _words(command, "command", '["./simulate", "--size", "{{size}}"]')
        if not self.command:
            raise ValueError("command is empty. Give the program, and then its arguments.")
        _check_readout(pattern, key, file)
        self.pattern, self.key, self.file = pattern, key, file
        self.timeout = read_timeout(timeout)
        self.base = Path(base).resolve()
        self.folder = self._locate(folder)
        paths = map(self._locate, _words(templates, "templates", '["input.txt"]'))
        self._templates = [Template.read(path, self.base) for path in paths]
        if len({template.name for template in self._templates}) < len(self._templates):
            raise ValueError("Two templates have the same file name. Rename or drop one.")
        self._arguments = [self._anchor(i, word) for i, word in enumerate(self.command)]

    def __call__(self, x: Any) -> float:
        """Evaluate one point, in a folder named `call`, `call-2` and so on.

        Raises:
            EvaluationFailed: The program gave no value.
        """
        self.check(_by_name(x))
        outcome = self.evaluate(x, "call")
        if outcome.reason:
            raise EvaluationFailed(outcome.reason)
        return float(outcome.value)

    def __repr__(self) -> str:
        return f"Command({self.command!r})"

    def check(self, names: Collection[str], *, program: bool = True) -> None:
        """Refuse, before any budget is spent, a placeholder or a program that does not exist."""
        import shutil

        known = [*names, "here"]
        check_names("\n".join(self.command), known, "The command")
        for template in self._templates:
            check_names(template.text, known, f"The template {template.name}")
        name = fill(self._arguments[0], {"here": self.base})
        if program and "{{" not in name and not self._is_template(name) and not shutil.which(name):
            remedy = "Install it, or give its path."
            if (self.base / name).is_file():
                remedy = f"Make it executable and write it as ./{Path(name).name}, or put its "
                remedy += "interpreter in front of it."
            elif " " in name:
                remedy = "Give the program and each argument as separate items of the list."
            raise FileNotFoundError(f"The program {name!r} cannot be run. {remedy}")

    def evaluate(
        self, x: Any, name: str, timeout: float | None = None, stop: threading.Event | None = None
    ) -> Outcome:
        """Run in a new folder called `name`, until the earlier timeout or until `stop` is set."""
        from ecp.programs.program import (
            run_program,  # here, so that `import ecp` leaves out subprocess
        )

        point = _by_name(x)
        folder, values = self._new_folder(name), {"here": self.base} | point
        (folder / "x.json").write_text(json.dumps(point, default=str), encoding="utf-8")
        for template in self._templates:
            template.write(folder, values)
        arguments = [fill(word, values) for word in self._arguments]
        if self._is_template(arguments[0]):
            arguments[0] = str(folder / arguments[0])
        limit = min(filter(None, (timeout, self.timeout)), default=None)
        problem, stdout, stderr = run_program(arguments, folder, limit, stop)

        info = {"folder": str(folder)}
        if not problem:
            try:
                return Outcome(self._read_value(folder, stdout, stderr), info=info)
            except ValueError as error:
                problem = str(error)
        lines = [f"{Path(arguments[0]).name} {problem} (in {folder})"]
        for stream, text in (("stdout", stdout), ("stderr", stderr)):
            if end := readout.excerpt(text):
                lines.append(f"  {stream} ended with:\n{end}")
        return Outcome(reason="\n".join(lines), info=info)

    def _read_value(self, folder: Path, stdout: str, stderr: str) -> float:
        texts = [stdout, stderr] if self.file is None else [readout.read_end(folder / self.file)]
        if self.pattern is not None:
            return readout.last_match(self.pattern, *texts)
        if self.key is not None:
            return readout.json_key(self.key, texts[0])
        return readout.last_line(texts[0])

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

    def _locate(self, path: _PathLike) -> Path:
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


def _check_readout(pattern: str | None, key: str | None, file: _PathLike | None) -> None:
    if pattern is not None and key is not None:
        raise ValueError("Both pattern and key say where the value is. Keep one of them.")
    for name, text in (("pattern", pattern), ("key", key)):
        if not isinstance(text, str | None):
            raise TypeError(f"{name} must be a string, not {describe(text)}.")
    try:
        re.compile(pattern or "")
    except re.error as error:
        raise ValueError(f"pattern '{pattern}' is not a regular expression: {error}.") from None
    if file is not None and (Path(file).anchor or ".." in Path(file).parts):
        raise ValueError(
            f"file must lie in the trial's folder, or trials would read each other's values. "
            f"Have the program write {Path(file).name!r} there, in place of {str(file)!r}."
        )
