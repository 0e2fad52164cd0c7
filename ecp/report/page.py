"""The page: its sections in order, within page.html."""

from html import escape
from importlib import resources
from string import Template

from ecp.plots.canvas import Study
from ecp.report.answers import answers
from ecp.report.caveats import caveats
from ecp.report.design import best
from ecp.report.failures import failures
from ecp.report.front import front
from ecp.report.levels import levels
from ecp.report.overview import overview
from ecp.report.pictures import convergence, fits, parameters
from ecp.report.slices import slices
from ecp.report.subject import Section, Subject
from ecp.report.trials import trials

SECTIONS: tuple[Section, ...] = (
    overview,
    caveats,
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
    page = Template(_asset("page.html")).substitute(
        title=escape(title),
        style=_asset("page.css"),
        script=_asset("trials.js") + _asset("front.js"),
        body="\n".join(part for section in SECTIONS for part in section(subject)),
    )
    return page.encode("ascii", "xmlcharrefreplace").decode()


def _asset(name: str) -> str:
    return resources.files("ecp.report").joinpath(name).read_text(encoding="ascii")
