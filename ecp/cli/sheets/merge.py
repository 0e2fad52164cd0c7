"""Enter a sheet's rows in a study: each as a known result, a pending trial's, or a new one."""

import decimal
import math
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ecp.cli.sheets.rows import Row
from ecp.goal import read_outputs
from ecp.optimizer import Optimizer
from ecp.optimizer.lengths import blames_length
from ecp.optimizer.scoring import Scorer
from ecp.space import Options
from ecp.trial import EVALUATED, Trial

Point = dict[str, Any]

DIGITS_LOST = 1e-6  # relative: what a spreadsheet's display drops
NEAR = 0.05  # of a parameter's range: how far a lab's rounding may move a point


def merge(rows: Iterable[Row], optimizer: Optimizer[Point]) -> int:
    """Enter each row that the study lacks, so that importing twice does no harm. Count those."""
    study, new, wrong = _Study(optimizer), 0, {}
    for row in rows:
        try:
            trial = study.enter(row)
        except (TypeError, ValueError) as error:
            raise ValueError(f"Row {row.number}: {error}") from None
        new += trial is not None
        if trial is not None and row.status == "retracted":
            wrong[trial.id] = str(row.notes.get("reason", ""))
    for reason in dict.fromkeys(wrong.values()):
        optimizer.retract([number for number in wrong if wrong[number] == reason], reason)
    return new


class _Study:
    def __init__(self, optimizer: Optimizer[Point]) -> None:
        self._optimizer, self._space = optimizer, optimizer.space
        goal = optimizer.result().goal
        self._names, self._scorer = goal.names, Scorer(goal)
        self._trials = {t.id: t for t in optimizer.trials if self._is_inside(t)}
        self._pending = {t.id: t for t in self._trials.values() if t.status == "pending"}
        self._asked = {self._space.key(trial.x): trial for trial in self._pending.values()}
        # A retracted result is known too, or the next import of its sheet would bring it back.
        finished = [
            t for t in self._trials.values() if t.status in (*EVALUATED, "retracted", "retried")
        ]
        self._known = Counter(self._identity(t.x, _result_of(t)) for t in finished)

    def enter(self, row: Row) -> Trial[Point] | None:
        """The trial that the row has finished, or `None` if the study has it already."""
        x, result = row.x, row.result
        if len(x) < len(self._space.dimensions):  # a fixed or an absent parameter needs no cell
            x = self._space.check(x)
        if isinstance(result, dict):
            result = read_outputs(result)
        named = self._trials.get(-1 if row.id is None else row.id)
        if named is not None and _close(x, named.x):
            x = named.x
            if self._is_same(result, _result_of(named)):
                result = _result_of(named)
        if self._take_known(x, result):
            return None
        disowned = row.status == "failed" and not blames_length(str(row.notes.get("reason")))
        if disowned and isinstance(result, dict) and self._scorer.can_use(result):
            # The numbers beside a failure are often stand-ins, such as 0, which would be the best.
            notes = {"reason": "its status was failed"} | row.notes
            return self.enter(row._replace(result=None, notes=notes))
        return self._record(row, x, result)

    def _take_known(self, x: Point, result: Any) -> bool:
        """Whether the study has this result, and no earlier row stands for it."""
        if not (self._known and self._known[identity := self._identity(x, result)]):
            return False
        self._known[identity] -= 1
        return True

    def _record(self, row: Row, x: Point, result: Any) -> Trial[Point]:
        optimizer, info, reason = self._optimizer, row.notes.get("info"), row.notes.get("reason")
        optimizer.simulator_version = str(row.notes.get("simulator_version", ""))
        asked = self._claim(row, x) if self._pending else None
        reason = str(reason) if result is None and reason else ""
        if asked is None:
            return optimizer.add(x, result, info=info, reason=reason)
        if reason and asked.x == x:
            return optimizer.fail(asked, reason, info=info)
        return optimizer.tell(asked, result, info=info, x=x)

    def _claim(self, row: Row, x: Point) -> Trial[Point] | None:
        """The pending trial that a row answers, if any."""
        named = self._pending.get(-1 if row.id is None else row.id)
        same = self._asked.get(self._space.key(x))
        if named is not None and named.x == x:
            found = [named]
        elif same is not None and same.id in self._pending:
            found = [same]
        elif named is not None and (row.status == "pending" or self._is_near(x, named.x)):
            found = [named]
        else:
            rounded = [t for t in self._pending.values() if _is_rounded(x, t.x)]
            found = [trial for trial in rounded if self._is_near(x, trial.x)]
        return self._pending.pop(found[0].id) if len(found) == 1 else None

    def _is_near(self, x: Point, asked: Point) -> bool:
        return all(
            x[name] == asked[name]
            or (
                not isinstance(kind, Options)
                and abs(kind.encode(x[name]) - kind.encode(asked[name])) <= NEAR
            )
            for name, kind in self._space.dimensions.items()
            if name in x and name in asked
        )

    def _is_inside(self, trial: Trial[Point]) -> bool:
        try:
            return not trial.outside or bool(self._space.check(trial.x))
        except (TypeError, ValueError):
            return False

    def _identity(self, x: Point, result: Any) -> Hashable:
        """Equal for equal results at a point. Outputs that the goal does not name do not count."""
        if isinstance(result, dict):
            outputs = (np.asarray(result.get(name)).tolist() for name in self._names)
            return self._space.key(x), repr(list(outputs))
        return self._space.key(x), result if result is not None and math.isfinite(result) else None

    def _is_same(self, result: Any, recorded: Any) -> bool:
        if isinstance(result, dict) and isinstance(recorded, dict):
            return all(_close(result.get(name), recorded.get(name)) for name in self._names)
        return _close(result, recorded)


def _result_of(trial: Trial[Point]) -> Any:
    return trial.outputs or (trial.former_value if trial.value is None else trial.value)


def _close(a: Any, b: Any) -> bool:
    """Whether two things are the same, but for the last digits of their numbers."""
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_close(a[name], b[name]) for name in a)
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b, rel_tol=DIGITS_LOST)
    return type(a) is type(b) and bool(np.all(np.shape(a) == np.shape(b) and a == b))


def _is_rounded(x: Point, asked: Point) -> bool:
    """Whether each number is the asked one, to as many digits as it shows."""

    def agrees(shown: Any, exact: Any) -> bool:
        if type(shown) not in (int, float) or type(exact) not in (int, float):
            return bool(shown == exact)
        place = int(decimal.Decimal(repr(shown)).normalize().as_tuple().exponent)
        return bool(abs(shown - exact) <= 0.5 * 10.0**place)

    return x.keys() == asked.keys() and all(agrees(x[name], asked[name]) for name in x)
