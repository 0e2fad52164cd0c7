"""The next point: the search's, and where that finds none, any that is vacant."""

from collections.abc import Callable

from ecp.errors import NoFeasiblePoint
from ecp.optimizer.fixing import Openings
from ecp.optimizer.vacancies import Vacancies
from ecp.search import Proposal, Search
from ecp.space.slice import Slice
from ecp.trial import X

Propose = Callable[[], Proposal | None]


def pick(search: Search, vacancies: Vacancies[X], propose: Propose) -> tuple[X, Proposal] | None:
    """A point and how it was chosen, or `None` if the space has none left."""
    proposal = None
    if rare := vacancies.rare():
        with search.within(vacancies.domain.among(rare), vacancies.admits):
            proposal = propose()
    elif not vacancies.is_void():
        proposal = propose()
    if proposal is None:
        _leave_the_chosen_level(search)
        if (spare := vacancies.spare()) is not None:
            proposal = Proposal(spare, "capped", 0)
    if proposal is None and vacancies.constrained:
        raise NoFeasiblePoint(
            "feasible turned down every new point tried. Check that it can be true. If it "
            "limits a sum, such as fractions that add up to 1, give it as ecp.Linear(weights, "
            "limit), which the search keeps inside. Otherwise narrow the space, or give a "
            "feasible point with x0 or enqueue(x)."
        )
    return proposal and (vacancies.decode(proposal.point), proposal)


def pick_within(
    fixed: Slice[X], search: Search, vacancies: Vacancies[X], propose: Propose, seed: int
) -> tuple[X, Proposal]:
    """The same under fixed values. It raises if no point with those is left."""
    openings = Openings(vacancies, fixed)
    domain, spare = openings.look_ahead(seed)
    with search.within(domain, openings.admits):
        proposal = propose()
    if proposal is None:
        _leave_the_chosen_level(search)
        proposal = Proposal(spare, "capped", 0)
    return openings.decode(proposal.point), proposal


def _leave_the_chosen_level(search: Search) -> None:
    """Vacancies are known at the highest level allowed, and the search may have chosen another."""
    if search.levels is not None:
        search.levels.choose(search.levels.allowed[-1])
