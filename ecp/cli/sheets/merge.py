"""Enter a sheet's rows in a study: each as a known result, a pending trial's, or a new one."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ecp.cli.sheets.points import Point, is_close, is_near, is_rounded, shares_a_long_number
from ecp.cli.sheets.rows import Row
from ecp.goal import read_outputs
from ecp.optimizer import Optimizer
from ecp.optimizer.corrections import reopen, successor
from ecp.optimizer.lengths import blames_length
from ecp.optimizer.scoring import Scorer
from ecp.trial import EVALUATED, Trial


class Correction(NamedTuple):
    """A row that contradicts its trial."""

    row: Row
    trial: Trial[Point]
    difference: str


class Merger:
    """Enters each row that the study lacks, so that importing twice does no harm.

    Attributes:
        repeats: The rows that were added though a trial has their point, with that trial's id.
    """

    def __init__(self, optimizer: Optimizer[Point], rows: list[Row]) -> None:
        self._optimizer, self._space = optimizer, optimizer.space
        goal = optimizer.result().goal
        self._names, self._scorer, self._is_noisy = goal.names, Scorer(goal), goal.noisy
        self._trials = {t.id: t for t in optimizer.trials if self._is_inside(t)}
        self._pending = {t.id: t for t in self._trials.values() if t.status == "pending"}
        self._asked = {self._space.key(trial.x): trial for trial in self._pending.values()}
        # A retracted result is known too, or the next import of its sheet would bring it back.
        self._known: Counter[Hashable] = Counter()
        self._retracted: Counter[Hashable] = Counter()
        self._evaluated: dict[Hashable, int] = {}
        for trial in self._trials.values():
            if trial.status in (*EVALUATED, "retracted", "retried"):
                key = self._space.key(trial.x)
                self._known[self._identity(key, _result_of(trial))] += 1
                self._retracted[key] += trial.status == "retracted"
                if trial.status in EVALUATED:
                    self._evaluated[key] = trial.id
        named = [(row, self._trials[row.id]) for row in rows if row.id in self._trials]
        # Anybody's table may have a column `id`. Its rows show whether those are the study's.
        self._has_our_ids = 2 * sum(self._is_from(*pair) for pair in named) >= max(len(named), 1)
        self._confirmed = {
            now.id
            for row, trial in named
            if self._agrees(self._standard(row), now := successor(trial, self._trials))
        }
        self.repeats: dict[int, int] = {}

    def lacking(self, rows: Iterable[Row]) -> Iterator[Row | Correction]:
        """The rows that the study does not have."""
        for row in rows:
            try:
                if (found := self._judge(self._standard(row))) is not None:
                    yield found
            except (TypeError, ValueError) as error:
                raise ValueError(f"row {row.number}: {error}") from None

    def enter(self, rows: Iterable[Row]) -> tuple[int, list[Correction]]:
        """Count the new results. Rows that contradict their trials are left to the caller."""
        new, corrections, wrong = 0, [], {}
        for row in self.lacking(rows):
            if isinstance(row, Correction):
                corrections.append(row)
                continue
            trial, new = self._record(row, self._claim(row) if self._pending else None), new + 1
            if row.status == "retracted":
                wrong[trial.id] = str(row.notes.get("reason", ""))
            elif self._evaluated and trial.source == "added" and not self._is_noisy:
                earlier = self._evaluated.get(self._space.key(row.x))
                self.repeats |= {} if earlier is None else {row.number: earlier}
        for reason in dict.fromkeys(wrong.values()):
            self._optimizer.retract([n for n in wrong if wrong[n] == reason], reason)
        return new, corrections

    def replace(self, corrections: list[Correction]) -> list[Trial[Point]]:
        """Retract the trials, and return those that take their places."""
        fresh = reopen(self._optimizer, [correction.trial for correction in corrections])
        return [self._record(c.row, trial) for c, trial in zip(corrections, fresh, strict=True)]

    def _standard(self, row: Row) -> Row:
        """With its point and its outputs as a trial would have them."""
        if len(row.x) < len(self._space.dimensions):  # a fixed or an absent parameter needs no cell
            row = row._replace(x=self._space.check(row.x))
        return row._replace(result=read_outputs(row.result)) if type(row.result) is dict else row

    def _judge(self, row: Row) -> Row | Correction | None:
        """`None` if the study has the row already."""
        if not self._trials and row.status == "complete":
            return row
        named = self._trials.get(-1 if row.id is None else row.id)
        now = named and successor(named, self._trials)
        is_outdated = now is not named and row.status != "retracted"
        if is_outdated:  # its derived values are still those of the trial that was replaced
            row = row._replace(derived={})
        if trial := now if is_outdated else named:
            row = self._with_digits_of(trial, row)
        is_bare = row.status == "retracted" and row.result is None  # as a plain export has it
        if is_bare and self._retracted[key := self._space.key(row.x)]:
            self._retracted[key] -= 1
            return None
        is_bygone = is_outdated and named is not None and self._agrees(row, named)
        if not is_bygone and self._take_known(row):
            return None
        disowned = row.status == "failed" and not blames_length(str(row.notes.get("reason")))
        if disowned and isinstance(row.result, dict) and self._scorer.can_use(row.result):
            # The numbers beside a failure are often stand-ins, such as 0, which would be the best.
            notes = {"reason": "its status was failed"} | row.notes
            return self._judge(row._replace(result=None, notes=notes))
        if now and row.status != "retracted" and self._contradicts(row, now):
            self._confirmed.add(now.id)  # any further row with its id is a repeat
            return Correction(row, now, self._difference(row, now))
        return None if is_bygone and self._take_known(row) else row

    def _with_digits_of(self, trial: Trial[Point], row: Row) -> Row:
        """Give a row back the digits that a spreadsheet has dropped.

        One that the study has to the last digit has lost none. Its id may be another study's.
        """
        if not is_close(row.x, trial.x):
            return row
        is_exact = self._known[self._identity(self._space.key(row.x), row.result)]
        if not self._is_same(row.result, result := _result_of(trial)):
            return row if is_exact else row._replace(x=trial.x)
        for heading, (name, shown) in row.derived.items():
            if trial.value is not None and not any(is_close(shown, v) for v in result.values()):
                raise ValueError(
                    f"its {heading!r} is {shown!r}, and its {name!r} is {result.get(name)!r}. "
                    f"Make the change under {name!r}, from which {heading!r} follows."
                )
        return row if is_exact else row._replace(x=trial.x, result=result)

    def _take_known(self, row: Row) -> bool:
        """Whether the study has this result, and no earlier row stands for it."""
        if not self._known:
            return False
        if is_known := self._known[identity := self._identity(self._space.key(row.x), row.result)]:
            self._known[identity] -= 1
        return bool(is_known)

    def _record(self, row: Row, asked: Trial[Point] | None) -> Trial[Point]:
        optimizer, info, reason = self._optimizer, row.notes.get("info"), row.notes.get("reason")
        optimizer.simulator_version = str(row.notes.get("simulator_version", ""))
        reason = str(reason) if row.result is None and reason else ""
        try:
            if asked is None:
                return optimizer.add(row.x, row.result, info=info, reason=reason)
            if reason and asked.x == row.x:
                return optimizer.fail(asked, reason, info=info)
            return optimizer.tell(asked, row.result, info=info, x=row.x)
        except (TypeError, ValueError) as error:
            raise ValueError(f"row {row.number}: {error}") from None

    def _claim(self, row: Row) -> Trial[Point] | None:
        """The pending trial that a row answers, if any."""
        x, kinds = row.x, self._space.dimensions
        named = self._pending.get(-1 if row.id is None else row.id)
        same = self._asked.get(self._space.key(x))
        is_ours = self._has_our_ids or row.status == "pending"
        if named is not None and named.x == x:
            found = [named]
        elif same is not None and same.id in self._pending:
            found = [same]
        elif named is not None and (is_ours or is_near(x, named.x, kinds)):
            found = [named]
        else:
            found = [trial for trial in self._pending.values() if is_rounded(x, trial.x, kinds)]
        return self._pending.pop(found[0].id) if len(found) == 1 else None

    def _is_from(self, row: Row, trial: Trial[Point]) -> bool:
        """Whether a row shows by its point that its id is this trial's."""
        kinds = self._space.dimensions
        return row.x == trial.x or any(
            shares_a_long_number(row.x, x) or is_rounded(self._standard(row).x, x, kinds)
            for x in (trial.x, trial.asked)
            if x.keys() <= kinds.keys()
        )

    def _agrees(self, row: Row, trial: Trial[Point]) -> bool:
        return is_close(row.x, trial.x) and self._is_same(row.result, _result_of(trial))

    def _contradicts(self, row: Row, trial: Trial[Point]) -> bool:
        """Whether it has the trial's point and another result, or its result and another point."""
        if trial.status not in EVALUATED or trial.id in self._confirmed:
            return False
        kinds = self._space.dimensions
        if is_close(row.x, trial.x) or is_rounded(row.x, trial.x, kinds):
            return True
        is_same = row.result is not None and self._is_same(row.result, _result_of(trial))
        return self._has_our_ids and (is_same or shares_a_long_number(row.x, trial.x))

    def _difference(self, row: Row, trial: Trial[Point]) -> str:
        def entries(result: Any) -> dict[str, Any]:
            results = result if isinstance(result, dict) else {}
            return {n: results.get(n) for n in self._names} or {"the value": result}

        ours, theirs = entries(row.result), entries(_result_of(trial))
        pairs = [(n, ours[n], theirs[n]) for n in ours]
        pairs += [(n, row.x.get(n), trial.x.get(n)) for n in self._space.dimensions]
        return "; ".join(
            f"{name} is {_words(new)}, and was {_words(old)}"
            for name, new, old in pairs
            if not is_close(new, old)
        )

    def _is_inside(self, trial: Trial[Point]) -> bool:
        try:
            return not trial.outside or bool(self._space.check(trial.x))
        except (TypeError, ValueError):
            return False

    def _identity(self, key: Hashable, result: Any) -> Hashable:
        """Equal for equal results at a point. Outputs that the goal does not name do not count."""
        if isinstance(result, dict):
            return key, repr([np.asarray(result.get(name)).tolist() for name in self._names])
        return key, result if result is not None and math.isfinite(result) else None

    def _is_same(self, result: Any, recorded: Any) -> bool:
        if isinstance(result, dict) and isinstance(recorded, dict):
            return all(is_close(result.get(name), recorded.get(name)) for name in self._names)
        return is_close(result, recorded)


def _result_of(trial: Trial[Point]) -> Any:
    return trial.outputs or (trial.former_value if trial.value is None else trial.value)


def _words(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return np.array2string(value, threshold=8, separator=", ")
    return "missing" if value is None else repr(value)
