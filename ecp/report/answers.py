"""What the page opens on: the explanation, in sentences."""

from collections.abc import Iterator

from ecp.explain.explanation import QUESTIONS, Explanation
from ecp.report.markup import breakable
from ecp.report.subject import Subject


def answers(subject: Subject) -> Iterator[str]:
    if not subject.local.record.trials:
        return
    explanation = Explanation.of(subject.local)
    unknown: dict[str, list[str]] = {}  # questions that share a reason share a place
    yield '<div class="answers">'
    for name, text in explanation.text.items():
        if getattr(explanation, name) is None:
            unknown.setdefault(text, []).append(QUESTIONS[name].heading)
        else:
            yield f"<section><h3>{QUESTIONS[name].heading}</h3><p>{breakable(text)}</p></section>"
    for text, headings in unknown.items():
        heading = " ".join(headings)
        yield f'<section class="unknown"><h3>{heading}</h3><p>{breakable(text)}</p></section>'
    yield "</div>"
