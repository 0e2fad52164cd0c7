"""The paper's lemmas, as properties of the library's own rule."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist

import ecp
from tests.support import make


@attrs.frozen
class Probe:
    """Hands over its context."""

    contexts: list = attrs.Factory(list)

    def propose(self, context):
        self.contexts.append(context)


def context_of(opt):
    opt.ask()
    return opt.strategies[-1].contexts[0]


@attrs.frozen
class Scene:
    """Evaluations in the box [0, 2]^d, and candidates to test against them."""

    points: np.ndarray
    values: np.ndarray
    candidates: np.ndarray

    @classmethod
    def draw(cls, seed, d, count):
        rng = np.random.default_rng(seed)
        return cls(2 * rng.random((count, d)), rng.normal(size=count), rng.random((200, d)))

    @property
    def floor(self):
        return np.ptp(self.values) / (2 * np.sqrt(self.points.shape[1]))

    def accepted(self, epsilon, *strategies, seed=0):
        # The last proposer spares a search that may have nothing to find.
        probe = Probe()
        strategies = [ecp.KnownConstant(epsilon), *strategies, probe, ecp.ConstantExploration(1)]
        opt = make([(0, 2)] * self.points.shape[1], strategies, 20, "maximize", seed)
        for x, value in zip(self.points, self.values, strict=True):
            opt.add(x, value)
        opt.ask()
        return probe.contexts[0].accepts(self.candidates)


scenes = st.builds(Scene.draw, st.integers(0, 2**32), st.integers(1, 6), st.integers(2, 40))
factors = st.floats(0.1, 30)


@given(scenes, factors)
def test_the_rule_is_the_papers_inequality(scene, factor):
    epsilon = factor * scene.floor
    bounds = (scene.values + epsilon * cdist(2 * scene.candidates, scene.points)).min(axis=1)
    np.testing.assert_array_equal(scene.accepted(epsilon), bounds >= scene.values.max())


@given(scenes, st.floats(0, 0.999))
def test_lemma_1_nothing_passes_below_the_lower_bound(scene, factor):
    assert not scene.accepted(factor * scene.floor).any()


@given(scenes, factors)
def test_lemma_2_the_lower_bound_only_widens(scene, factor):
    epsilon = factor * scene.floor
    assert (scene.accepted(epsilon) <= scene.accepted(epsilon, ecp.LowerBound())).all()


@given(scenes, factors, st.integers(1, 45))
def test_lemma_3_a_short_memory_only_widens(scene, factor, m):
    plain = scene.accepted(factor * scene.floor)
    short = scene.accepted(factor * scene.floor, ecp.WorstMMemory(m))
    assert (plain <= short).all()
    assert m < len(scene.values) or (plain == short).all()


@settings(max_examples=4)
@given(st.integers(0, 2**32), st.floats(0.5, 0.8), st.floats(2, 6))
def test_lemma_4_projection_keeps_distances_at_the_promised_rate(seed, delta, beta):
    projection, n, d, kept = ecp.RandomProjection(delta, beta), 20, 400, []
    context = context_of(make([(0, 1)] * d, [Probe()], budget=n, seed=seed))
    cloud = context.rng.random((n, d))
    for _ in range(50):
        ratios = (pdist(cloud @ projection.embedding(context).matrix) / pdist(cloud)) ** 2
        kept.append((abs(ratios - 1) <= delta).all())
    assert np.mean(kept) >= 1 - 1 / beta**2


@pytest.mark.parametrize(
    ("narrow", "wide"),
    [
        (ecp.PRESETS["ecpv2"][:2], ecp.PRESETS["ecpv2"]),
        (ecp.PRESETS["ecp"], ecp.PRESETS["ecpv2"]),
    ],
    ids=["lemma 5", "corollary"],
)
@settings(max_examples=3)
@given(seed=st.integers(0, 2**32))
def test_projection_and_all_three_widen_at_the_promised_rate(narrow, wide, seed):
    scene = Scene.draw(seed, 300, 19)
    epsilon = 2.45 * scene.floor  # √6: where the typical candidate is on the edge
    plain = scene.accepted(epsilon, *narrow)
    assert 0 < plain.sum() < len(plain)
    held = [(plain <= scene.accepted(epsilon, *wide, seed=run)).all() for run in range(25)]
    assert np.mean(held) >= 1 - 1 / 5**2
