"""Random calls on a study that mixes every kind of space, limit, goal, level and restart.

One seed gives one walk. CI takes a few. For many more, with the failures counted by their kind:

    python -m tests.storage.machine FIRST_SEED COUNT
"""

import contextlib
import io
import pickle
import random
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import numpy as np
import pytest

import ecp
from ecp.cli.main import main
from tests.storage.designs import (
    LEVEL,
    OBJECTIVES,
    ROUNDING,
    Goal,
    Limits,
    Space,
    as_toml,
    draw_value,
    simulate,
)

STRATEGIES = ["auto"] * 6 + ["ecpv2", "adalipo+", [*ecp.PRESETS["ecpv2"], ecp.TrustRegion()]]
STEPS = {  # and how often each is taken
    "evaluate": 10,
    "ask": 4,
    "ask_fixed": 4,
    "tell": 5,
    "give_up": 2,
    "bring": 2,
    "amend": 2,
    "extend": 1,
    "run": 1,
    "share": 1,
    "restart": 2,
    "change_limits": 1,
    "change_goal": 1,
    "revise": 1,
}
SAME = 5e-16  # of a range: a few bits. A search may well polish to not much more
NEAR = 1e-8  # under linear limits, a point this near may stand for another
COUNTED = ("pending", "complete", "failed")


def shell(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(out):
        code = main([str(word) for word in words])
    assert code == 0, out.getvalue()
    return out.getvalue()


class Machine:
    def __init__(self, seed, folder):
        self.rng = rng = random.Random(seed)
        self.seed, self.folder, self.log, self.slowest = seed, folder, [], 0.0
        self.path = folder / "study.db" if rng.random() < 0.8 else None
        self.space, self.goal = Space.draw(rng), Goal.draw(rng)
        self.budget, self.strategies = rng.choice([4, 12, 30, 60]), rng.choice(STRATEGIES)
        self.opt, self.tolerance = None, rng.choice([None, None, 0.01])
        self.draw_limits()
        self.open()

    def walk(self, steps):
        try:
            for name in self.rng.choices(list(STEPS), list(STEPS.values()), k=steps):
                self.log.append(name)
                getattr(self, name)()
                self.check_result()
            self.check_export()
        except BaseException as error:
            error.add_note("\n".join(map(str, [f"seed {self.seed}", *self.log])))
            raise
        finally:
            self.opt.close()

    # Opening the study

    def draw_limits(self):
        self.witness = self.space.point(self.rng)
        self.limits = Limits.draw(self.rng, self.space, self.witness)

    def settings(self):
        return self.goal.built() | {
            "budget": self.budget,
            "strategies": self.strategies,
            "seed": self.seed,
            "feasible": self.limits.built(self.space),
            "storage": self.path,
            "tolerance": None if self.goal.kind == "trade-off" else self.tolerance,
        }

    def open(self, revise=False):
        self.log += [self.space, self.limits, self.goal, (self.budget, self.strategies, revise)]
        if self.opt is not None:
            self.opt.close()
        self.opt = ecp.Optimizer(self.space.built(), **self.settings(), revise=revise)

    def restart(self):
        before = self.opt.result()
        if self.path is None:
            self.opt = pickle.loads(pickle.dumps(self.opt))
        else:
            self.strategies = self.rng.choice([self.strategies] * 20 + STRATEGIES)
            self.open()
        assert_same(self.opt.result(), before)

    def share(self):
        """Another optimizer works on the study for a while, and this one must catch up."""
        if self.path:
            own, self.opt = self.opt, None
            self.open()
            with self.opt:
                for name in self.rng.sample(["evaluate", "ask", "ask_fixed", "tell", "amend"], 3):
                    getattr(self, name)()
                seen = self.opt.result()
            self.opt = own
            assert_same(own.result(), seen)

    def change_limits(self):
        if self.path:
            self.draw_limits()
            self.open()

    def change_goal(self):
        if self.path and self.goal.kind != "number":
            self.goal = Goal.draw(self.rng, [kind for kind in OBJECTIVES if kind != "number"])
            self.open()

    def revise(self):
        if self.path:
            old, self.space = self.space.entries, self.space.revised(self.rng)
            new = {name: entry for name, entry in self.space.entries.items() if name not in old}
            self.draw_limits()
            self.open({name: draw_value(self.rng, entry) for name, entry in new.items()} or True)

    # Asking

    def ask(self, count=None, fixed=None):
        """It returns unless the study is done, and what it returns may be run."""
        opt, count, began = self.opt, count or self.rng.choice([1, 1, 3, 8]), time.process_time()
        if opt.done:
            self.check_done()
            return []
        known, waiting = len(opt.trials), [self.space.named(x) for x in opt.enqueued]
        trials = opt.ask(count, fixed=fixed, detach=self.rng.random() < 0.2)
        self.slowest = max(self.slowest, (time.process_time() - began) / len(trials))
        assert len(trials) == count or opt.done or fixed
        assert len(opt.trials) == known or self.spent() <= opt.budget + 1e-9, "over the budget"
        for trial in trials:
            self.log.append(trial)
            self.check_point(trial, is_new=trial.id >= known)
            x = self.space.named(trial.x)
            assert (fixed or {}).items() <= x.items(), "a fixed value was not kept"
            assert trial.id < known or trial.source != "enqueued" or x in waiting
        return trials

    def ask_fixed(self):
        """Some of the values of a feasible point. A refusal must be true, and change nothing."""
        x = self.feasible_point()
        fixed = {name: x[name] for name in self.rng.sample(list(x), self.rng.randint(1, len(x)))}
        self.log.append(fixed)
        counts = len(self.opt.trials), self.opt.remaining
        try:
            trials = self.ask(fixed=fixed)
        except (ecp.BudgetExhausted, ecp.NoFeasiblePoint) as error:
            refusal = str(error)
        else:
            for trial in trials[: self.rng.choice([0, 8, 8])]:
                self.tell(trial)
            return
        self.log.append(refusal)
        assert counts == (len(self.opt.trials), self.opt.remaining)
        wanted = x if LEVEL in fixed else self.space.in_full(x)
        assert "budget" in refusal or self.is_taken(wanted), "a vacant point was refused"

    def evaluate(self):
        for _ in range(self.rng.randint(1, 5)):
            for trial in self.ask(self.rng.choice([1, 1, 1, 4])):
                self.tell(trial)

    def run(self):
        """The closed loop takes the study over for a few trials."""
        if self.path is None:
            return
        self.opt.close()
        settings, seen = self.settings(), []
        loop = getattr(ecp, settings.pop("direction"))

        def objective(x):
            seen.append(x := self.space.named(x))
            assert self.space.has(x), "a point outside the space was run"
            assert self.limits.allow(x), "a point that breaks a limit was run"
            return simulate(self.space, self.goal, x, self.rng)

        loop(objective, self.space.built(), **settings, callback=lambda _: len(seen) >= 5)
        self.open()

    # Telling, and changing one's mind

    def pick(self, *statuses):
        trials = [trial for trial in self.opt.trials if trial.status in statuses]
        trial = self.rng.choice(trials) if trials else None
        self.log.append(trial)
        return trial

    def feasible_point(self):
        points = (self.space.point(self.rng) for _ in range(20))
        return next((x for x in points if self.limits.allow(x, ROUNDING)), self.witness)

    def tell(self, trial=None):
        if trial := trial or self.pick("pending"):
            moved = self.feasible_point() if self.rng.random() < 0.05 else None
            x = moved or self.space.named(trial.x)
            value = simulate(self.space, self.goal, x, self.rng)
            told = self.opt.tell(trial.id, value, x=moved and self.space.given(moved))
            self.log.append(f"told {told.id}: {told.value}, {moved=}")

    def give_up(self):
        if trial := self.pick("pending"):
            self.log.append(call := self.rng.choice(["fail", "cancel", "requeue"]))
            getattr(self.opt, call)(trial.id)

    def bring(self):
        """A point from outside is taken if it is feasible, and only then."""
        x = self.rng.choice([self.feasible_point(), self.space.point(self.rng)])
        value = simulate(self.space, self.goal, x, self.rng)
        call, *more = self.rng.choice([("add", value), ("enqueue",)])
        self.log.append((call, x, *more))
        if not self.limits.allow(x, -1e-4):
            with pytest.raises(ValueError, match="feasible turns down"):
                getattr(self.opt, call)(self.space.given(x), *more)
        elif self.limits.allow(x, ROUNDING):
            getattr(self.opt, call)(self.space.given(x), *more)

    def amend(self):
        if self.rng.random() < 0.5 and (trial := self.pick("complete", "failed")):
            self.opt.retract(trial.id, "wrong")
        elif (trial := self.pick("failed")) and not trial.outside:
            self.opt.retry(trial.id)

    def extend(self):
        self.opt.extend(self.rng.choice([0, 1, 10]))

    # What must hold

    def spent(self):
        entry = self.space.entries.get(LEVEL, {"fidelities": [None], "cost": [1]})
        costs = dict(zip(entry["fidelities"], entry["cost"], strict=True))
        levels = [
            self.space.named(trial.x).get(LEVEL)
            for trial in self.opt.trials
            if trial.status in COUNTED and trial.source != "added"
        ]
        return sum(costs.get(level, 0) for level in levels) / entry["cost"][-1]

    def trials_at(self, x):
        return [
            trial
            for trial in self.opt.trials
            if trial.status in COUNTED and not trial.outside
            if any(
                self.space.are_same(x, self.space.named(y), NEAR) for y in (trial.x, trial.asked)
            )
        ]

    def is_taken(self, x):
        """A point from outside that misses a limit in the sixth digit stands for one on it."""
        inside = [self.space.named(t.x) for t in self.opt.trials if not t.outside]
        rounded = [y for y in inside if not self.limits.allow(y)]
        return self.trials_at(x) or any(y == pytest.approx(x, rel=1e-4) for y in rounded)

    def check_point(self, trial, is_new):
        x = self.space.named(trial.x)
        assert self.space.has(x), "a point outside the space was asked"
        assert self.limits.allow(x), "a point that breaks a limit was asked"
        assert not trial.outside
        if is_new and trial.source != "enqueued" and not self.goal.noisy:
            earlier = [t for t in self.trials_at(x) if t.id < trial.id]
            repeated = [t for t in earlier if self.space.are_same(x, self.space.named(t.x), SAME)]
            # A failure is tried again on purpose, in case it was chance.
            retries = trial.source in ("Retry", "TrustRegion")
            assert all(retries and t.status != "complete" for t in repeated), f"repeats {repeated}"

    def check_done(self):
        with pytest.raises(ecp.BudgetExhausted) as refusal:
            self.opt.ask()
        if "budget" not in (reason := self.opt._life.reason()) and reason != "strategy":
            assert not self.goal.noisy, refusal.value
            for x in [self.witness, *(self.feasible_point() for _ in range(5))]:
                assert self.is_taken(self.space.in_full(x)), f"exhausted, though {x} is vacant"

    def check_result(self):
        result, space = self.opt.result(), self.space
        points = {trial.id: space.named(trial.x) for trial in result.trials}
        inside = [t for t in result.trials if t.status == "complete" and space.has(points[t.id])]
        sound = [t for t in inside if self.limits.allow(points[t.id], -1e-4)]
        full = [t for t in sound if space.is_full(points[t.id]) and not t.outside]
        leaders = {trial.id for trial in (*result.front, result.best, result.closest) if trial}
        assert leaders <= {trial.id for trial in full}, "a leader is coarse, or not feasible"
        if not self.goal.noisy:
            sign = 1 if self.goal.direction == "minimize" else -1
            met = [t for t in full if self.goal.is_met(t.outputs)]
            values = {tuple(sign * np.atleast_1d(t.value)) for t in met}
            best = {
                v for v in values if not any(v != w and all(np.less_equal(w, v)) for w in values)
            }
            assert {tuple(sign * np.atleast_1d(t.value)) for t in result.front} == best
            assert all(self.goal.is_met(trial.outputs) for trial in result.front)
        if self.path and self.rng.random() < 0.3:
            assert_same(ecp.read_study(self.path).result, result)

    def check_export(self):
        """A new study that imports the export has the same answer."""
        result, text = self.opt.result(), as_toml(self.space, self.limits, self.goal)
        if not (self.path and text and result.success):
            return
        fresh, sheet = self.folder / "fresh.toml", self.folder / "trials.csv"
        fresh.write_text(text)
        sheet.write_text(shell("export", self.path, *["--all"] * self.rng.randint(0, 1)))
        self.log += [text, sheet.read_text(), shell("import", fresh, sheet, "--skip-outside")]
        assert (said := shell("import", fresh, sheet, "--skip-outside"))[:11] == "Imported 0 ", said
        again = ecp.read_study(fresh.with_suffix(".db")).result
        answers = [np.array([trial.value for trial in r.front]) for r in (again, result)]
        assert answers[0].tolist() == pytest.approx(answers[1], rel=1e-4), answers


def assert_same(result, expected):
    def digest(r):
        trials = [(t, t.outside, t.violations) for t in r.trials]
        leaders = [trial and trial.id for trial in (r.best, r.closest, *r.front)]
        return trials, leaders, r.nfev, r.reason, r.fun, r.error

    for found, wanted in zip(digest(result), digest(expected), strict=True):
        assert found == wanted, "the study reads differently"


def survey(seeds, steps=40):
    failed, slowest = 0, 0.0
    warnings.simplefilter("ignore")
    warnings.simplefilter("error", RuntimeWarning)
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            try:
                (machine := Machine(seed, Path(folder))).walk(steps)
            except (Exception, pytest.fail.Exception) as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                print(seed, f"{Path(place.filename).name}:{place.lineno}", repr(error)[:200])
                failed += 1
                if len(seeds) == 1:
                    raise
            else:
                slowest = max(slowest, machine.slowest)
    print(f"{failed} of {len(seeds)} walks failed. The slowest ask took {slowest:.2f} s of CPU.")
    return failed


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    sys.exit(survey(range(first, first + count)) > 0)
