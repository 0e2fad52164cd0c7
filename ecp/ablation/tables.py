"""The summary as a table: in plain text, Markdown, LaTeX and CSV.

Names are escaped in each format. In CSV, one that a spreadsheet would take for a formula gets an
apostrophe in front. In LaTeX, the notes are comments.
"""

import csv
import io
import math
import os
import re
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from ecp.ablation.names import label
from ecp.ablation.summary import LEVEL, Summary
from ecp.problems import Problem
from ecp.tables.writing import as_cell

_WORDS = {"problem", "variant", "verdict", "chosen by"}  # set left; the others are numbers

# pdfLaTeX stops at these, and the paper's settings go by such names.
_SYMBOLS = "αβγδεηθκλμνξπρστφχψωΔΣ≤≥′−"
_COMMANDS = (
    r"\alpha \beta \gamma \delta \varepsilon \eta \theta \kappa \lambda \mu \nu \xi \pi \rho "
    r"\sigma \tau \phi \chi \psi \omega \Delta \Sigma \le \ge ' -"
)
_LATEX = {
    **{mark: f"${command}$" for mark, command in zip(_SYMBOLS, _COMMANDS.split(), strict=True)},
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{mark: "{" + mark + "}" for mark in "[]*"},  # after \\, these would be its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


class Table(NamedTuple):
    """Cells under their headings, and the paragraphs that go below them."""

    headings: list[str]
    rows: list[list[str]]
    notes: list[str]


def tabulate(
    summary: Sequence[Summary],
    problems: Mapping[str, Problem],
    runs: int,
    sources: Sequence[Counter[str]],
    notes: Iterable[str],
) -> Table:
    """Round the figures, and put every text on one line."""
    constrained = any(problem.constraints for problem in problems.values())
    presets = {row.variant: row.preset for row in summary if row.preset}
    rows = []
    for number, row in enumerate(summary):
        margin, goal = row.ci_high - row.mean, problems[row.problem].goal
        low, mean, high = (rounded(x, margin) for x in (row.ci_low, row.mean, row.ci_high))
        sense = "hypervolume, max" if goal.is_trade_off else goal.direction[:3]
        verdict: str = row.verdict
        if row.same_as is not None:
            twin = f"same as {presets.get(row.same_as, row.same_as)}"
            verdict = twin if verdict == "identical" else f"{verdict}, {twin}"
        cells = {
            "problem": f"{row.problem} ({sense})",
            "variant": label(row.variant, row.preset),
            **({"feasible": f"{row.feasible}/{runs}"} if constrained else {}),
            "best": mean,
            "std": rounded(row.std),
            "95% CI": low and f"[{low}, {high}]",
            "optimizer s": rounded(row.optimizer_time),
            "objective s": rounded(row.objective_time),
            "candidates": "" if math.isnan(row.candidates) else f"{row.candidates:,.0f}",
            "p": _p_value(row.p_holm),
            "verdict": verdict,
            **({"chosen by": _shares(sources[number])} if sources else {}),
        }
        rows.append([_one_line(cell) for cell in cells.values()])
    return Table(list(cells), rows, [_one_line(note) for note in notes])


def _shares(sources: Counter[str]) -> str:
    """Each part's share of the trials. One that chose any does not show as 0%."""
    shares = ((source, count / sources.total()) for source, count in sources.most_common())
    return ", ".join(f"{name} {share:.0%}".replace(" 0%", " <1%") for name, share in shares)


def _p_value(p: float) -> str:
    """Two digits, or as many more as show which side of the level it is on."""
    texts = (f"{p:.{digits}g}" for digits in range(2, 18))
    return "" if math.isnan(p) else next(t for t in texts if (float(t) < LEVEL) == (p < LEVEL))


def rounded(value: float, error: float = math.inf) -> str:
    """Three significant digits, or as many more as reach the second digit of `error`."""
    if not math.isfinite(value) or not value:
        return "" if math.isnan(value) else f"{value + 0:g}"
    if not error > 0:
        return f"{value:.6g}"
    magnitude = math.floor(math.log10(abs(value)))
    digits = 3 if math.isinf(error) else magnitude - math.floor(math.log10(error)) + 2
    digits = min(max(digits, 3, magnitude + 1 if magnitude < 6 else 0), 15)
    return f"{value:#.{digits}g}".rstrip(".")


def as_text(table: Table) -> str:
    """A block for each problem, under its name."""
    blocks = []
    for problem, rows in groupby(table.rows, key=lambda row: row[0]):
        lines = _aligned([table.headings, *rows])
        blocks.append("\n".join([problem, *("  ".join(["", *ln[1:]]).rstrip() for ln in lines)]))
    return "\n\n".join([*blocks, "\n".join(textwrap.fill(note, 100) for note in table.notes)])


def as_markdown(table: Table) -> str:
    """A pipe table, in which no name can turn into markup."""
    head, *body = _aligned([table.headings, *_escaped(table, _markdown)])
    rule = [
        "-" * (len(cell) - 1) + ("-" if heading in _WORDS else ":")
        for heading, cell in zip(table.headings, head, strict=True)
    ]
    lines = "\n".join(f"| {' | '.join(cells)} |" for cells in (head, rule, *body))
    return "\n\n".join([lines, *map(_markdown, table.notes)]) + "\n"


def as_latex(table: Table) -> str:
    """A `tabular` with a rule above each problem. The notes follow as comments, for a caption."""
    columns = "".join("l" if heading in _WORDS else "r" for heading in table.headings)
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    lines.append(" & ".join(map(_latex, table.headings)) + r" \\")
    for _, rows in groupby(_escaped(table, _latex, _latex_number), key=lambda row: row[0]):
        lines += [r"\midrule", *(" & ".join(row) + r" \\" for row in rows)]
    lines += [r"\bottomrule", r"\end{tabular}", *(f"% {_latex(note)}" for note in table.notes)]
    return "\n".join(lines) + "\n"


def as_csv(records: Sequence[Mapping[str, Any]]) -> str:
    """Numbers in full, nothing for NaN, and names that a spreadsheet takes for text."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(records[0])
    for record in records:
        writer.writerow(_csv_cell(cell) for cell in record.values())
    return text.getvalue()


def save(text: str, path: str | os.PathLike[str] | None) -> str:
    """Write `text` to a file, if there is one, and return it."""
    if path is not None:
        Path(path).write_text(text, encoding="utf-8", newline="")
    return text


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _aligned(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """Pad the cells. The first row holds the headings."""
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    return [
        [
            cell.ljust(width) if heading in _WORDS else cell.rjust(width)
            for heading, cell, width in zip(rows[0], row, widths, strict=True)
        ]
        for row in rows
    ]


def _escaped(
    table: Table, words: Callable[[str], str], numbers: Callable[[str], str] = str
) -> list[list[str]]:
    escapes = [words if heading in _WORDS else numbers for heading in table.headings]
    return [[escape(cell) for escape, cell in zip(escapes, row, strict=True)] for row in table.rows]


def _markdown(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", text)


def _latex(text: str) -> str:
    return text.translate(str.maketrans(_LATEX))


def _latex_number(text: str) -> str:
    text = re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^{\1\2}", text).replace("inf", r"\infty")
    return text and "$" + re.sub(r",(?=\d)", "{,}", text) + "$"


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell and as_cell(_one_line(cell))
    return None if cell != cell else cell
