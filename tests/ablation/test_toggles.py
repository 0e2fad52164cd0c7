"""Toggling the parts of an algorithm, and what the table then says."""

import re

import attrs
import numpy as np
import pytest

import ecp
from ecp.problems import Problem
from ecp.strategies import InitialDesign, LocalSearch, ParetoSearch
from tests.support import SQUARE, bowl

AUTO = ecp.PRESETS["auto"]


@attrs.frozen
class Scatter:
    def propose(self, context):
        return context.draw() if context.history.next_id % 4 == 3 else None


@attrs.frozen
class Newest:
    def remember(self, values):
        return np.arange(len(values))[-3:]


@attrs.frozen
class Grid:
    """The same points, whatever the seed."""

    offset: float

    def propose(self, context):
        return np.array(divmod(context.history.next_id, 3)) / 3 + self.offset


def less(*kinds):
    return tuple(part for part in AUTO if not isinstance(part, kinds))


def test_a_part_that_the_base_has_is_switched_in_its_place():
    assert ecp.variants(ecp.LowerBound(), LocalSearch(), base="auto") == {
        "without LowerBound and LocalSearch": less(ecp.LowerBound, LocalSearch),
        "without LocalSearch": less(LocalSearch),
        "without LowerBound": less(ecp.LowerBound),
        "auto": AUTO,
    }


def test_the_bundle_toggles_its_parts():
    variants = ecp.variants(ecp.TrustRegion(), base="auto")
    assert variants["auto"] == AUTO
    assert not {*variants["without TrustRegion"]} & {*ecp.TrustRegion().parts}
    ablation = ecp.ablate("himmelblau", variants, budget=40, runs=2)
    assert ablation.summary[1].same_as is None
    assert "no effect" not in str(ablation)
    assert ecp.variants(ecp.TrustRegion(), base="ecpv2")["TrustRegion"][-1] == ecp.TrustRegion()


def test_a_part_stands_in_for_its_class_or_its_role():
    lower, _, projection = ecp.PRESETS["ecpv2"]
    assert ecp.variants(Newest(), base="ecpv2")["Newest"] == (lower, Newest(), projection)
    narrow = InitialDesign(radius=0.1)
    variants = ecp.variants(narrow, base="auto")
    assert list(variants) == ["auto", repr(narrow)]
    assert variants[repr(narrow)] == tuple(narrow if p == InitialDesign() else p for p in AUTO)


def test_a_new_proposer_gets_its_turn_and_the_table_shows_its_share():
    ablation = ecp.ablate("holder", ecp.variants(Scatter(), base="auto"), budget=20, runs=2)
    assert [dict(run.sources).get("Scatter", 0) for run in ablation.runs] == [0, 0, 5, 5]
    assert re.search(r"\n  Scatter .*Scatter 25%", str(ablation))
    assert "no effect" not in str(ablation)


def test_without_leaves_each_part_out_in_turn():
    variants = ecp.variants(Scatter(), base="auto", without=AUTO)
    assert list(variants) == ["auto", *(f"without {type(p).__name__}" for p in AUTO), "Scatter"]
    assert list(variants.values())[1:-1] == [less(type(part)) for part in AUTO]


def test_leaving_out_an_idle_part_changes_no_point():
    variants = ecp.variants(base="auto", without=ParetoSearch())
    ablation = ecp.ablate("holder", variants, budget=25, runs=2)
    assert ablation.summary[1].verdict == "identical"
    assert "ParetoSearch had no effect" in " ".join(ablation.notes)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"base": "auto", "without": [Scatter()]}, "auto does not have it. Its parts are Geo"),
        ({"base": "ecpv2", "without": [Newest()]}, "ecpv2 does not have it"),
        ({"without": [LocalSearch()]}, "base="),
        ({"base": "auto", "without": [LocalSearch]}, r"write LocalSearch\(\)"),
        ({"base": "auto", "without": [LocalSearch()] * 2}, "stands twice"),
    ],
)
def test_without_refuses(options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        ecp.variants(**options)


@pytest.mark.parametrize(("level", "nudge"), [(0.317246, 1e-7), (0, 1e-14)])
def test_there_is_no_verdict_on_a_difference_too_small_to_matter(level, nudge):
    def ending_at(value):
        def rival(fun, space, budget, seed):
            fun([1 + seed / 2**32])
            fun([value])

        return rival

    problem = Problem("line", lambda x: x[0], [(0, 2)], "minimize")
    rivals = {"a": ending_at(level), "b": ending_at(level + nudge), "c": ending_at(level + 1e-3)}
    ablation = ecp.ablate(problem, rivals, budget=2, runs=8)
    assert [row.verdict for row in ablation.summary] == ["baseline", "unclear", "worse"]
    assert [note for note in ablation.notes if "ties" in note] == [
        "On line: b ties with a in every run: no difference is enough to matter."
    ]


def test_runs_that_the_seed_does_not_change_count_once():
    problem = Problem("bowl", bowl, SQUARE, "minimize")
    ablation = ecp.ablate(problem, {"a": Grid(0.1), "b": Grid(0.3)}, budget=9, runs=10)
    assert (ablation.summary[1].p_value, ablation.summary[1].verdict) == (1, "unclear")
    assert "leaves 1 of 10" in " ".join(ablation.notes)
