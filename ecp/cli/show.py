"""Trials as JSON for programs, and as text for people."""

import json
from typing import Any

import numpy as np

from ecp.trial import Trial


def as_json(trial: Trial[Any]) -> dict[str, Any]:
    """The fields that `--json` promises."""
    x = trial.x
    return {
        "id": trial.id,
        "x": x.tolist() if isinstance(x, np.ndarray) else x,
        "value": trial.value,
        "status": trial.status,
        "reason": trial.reason,
        "info": trial.info,
    }


def parameters(trial: Trial[Any]) -> dict[str, Any]:
    """A trial's point by name. The coordinates of a box are x0, x1, and so on."""
    x = trial.x
    return x if isinstance(x, dict) else {f"x{i}": value for i, value in enumerate(x.tolist())}


def as_text(trial: Trial[Any]) -> str:
    """A trial's value, and then a line for each parameter at full precision."""
    lines = [f"  {k} = {json.dumps(v, ensure_ascii=False)}" for k, v in parameters(trial).items()]
    return "\n".join([f"best: {trial.value!r} (trial {trial.id})", *lines])
