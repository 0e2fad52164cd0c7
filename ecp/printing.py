"""How a result is shown, as text or in a notebook."""

import itertools
import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ecp.costs import Costs, show_cost
from ecp.trial import Trial

Rows = dict[str, str | list[str]]
"""Each heading with its text as it stands, or with sentences to wrap. Empty ones are left out."""

_TRY_AUTO = (
    ', since none was chosen. strategies="auto" usually finds better values in fewer trials.'
)
_WIDTH = 80  # of the sentences in a printed result


def as_text(message: str, rows: Rows) -> str:
    lines = [f"{name:>13}  {text}" for name, text in _cells(rows, _WIDTH)]
    return "\n".join([message, *(line.replace("\n", "\n" + 15 * " ") for line in lines)])


def as_html(message: str, rows: Rows) -> str:
    """For a notebook. Its own styles would centre or right-align the cells."""
    from html import escape

    style = 'style="text-align: left; vertical-align: top; white-space: pre-wrap"'
    # A notebook takes text between dollar signs for mathematics, but not across elements.
    message, *cells = (
        escape(text).replace("$", "<span>$</span>")
        for text in (message, *itertools.chain(*_cells(rows, None)))
    )
    pairs = zip(cells[::2], cells[1::2], strict=True)
    body = "".join(f"<tr><th {style}>{a}</th><td {style}>{b}</td></tr>" for a, b in pairs)
    return f"<div><p>{message}</p><table>{body}</table></div>"


def best_rows(
    best: Trial[Any], direction: str, value: float, error: float | None, outputs: dict[str, Any]
) -> Rows:
    shown = f"{value:.10g}" if error is None else with_error(value, error)
    extreme = "lowest" if direction == "minimize" else "highest"
    return {
        extreme: f"{shown} (trial {best.id})",
        "at": _show(best.x),
        "outputs": _show(outputs or {}),
    }


def closest_rows(closest: Trial[Any]) -> Rows:
    return {"closest": _show(closest.x), "outputs": _show(closest.outputs)}


def front_rows(front: Sequence[Trial[Any]], labels: Sequence[str], errors: Any) -> Rows:
    if not front:
        return {}
    columns = zip(labels, np.transpose([trial.value for trial in front]), strict=True)
    spans = [f"{label} from {row.min():.6g} to {row.max():.6g}" for label, row in columns]
    if errors is not None:
        usual = np.median(errors, axis=0).tolist()
        spans = [span + _usual(error) for span, error in zip(spans, usual, strict=True)]
    basis = ", by their estimates" * (errors is not None)
    return {"front": "\n".join([f"{len(front):,} of the trials{basis}", *spans])}


def count_rows(
    nfev: int, failed: int, sources: Mapping[str, int], trials: Sequence[Trial[Any]]
) -> Rows:
    """The evaluations, the added and the pending make up the sum of the `sources`."""
    pending = [trial for trial in trials if trial.status == "pending"]
    added = sum(sources.values()) - nfev - len(pending)
    text = f"{nfev:,}" + f", and {added:,} added" * (added > 0)
    text += f" ({failed:,}{' of all these' * (added > 0)} failed)" * (failed > 0)
    return {"evaluations": text, "pending": f"{len(pending):,}" * bool(pending)}


def cost_rows(costs: Costs, has_dropped_trials: bool) -> Rows:
    if not costs.has_levels:
        return {}
    if has_dropped_trials:
        return {"levels": "not known, with keep_history=False"}
    return {"levels": [costs.tally()], "cost": f"{show_cost(costs.spent)}, in full evaluations"}


def search_rows(
    algorithm: str, by_default: bool, sources: Mapping[str, int], drawn: int, rejected: int
) -> Rows:
    return {
        "algorithm": [algorithm + _TRY_AUTO * by_default],
        "chosen by": ", ".join(f"{name} {count:,}" for name, count in sources.items()),
        "candidates": f"{drawn:,} drawn, {rejected:,} rejected",
    }


def describe_closest(trial: Trial[Any], noun: str, most: int = 5) -> str:
    broken = [f"{name!r} by {excess:.3g}" for name, excess in trial.violations.items()]
    broken[most:] = [f"{len(broken) - most:,} more"] * (len(broken) > most)
    return (
        f"No {noun} meets the constraints. The closest, trial {trial.id}, "
        f"breaks {' and '.join(broken)}."
    )


def with_error(value: float, error: float) -> str:
    """An estimate and its standard error, to the digits that the error allows."""
    if not (value and 0 < error < math.inf):
        return f"{value:.6g} ± {f'{error:.2g}' if math.isfinite(error) else 'unknown'}"
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2
    return f"{float(f'{value:.{max(digits, 1)}g}'):.12g} ± {float(f'{error:.2g}'):g}"


def show_entry(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return np.array2string(value, precision=6, separator=", ", threshold=6, edgeitems=2)
    return f"{value:.8g}" if isinstance(value, float) else repr(value)


def _show(x: Any, most: int = 20) -> str:
    """A point or outputs, briefly."""
    if isinstance(x, np.ndarray):
        return np.array2string(x, precision=8, separator=", ", threshold=most, max_line_width=80)
    lines = [f"{name} = {show_entry(value)}" for name, value in list(x.items())[:most]]
    return "\n".join(lines + [f"and {len(x) - most:,} more"] * (len(x) > most))


def _usual(error: float) -> str:
    if error == math.inf:
        return ", with errors as yet unknown"
    return f", each ± about {error:.2g}" if error else ""


def _cells(rows: Rows, width: int | None) -> list[tuple[str, str]]:
    def wrapped(sentences: list[str]) -> str:
        return "\n".join(textwrap.fill(text, width) if width else text for text in sentences)

    texts = {name: row if isinstance(row, str) else wrapped(row) for name, row in rows.items()}
    return [(name, text) for name, text in texts.items() if text]
