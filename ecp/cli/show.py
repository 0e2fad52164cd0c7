"""Trials and results as JSON for programs, and as text for people."""

import json
import math
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from ecp.cli.text import command_line, counted
from ecp.printing import with_error
from ecp.programs.versions import list_ids
from ecp.result import Result
from ecp.trial import Trial

FRONT_ROWS = 10  # in a summary
_MOST_ENTRIES = 6  # of an array, in text


def as_json(trial: Trial[Any]) -> dict[str, Any]:
    """The fields that `--json` promises."""
    x = trial.x
    fields = {
        "id": trial.id,
        "x": x.tolist() if isinstance(x, np.ndarray) else x,
        "value": trial.value,
        "status": trial.status,
        "reason": trial.reason,
        "info": trial.info,
    }
    if outputs := trial.outputs:
        fields |= {"outputs": strict(outputs), "violations": strict(trial.violations)}
    return fields | ({"outside": True} if trial.outside else {})


def best_as_json(result: Result[Any]) -> dict[str, Any] | None:
    """The best trial. With noise, its value and outputs are estimates."""
    if result.best is None:
        return None
    fields = as_json(result.best)
    if result.goal.noisy:
        fields |= {"value": result.fun, "error": strict(result.error)}
        fields |= {"observed": result.best.value}
        if result.outputs:
            fields |= {"outputs": strict(result.outputs), "violations": {}}
    return fields


def front_as_json(result: Result[Any]) -> list[dict[str, Any]]:
    """The trials of the front. With noise, their values and outputs are estimates."""
    trials = [as_json(trial) for trial in result.front]
    if result.error is not None:
        observed = {trial.id: trial.value for trial in result.trials}
        for fields, errors in zip(trials, result.error, strict=True):
            fields |= {"error": strict(errors), "observed": observed[fields["id"]]}
    return trials


def parameters(trial: Trial[Any]) -> dict[str, Any]:
    """A trial's point by name. The coordinates of a box are x0, x1, and so on."""
    x = trial.x
    return x if isinstance(x, dict) else {f"x{i}": value for i, value in enumerate(x.tolist())}


def details(trial: Trial[Any], outputs: dict[str, Any] | None = None) -> list[str]:
    """A line for each parameter at full precision, and one for each output."""
    lines = [f"  {k} = {json.dumps(v, ensure_ascii=False)}" for k, v in parameters(trial).items()]
    if outputs := outputs or trial.outputs:
        broken = {k: f"  (breaks its limit by {v:.3g})" for k, v in trial.violations.items()}
        lines.append("outputs:")
        lines += [f"  {k} = {_entry(v)}{broken.get(k, '')}" for k, v in outputs.items()]
    return lines


def findings(result: Result[Any], most: int | None = None) -> str:
    """The best trial, up to `most` trials of the front, or the closest. Empty if there is none."""
    if (best := result.best) is not None:
        value = repr(result.fun)
        if result.error is not None:
            value = f"{result.fun:.6g} with no error bar yet, estimated"
            if result.error < math.inf:
                value = f"{with_error(result.fun, result.error)}, estimated"
        return "\n".join([f"best: {value} (trial {best.id})", *details(best, result.outputs)])
    if (closest := result.closest) is not None:
        heading = f"closest: {closest.value!r} (trial {closest.id}), which breaks a constraint"
        return "\n".join([heading, *details(closest)])
    return _front(result, most) if result.front else ""


def failure(trial: Trial[Any]) -> str:
    """Why a trial failed, and where to see more."""
    info = trial.info if isinstance(trial.info, dict) else {}
    lines = [trial.reason, info.get("unread"), "folder" in info and f"  in {info['folder']}"]
    return "\n".join(map(str, filter(None, lines)))


def outdated_note(ids: list[int], path: str | Path, is_database: bool = False) -> str:
    """What to say of the trials that predate a change to the simulator."""
    retract = command_line("retract", "STUDY.toml" if is_database else path)
    database = path if is_database else Path(path).with_suffix(".db")
    return (
        f"note: {counted(len(ids), 'trial')} predate{'s' * (len(ids) == 1)} a change to the "
        "simulator's command or templates. If that change matters, retract the old results:\n"
        f"  {retract} {list_ids(ids)}\n"
        f"or start afresh, by moving {database} away."
    )


def timestamp(seconds: float | None) -> str | None:
    """A time in ISO 8601, in UTC."""
    if seconds is None:
        return None
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")


def _front(result: Result[Any], most: int | None) -> str:
    front = result.front
    count = min(len(front), most or len(front))
    places = np.linspace(0, len(front) - 1, count).round().astype(int).tolist()
    shown = [front[place] for place in places]
    names = list(dict.fromkeys(name for trial in shown for name in parameters(trial)))
    rows = [["trial", *result.goal.labels, *names]]
    for place, trial in zip(places, shown, strict=True):
        x, values = parameters(trial), [*map(_short, trial.value)]
        if result.error is not None:
            values = [*map(with_error, trial.value, result.error[place])]
        rows.append(
            [
                str(trial.id),
                *values,
                *(_short(x[name]) if name in x else "" for name in names),
            ]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    basis = ", by their estimates" * (result.error is not None)
    part = f", of which {count} are shown. `ecp best` has all" * (count < len(front))
    lines = ["  " + "  ".join(map(str.rjust, row, widths)) for row in rows]
    return "\n".join([f"front: {counted(len(front), 'trial')}{basis}{part}", *lines])


def _short(value: Any) -> str:
    is_number = isinstance(value, float | complex)
    return f"{value:.6g}" if is_number else json.dumps(value, ensure_ascii=False)


def _entry(value: Any) -> str:
    if not isinstance(value, np.ndarray):
        return repr(value)[:200]
    rest = [f"... {len(value):,} in all"] * (len(value) > _MOST_ENTRIES)
    return f"[{', '.join([*map(_short, value[:_MOST_ENTRIES].tolist()), *rest])}]"


def strict(data: Any) -> Any:
    """With `null` for the numbers that JSON lacks, and the two parts of a complex one."""
    if isinstance(data, complex | np.ndarray) and np.iscomplexobj(data):
        return strict({"real": data.real, "imag": data.imag})
    if isinstance(data, dict):
        return {name: strict(entry) for name, entry in data.items()}
    if isinstance(data, list | tuple | np.ndarray):
        return [strict(entry) for entry in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
