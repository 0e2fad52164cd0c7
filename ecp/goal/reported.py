"""Standard errors that the simulator reports beside its outputs, as `noisy={"k": "k_error"}`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ecp.checks import describe
from ecp.goal.outputs import BadOutput, Outputs, numbers_of

Noisy = bool | Mapping[str, str]

_EXAMPLE = "{'k': 'k_error'}"


def read_noisy(noisy: object, *, has_outputs: bool) -> dict[str, str]:
    """Check the argument. For each output that has a reported error, return the output with it."""
    if isinstance(noisy, bool | np.bool_):
        return {}
    if not isinstance(noisy, Mapping) or not all(
        isinstance(name, str) for pair in noisy.items() for name in pair
    ):
        raise TypeError(
            "noisy must be True or False, or name the output that holds each noisy output's "
            f"standard error, as in {_EXAMPLE}, not {describe(noisy)}."
        )
    if not noisy:
        raise ValueError(f"noisy names no output. Give True, False, or a pair such as {_EXAMPLE}.")
    if not has_outputs:
        raise ValueError(
            "noisy names outputs, so it needs an objective: name the output to optimize, as in "
            f"objective={next(iter(noisy))!r}."
        )
    for name in (name for name in noisy.values() if name in noisy):
        raise ValueError(
            f"noisy has {name!r} both as a result and as a standard error. Pair each result with "
            f"another output that holds its error, as in {_EXAMPLE}."
        )
    return dict(noisy)


def error_of(outputs: Outputs, name: str, other: str) -> Any:
    """The standard error of an output: one number for all its entries, or one for each."""
    entries, role = numbers_of(outputs, name), f"the standard error of {name!r}"
    try:
        errors = numbers_of(outputs, other)
    except BadOutput as error:
        error.args = (f"{error} It should be {role}.",)
        raise
    if len(errors) not in (1, len(entries)):
        raise BadOutput(
            f"Output {other!r} has {len(errors):,} entries. As {role} it needs one for each of "
            f"{len(entries):,}, or one for all."
        )
    if (least := errors.min()) < 0:
        raise BadOutput(f"Output {other!r} is {least:g}, and {role} cannot be negative.")
    return errors.item() if len(errors) == 1 else errors
