"""The page: its sections in order, within page.html."""

from collections.abc import Iterable, Mapping
from html import escape
from importlib import resources
from string import Template

from ecp.plots.canvas import Study
from ecp.report.answers import answers
from ecp.report.caveats import caveats
from ecp.report.convergence import convergence
from ecp.report.design import best
from ecp.report.failures import failures
from ecp.report.front import front
from ecp.report.images import any_script
from ecp.report.levels import levels
from ecp.report.overview import overview
from ecp.report.pace import pace
from ecp.report.pictures import fits, parameters
from ecp.report.slices import slices
from ecp.report.subject import Section, Subject
from ecp.report.trials import trials

SECTIONS: tuple[Section, ...] = (
    overview,
    caveats,
    pace,
    answers,
    best,
    front,
    convergence,
    levels,
    slices,
    fits,
    failures,
    parameters,
    trials,
)

PASSING: tuple[Section, ...] = (overview, pace, trials)
"""Those that can change while the study's files do not. They need no model and no picture."""


def render(run: Study, title: str = "Study") -> str:
    """Return a page that explains a run, with its best design, pictures, failures and trials.

    It loads nothing from elsewhere, and is plain ASCII, so any way of saving it will do.

    Args:
        run: An `Optimizer`, a `Result`, or what `ecp.read_study` returns.
        title: The page's heading.
    """
    return page_of(Subject.of(run), title)


def page_of(subject: Subject, title: str) -> str:
    """The sections that have something to say of this subject, as a page."""
    return assemble(write(subject, SECTIONS), title)


def write(subject: Subject, sections: Iterable[Section]) -> dict[Section, str]:
    """The HTML of these sections."""
    with any_script():
        return {section: "\n".join(section(subject)) for section in sections}


def assemble(parts: Mapping[Section, str], title: str, follower: str = "") -> str:
    """A page. Each section keeps its place even while it is empty, so that follow.js finds it."""
    page = Template(_asset("page.html")).substitute(
        title=escape(title),
        style=_asset("page.css"),
        body="\n".join(f"<section>{parts.get(section, '')}</section>" for section in SECTIONS),
        follower=follower and f"{follower}<script>\n{_asset('follow.js')}</script>",
        script="".join(map(_asset, ["text.js", "trials.js", "front.js"])),
    )
    return page.encode("ascii", "xmlcharrefreplace").decode()


def _asset(name: str) -> str:
    return resources.files("ecp.report").joinpath(name).read_text(encoding="ascii")
