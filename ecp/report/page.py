"""The page's sections. Every text of the user's passes through `escape`, or travels as JSON."""

import base64
import io
import json
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib import resources
from string import Template
from typing import Any

from ecp import plots
from ecp.errors import require
from ecp.plots.canvas import Study, evaluated, result_of
from ecp.plots.scales import columns, dimensions_of
from ecp.plots.trials import MOST_PANELS, pick
from ecp.result import Result
from ecp.trial import Trial

MOST_COLUMNS = 50
MOST_REASONS = 20
MOST_LETTERS = 500


def render(run: Study, title: str = "Study") -> str:
    """Return a page with the best point, convergence, parameters, failures and every trial.

    It loads nothing from elsewhere, and is plain ASCII, so any way of saving it will do.

    Args:
        run: An `Optimizer`, a `Result`, or what `ecp.read_study` returns.
        title: The page's heading.
    """
    result = result_of(run)
    evaluated(result)  # refuses a run that has dropped its trials
    sections = _overview(result), _best(result), _pictures(run), _failures(result), _trials(result)
    page = Template(_asset("page.html")).substitute(
        title=escape(title),
        style=_asset("page.css"),
        script=_asset("trials.js"),
        body="\n".join(part for section in sections for part in section),
    )
    return page.encode("ascii", "xmlcharrefreplace").decode()


def _overview(result: Result[Any]) -> Iterator[str]:
    counts = Counter(trial.status for trial in result.trials)
    figures = {f"best value ({result.direction})": f"{result.fun:.8g}" if result.best else "none"}
    figures["complete"] = f"{counts.pop('complete', 0):,}"
    figures |= {status: f"{count:,}" for status, count in counts.items()}
    yield f"<p>{escape(result.message)}</p><dl>"
    yield from (f"<div><dt>{name}</dt><dd>{figure}</dd></div>" for name, figure in figures.items())
    yield "</dl>"


def _best(result: Result[Any]) -> Iterator[str]:
    yield "<h2>Best point</h2>"
    if (best := result.best) is None:
        yield "<p>No trial has a value.</p>"
        return
    yield f"<p>Trial {best.id}, with value {best.value!r}.</p>"
    settings = columns([best.x])
    yield _table(["parameter", "value"], ([name, values[0]] for name, values in settings.items()))
    if best.info is not None:
        yield f"<p>Its info: <code>{escape(_info(best))}</code></p>"


def _pictures(run: Study) -> Iterator[str]:
    result = result_of(run)
    if result.best is None:
        return
    figure = require("matplotlib.figure", extra="plot").Figure
    sheet = figure(figsize=(10, 3.2), layout="constrained")
    ax = plots.convergence(result, ax=sheet.add_subplot())
    if len(result.trials) > 1000:
        ax.set_xscale("log")
    yield "<h2>Convergence</h2>" + _image(sheet, "The best value against evaluations")

    dimensions = dimensions_of(run)
    names = pick(None, dimensions)
    across = 2 if len(names) == 4 else min(len(names), 3)
    down = -(-len(names) // across)
    sheet = figure(figsize=(10, 2.8 * down), layout="constrained")
    panels = [sheet.add_subplot(down, across, place + 1) for place in range(len(names))]
    plots.parameters(run, names, ax=panels)
    yield "<h2>Parameters</h2><p>A star is the best trial, and a red tick a failed one."
    if len(names) == MOST_PANELS < len(dimensions):
        yield f"Of {len(dimensions):,} parameters, these are the first {len(names)} that vary."
    yield "</p>" + _image(sheet, "The value against each parameter")


def _failures(result: Result[Any]) -> Iterator[str]:
    ids: dict[str, list[int]] = defaultdict(list)
    for trial in result.trials:
        if trial.status == "failed":
            ids[_shorten(trial.reason) or "no reason was given"].append(trial.id)
    yield "<h2>Failures</h2>"
    if not ids:
        yield "<p>None.</p>"
        return
    commonest = sorted(ids.items(), key=lambda item: -len(item[1]))[:MOST_REASONS]
    yield _table(
        ["reason", "count", "trials"],
        (
            [reason, f"{len(group):,}", ", ".join(map(str, group[:8])) + ", …" * (len(group) > 8)]
            for reason, group in commonest
        ),
    )
    if len(ids) > MOST_REASONS:
        yield f"<p>The table of trials has {len(ids) - MOST_REASONS:,} more reasons.</p>"


def _trials(result: Result[Any]) -> Iterator[str]:
    """The table is filled by the script, a page at a time, since 10⁴ rows stall a browser."""
    trials = result.trials
    settings = list(columns([trial.x for trial in trials]).items())
    table: list[tuple[str, list[Any]]] = [
        ("trial", [trial.id for trial in trials]),
        ("status", [trial.status for trial in trials]),
        ("value", [trial.value for trial in trials]),
        *((name, list(map(_cell, values))) for name, values in settings[:MOST_COLUMNS]),
        ("chosen by", [trial.source for trial in trials]),
        ("reason", [_shorten(trial.reason) for trial in trials]),
        ("info", [_info(trial) for trial in trials]),
    ]
    data = {
        "columns": [(name, cells) for name, cells in table if any(c != "" for c in cells)],
        "best": None if result.best is None else trials.index(result.best),
    }
    yield "<h2>Trials</h2>"
    if len(settings) > MOST_COLUMNS:
        yield f"<p>The table has the first {MOST_COLUMNS} of {len(settings):,} parameters.</p>"
    # Without a "<", no text can close the element.
    text = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
    yield f'<script type="application/json" id="data">{text}</script>'


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join(
        f"<tr>{''.join(f'<td>{escape(str(cell))}</td>' for cell in row)}</tr>" for row in rows
    )
    return f'<div class="scroll"><table><thead><tr>{head}</tr></thead>{body}</table></div>'


def _image(figure: Any, description: str) -> str:
    """An SVG whose text the browser sets, since matplotlib's own font lacks many scripts."""
    svg, settings = io.BytesIO(), {"svg.fonttype": "none", "svg.hashsalt": "ecp"}
    with require("matplotlib", extra="plot").rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(svg, format="svg", dpi=140, metadata={"Date": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
    return f'<img alt="{description}" src="{source}">'


def _cell(value: Any) -> float | str:
    """A number where JavaScript can hold it, so that it sorts as one, and else text."""
    if isinstance(value, float) and abs(value) < float("inf"):
        return value
    return value if type(value) is int and abs(value) < 2**53 else _shorten(str(value))


def _info(trial: Trial[Any]) -> str:
    return "" if trial.info is None else _shorten(json.dumps(trial.info, ensure_ascii=False))


def _shorten(text: str) -> str:
    """Keep both ends of a long text: a simulator's last words are often the cause."""
    half = MOST_LETTERS // 2
    return text if len(text) <= MOST_LETTERS else f"{text[:half]} … {text[-half:]}"


def _asset(name: str) -> str:
    return resources.files("ecp.report").joinpath(name).read_text(encoding="ascii")
