"""Whose goal a study file's scores follow, when optimizers with different goals share it.

The study's goal is that of the last optimizer to open it. Any reader can apply that to any outputs,
unless it has a function. Then whoever tells outputs must make their own goal the study's.
"""

import json
from typing import Any

from ecp.goal import Goal
from ecp.storage.database import Database
from ecp.storage.goals import dump_goal
from ecp.storage.tables import Tables, score_of, write_text
from ecp.trial import Trial, told_outputs


class StoredScores:
    """Compares one edition of a study with an optimizer's goal, and brings it into line.

    Attributes:
        is_own: Whether the study's goal is written as the optimizer's is.
        by_function: Whether the study's goal has a function.
    """

    def __init__(self, definition: dict[str, Any], stored: Goal, own: Goal) -> None:
        self._definition, self._own = definition | dump_goal(own), own
        self.is_own, self.by_function = self._definition == definition, stored.has_function
        self._differing: list[Trial[Any]] = []

    @property
    def by_another_function(self) -> bool:
        """Whether the scores show that, as the name of a function need not."""
        return bool(self._differing) and self._own.has_function

    def compare(self, recorded: Trial[Any], own: Trial[Any]) -> None:
        """Take note of a trial as the file has it, and as the optimizer scores it."""
        scored = self._own.aims and told_outputs(own) is not None
        if scored and score_of(own) != score_of(recorded):
            self._differing.append(own)

    def write(self, database: Database, tables: Tables[Any], *, claim: bool) -> bool:
        """Mend the scores of the optimizer's goal, which with `claim` becomes the study's.

        Return whether other optimizers must read the study anew.
        """
        changed = claim and not self.is_own
        if changed:
            write_text(database, "definition", json.dumps(self._definition))
            self.is_own, self.by_function = True, self._own.has_function
        if self._differing and self.is_own and (claim or not self.by_function):
            while self._differing:
                tables.write_score(self._differing.pop())
            changed |= self.by_function
        return changed
