"""What happens to a study file when it is opened with a definition of the caller's."""

import json
from collections.abc import Mapping
from typing import Any

from ecp.errors import StorageError
from ecp.goal import Goal
from ecp.space import as_space
from ecp.storage import holders
from ecp.storage.codec import load_space
from ecp.storage.database import Database
from ecp.storage.definition import check_same_study
from ecp.storage.goals import load_goal
from ecp.storage.migration import migrate
from ecp.storage.revision import revise
from ecp.storage.tables import has_results, read_entry, write_text


def upgrade(database: Database) -> None:
    """Bring a study to the present format, unless that would cost a run its next result."""
    if not database.is_outdated():
        return
    if holders.alive(database.path):
        raise StorageError(
            f"{database.path} is in use by an earlier release of ecp, which could not record its "
            "results in this release's format. Let that run end, or stop it, and try again."
        )
    migrate(database)


def read_definition(database: Database) -> tuple[dict[str, Any], Any, Goal]:
    """A study's definition, and from it the space as users write it, and the goal."""
    definition = read_entry(database, "definition")
    try:
        space = load_space(definition["space"])
        as_space(space)
        return definition, space, load_goal(definition)
    except (TypeError, ValueError, LookupError, AttributeError) as error:
        raise database.damaged(f"its definition is unreadable: {error}") from None


def reconcile(
    database: Database, given: Mapping[str, Any], values: Mapping[str, Any] | None
) -> bool:
    """Check that the study is the `given` one, or with `values`, revise it. Say if it changed."""
    saved = read_definition(database)[0]
    if values is None:
        check_same_study(database.path, comparable(database, saved, given), given)
        return False
    revised = revise(database, saved, given, values)
    write_text(database, "definition", json.dumps(revised))
    return json.dumps(revised) != json.dumps(saved)


def comparable(
    database: Database, saved: Mapping[str, Any], given: Mapping[str, Any]
) -> Mapping[str, Any]:
    """The definition to compare with. Until there is a result, results may change their kind."""
    changes_kind = bool(saved["goal"]["objectives"]) != bool(given["goal"]["objectives"])
    if changes_kind and not has_results(database):
        return {**given, "space": saved["space"]}
    return saved
