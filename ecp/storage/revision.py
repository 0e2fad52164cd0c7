"""Gives a study another space, within the caller's transaction."""

import copy
import json
import math
from collections.abc import Mapping
from typing import Any

from ecp.checks import describe, plain_json
from ecp.space import Integer, Real, Space, as_space
from ecp.storage.codec import load_space
from ecp.storage.database import Database
from ecp.storage.definition import differences
from ecp.storage.placement import Placement, by_name
from ecp.storage.tables import count_trials


def revise(
    database: Database,
    definition: dict[str, Any],
    given: Mapping[str, Any],
    values: Mapping[str, Any],
) -> dict[str, Any]:
    """The definition with the `given` space.

    `values` has what an added parameter was before, and what a dropped one is from now on. To
    give another value later corrects the first.
    """
    revised = copy.deepcopy(definition)
    before, now = by_name(definition["space"]), by_name(given["space"])
    values, space = plain_json(dict(values), "revise"), as_space(load_space(given["space"]))
    assumed, fixed = revised["assumed"], revised["fixed"]
    added = [name for name in now if name not in before or _when(before[name]) != _when(now[name])]
    known = set(before).union(*(by_name(earlier["space"]) for earlier in revised["revisions"]))

    for name in before.keys() - now.keys():
        if "fidelities" in before[name]:  # or a coarse value could become the best
            fixed[name] = before[name]["fidelities"][-1]
    for name, value in values.items():
        if name in now:
            _check_kind(space, name, value)
            if name not in added and assumed.get(name):
                assumed[name][-1][1] = value
        elif name in known:
            fixed[name] = value
        else:
            raise ValueError(
                f"revise gives a value for {name!r}, which is no parameter of the study, before "
                "or after. Name one that is added or dropped."
            )

    count = count_trials(database)
    for name in added:
        held = ({name: fixed.pop(name)} if name in fixed else {}) | values
        if name in held:
            assumed.setdefault(name, []).append([count, held[name]])
    placement = Placement(space, revised)
    for name in added:
        if _is_lacking(database, placement, name, is_new=name not in before):
            change = "exists in more cases now" if name in before else "is new"
            raise ValueError(
                f"Parameter {name!r} {change}, and the trials so far do not say what it was. Give "
                f"the value that it had, as in revise={{{name!r}: ...}}."
            )

    if differences(definition, given):
        earlier = {key: definition[key] for key in ("space", "direction")}
        revised["revisions"].append(earlier | {"trials": count})
        revised["space"] = given["space"]
    return revised


def _check_kind(space: Space[Any], name: str, value: Any) -> None:
    """A value may lie outside its dimension, but a range has no use for text."""
    is_number = isinstance(value, int | float) and math.isfinite(value)
    if isinstance(space.dimensions[name], Real | Integer) and not is_number:
        raise TypeError(f"revise: the value of {name!r} must be a number, not {describe(value)}.")


def _when(entry: Any) -> Any:
    return entry.get("when") if isinstance(entry, dict) else None


def _is_lacking(database: Database, placement: Placement[Any], name: str, is_new: bool) -> bool:
    """Whether any recorded point needs a value for a parameter, and has none."""
    query = "SELECT x, id FROM trials UNION ALL SELECT x, NULL FROM enqueued"
    rows = database.execute(query).fetchall()
    return any(
        name not in values
        and placement.exists(name, values)
        and (is_new or not placement.is_dropped(values))
        for values in (placement.completed(json.loads(x), number) for x, number in rows)
    )
