"""The questions, and their answers together."""

import textwrap
from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np

from ecp.explain.errors import standard_errors
from ecp.explain.importance import importance
from ecp.explain.local import Neighbourhood
from ecp.explain.progress import improving
from ecp.explain.record import Finding, Unanswered
from ecp.explain.restraints import binding, on_bounds
from ecp.explain.slices import tolerances

T = TypeVar("T")

_WIDTH = 88


class Question(NamedTuple):
    heading: str
    method: Callable[[Neighbourhood], Finding[Any]]


QUESTIONS = {
    "improving": Question("Should I go on?", improving),
    "on_bounds": Question("Is a range too narrow?", on_bounds),
    "binding": Question("What do the constraints cost?", binding),
    "importance": Question("Which parameters matter?", importance),
    "tolerances": Question("How exact must I be?", tolerances),
    "standard_errors": Question("How sure is the fit?", standard_errors),
}


@attrs.frozen(repr=False)
class Explanation:
    """What the trials say of a result. An answer that they cannot support is `None`.

    Attributes:
        improving: Whether more budget is likely to pay.
        on_bounds: The parameters that a bound holds back, each with `"low"` or `"high"`.
        binding: The constraints that hold the objective back, each with the objective's gain for
            each unit that its limit gives way.
        importance: Each parameter's share of the objective's variation. They add up to 1.
        tolerances: The (low, high) range around the best in which the objective stays within the
            study's tolerance, or else 1%, for each parameter where the trials show it.
        standard_errors: For a fit, the standard error of each parameter that the data pin down.
        text: For each of those names that applies to the study, the answer in words, or why there
            is none.
    """

    improving: bool | None
    on_bounds: dict[str, str] | None
    binding: dict[str, float] | None
    importance: dict[str, float] | None
    tolerances: dict[str, tuple[Any, Any]] | None
    standard_errors: dict[str, float] | None
    text: dict[str, str]

    @classmethod
    def of(cls, local: Neighbourhood) -> "Explanation":
        findings = {name: answer(name, local) for name in QUESTIONS}
        values = {name: finding.value for name, finding in findings.items()}
        return cls(**values, text={n: found.text for n, found in findings.items() if found.text})

    def __repr__(self) -> str:
        wrapper = textwrap.TextWrapper(_WIDTH, "  ", "  ", break_on_hyphens=False)
        parts = (f"{QUESTIONS[n].heading}\n{wrapper.fill(text)}" for n, text in self.text.items())
        return "\n".join(parts)

    def _repr_html_(self) -> str:
        parts = (
            f"<dt>{QUESTIONS[n].heading}</dt><dd>{escape(t)}</dd>" for n, t in self.text.items()
        )
        return f"<dl>{''.join(parts)}</dl>"


def answer(name: str, local: Neighbourhood) -> Finding[Any]:
    """The answer to one question, or `None` and the reason."""
    try:
        return attempt(QUESTIONS[name].method, local)
    except Unanswered as reason:
        return Finding(None, f"Not known: {reason}.")


def attempt(method: Callable[[Neighbourhood], T], local: Neighbourhood) -> T:
    """Call a method, for which numbers that defeat the model are one more way not to know."""
    try:
        with np.errstate(all="ignore"):
            return method(local)
    except (np.linalg.LinAlgError, ArithmeticError):
        raise Unanswered("no model fits these trials") from None
