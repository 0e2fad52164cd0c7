"""Every call on a stored study, by two optimizers that come and go, against a plain model."""

import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import ecp

WHO, PICK = st.integers(0, 1), st.integers(0, 50)
TENTHS = st.integers(0, 10).map(lambda n: n / 10)
OUTPUTS = st.fixed_dictionaries({"cost": TENTHS}, optional={"load": TENTHS})
GOALS = st.tuples(st.sampled_from(["minimize", "maximize"]), st.sampled_from([None, 0.3, 0.7]))
BUDGET, ASSUMED = 6, 0.5
has_trials = precondition(lambda study: study.trials)


def status(trial, goal):
    """A told trial has failed, for a goal that limits an output that it lacks."""
    if trial.state != "told":
        return trial.state
    return "complete" if goal[1] is None or "load" in trial.outputs else "failed"


class Study(RuleBasedStateMachine):
    @initialize(goals=st.tuples(GOALS, GOALS))
    def begin(self, goals):
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name, "study.db")
        self.high, self.names, self.budget = 1.0, {"a"}, BUDGET
        self.trials, self.queue, self.requeued, self.results = [], [], set(), []
        self.sides = [None, None]
        for who, goal in enumerate(goals):
            self.reopen(who, goal)
        self.ask(0, count=2, detach=False)

    def teardown(self):
        for side in getattr(self, "sides", []):
            side.opt.close()
        if hasattr(self, "folder"):
            self.folder.cleanup()

    def inside(self, x):
        return x["a"] <= self.high

    def seen(self, x):
        return {name: x.get(name, ASSUMED) for name in self.names}

    def spent(self):
        return sum(t.state in ("pending", "told", "failed") and not t.added for t in self.trials)

    def remaining(self):
        stranded = sum(not self.inside(self.trials[number].x) for number in self.requeued)
        return max(self.budget - self.spent() + stranded, 0) + len(self.requeued) - stranded

    def enter(self, x, added=False):
        fields = {"state": "pending", "outputs": {}, "holder": None, "version": ""}
        self.trials.append(SimpleNamespace(id=len(self.trials), x=x, added=added, **fields))
        return self.trials[-1]

    def finish(self, trial, state, outputs=None, version=""):
        trial.state, trial.outputs, trial.version = state, outputs or {}, version
        trial.holder = None
        self.requeued.discard(trial.id)
        self.results.append(trial)

    def pick(self, pick, state):
        """Mostly a trial in that state, and otherwise any."""
        fitting = [trial for trial in self.trials if trial.state in state]
        among = fitting if fitting and pick % 5 else self.trials
        return among[pick % len(among)]

    def allowed(self, condition, call):
        """Make a call, which must be refused unless `condition` holds."""
        if not condition:
            with pytest.raises((ValueError, ecp.BudgetExhausted)):
                call()
            return None
        return call() or True

    @rule(who=WHO, goal=GOALS)
    def reopen(self, who, goal, revise=False):
        if self.sides[who]:
            self.sides[who].opt.close()
        self.requeued |= {trial.id for trial in self.trials if trial.holder == who}
        opt = ecp.Optimizer(
            {name: (0, self.high if name == "a" else 1) for name in sorted(self.names)},
            budget=BUDGET,
            direction=goal[0],
            objective="cost",
            constraints={} if goal[1] is None else {"load": ecp.AtMost(goal[1])},
            strategies="ecpv2",
            seed=0,
            storage=self.path,
            revise=revise,
        )
        opt.simulator_version = f"v{who}"
        self.sides[who], self.latest = SimpleNamespace(opt=opt, goal=goal, names=self.names), goal

    @rule(who=WHO, high=st.sampled_from([0.35, 0.65, 1.0]), names=st.sampled_from(["a", "ab"]))
    def revise(self, who, high, names):
        self.high, self.names = high, set(names)
        self.reopen(who, self.sides[who].goal, {"b": ASSUMED} if "b" in names else True)

    @rule(who=WHO, count=st.integers(1, 3), detach=st.booleans())
    def ask(self, who, count, detach):
        side, left = self.sides[who], self.remaining()
        asked = self.allowed(
            left and side.names == self.names, lambda: side.opt.ask(count, detach=detach)
        )
        if not asked:
            return
        assert len(asked) == min(count, left)
        for number in [n for n in self.requeued if not self.inside(self.trials[n].x)]:
            self.finish(self.trials[number], "cancelled")
        for trial in asked:
            assert self.inside(trial.x)
            if self.requeued:
                self.requeued.remove(trial.id)
            else:
                if waiting := [x for x in self.queue if self.inside(x)]:
                    assert trial.x == self.seen(waiting[0])
                    self.queue.remove(waiting[0])
                assert self.enter(trial.x).id == trial.id
            self.trials[trial.id].holder = None if detach else who

    @has_trials
    @rule(who=WHO, pick=PICK, outputs=OUTPUTS, a=st.none() | TENTHS)
    def tell(self, who, pick, outputs, a):
        side, trial = self.sides[who], self.pick(pick, ["pending"])
        if trial.state != "pending":
            self.allowed(False, lambda: side.opt.tell(trial.id, {"cost": 7}))
            return
        x = None if a is None else {"a": a}
        fits = x is None or (self.inside(x) and side.names == self.names)
        if self.allowed(fits, lambda: side.opt.tell(trial.id, outputs, x=x)):
            trial.x |= x or {}
            self.finish(trial, "told", outputs, f"v{who}")

    @has_trials
    @rule(who=WHO, pick=PICK, call=st.sampled_from(["fail", "cancel", "requeue"]))
    def give_up(self, who, pick, call):
        trial, state = self.pick(pick, ["pending"]), {"fail": "failed", "cancel": "cancelled"}
        fits = trial.state in ("pending", state.get(call))
        done = self.allowed(fits, lambda: getattr(self.sides[who].opt, call)(trial.id))
        if done and call == "requeue":
            self.requeued.add(trial.id)
        elif done and trial.state == "pending":
            self.finish(trial, state[call], version=f"v{who}" * (call == "fail"))

    @rule(who=WHO, a=TENTHS, outputs=st.none() | OUTPUTS)
    def add_or_enqueue(self, who, a, outputs):
        side, x = self.sides[who], dict.fromkeys(self.names, a)
        fits = self.inside(x) and side.names == self.names
        if outputs is None:
            if self.allowed(fits, lambda: side.opt.enqueue(x)):
                self.queue.append(x)
        elif self.allowed(fits, lambda: side.opt.add(x, outputs)):
            self.finish(self.enter(x, added=True), "told", outputs, f"v{who}")

    @rule(who=WHO, n=st.integers(0, 3))
    def extend(self, who, n):
        self.sides[who].opt.extend(n)
        self.budget += n

    @has_trials
    @rule(who=WHO, pick=PICK)
    def retract(self, who, pick):
        trial = self.pick(pick, ["told", "failed"])
        fits = trial.state in ("told", "failed", "retracted")
        if self.allowed(fits, lambda: self.sides[who].opt.retract(trial.id, "wrong")):
            trial.state = "retracted"

    @has_trials
    @rule(who=WHO, pick=PICK)
    def retry(self, who, pick):
        side, trial = self.sides[who], self.pick(pick, ["told", "failed"])
        fits = status(trial, side.goal) == "failed" and self.inside(trial.x)
        if self.allowed(fits, lambda: side.opt.retry(trial.id)):
            trial.state = "retried"
            x = {name: trial.x[name] for name in self.names & trial.x.keys()}
            self.requeued.add(self.enter(x, trial.added).id)

    @invariant()
    def every_view_agrees_with_the_model(self):
        for side in self.sides:
            self.compare(side.opt.result(), side.goal)
            assert (side.opt.budget, side.opt.remaining) == (self.budget, self.remaining())
            assert side.opt.done == (self.remaining() == 0)
            assert side.opt.enqueued == [self.seen(x) for x in self.queue if self.inside(x)]
        self.compare(ecp.read_study(self.path).result, self.latest)

    def compare(self, result, goal):
        assert [
            (t.x, t.status, t.outputs, t.outside, t.simulator_version) for t in result.trials
        ] == [
            (self.seen(t.x), status(t, goal), t.outputs, not self.inside(t.x), t.version)
            for t in self.trials
        ]
        assert result.nfev == sum(
            t.state in ("told", "failed") and not t.added for t in self.trials
        )
        counted = [t for t in self.results if status(t, goal) == "complete" and self.inside(t.x)]
        allowed = [t for t in counted if goal[1] is None or t.outputs["load"] <= goal[1]]
        choose = min if goal[0] == "minimize" else max
        best = choose(allowed, key=lambda trial: trial.outputs["cost"], default=None)
        assert (result.best and result.best.id) == (best and best.id)
        assert (result.closest is not None) == bool(counted and not allowed)


# To shrink a failure takes minutes.
Study.TestCase.settings = settings(max_examples=10, stateful_step_count=30, phases=[Phase.generate])
TestStudy = pytest.mark.filterwarnings("ignore:Trial .* has failed")(Study.TestCase)
