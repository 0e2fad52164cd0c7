"""What users have added to a study of an earlier format goes on working after the migration."""

import shutil
import sqlite3
from contextlib import closing

import pytest

import ecp
from tests.storage import recording, recording_bundles

ADDITIONS = """
ALTER TABLE trials ADD COLUMN began TEXT DEFAULT 'Monday';
CREATE INDEX by_value ON trials (value);
CREATE TABLE times (id REFERENCES trials, asked TEXT);
INSERT INTO times VALUES (1, 'by Ann');
CREATE TABLE archive AS SELECT * FROM trials WHERE id < 2;

CREATE VIEW early AS SELECT * FROM "all ""of"" them" UNION SELECT * FROM archive;
CREATE VIEW plain AS SELECT id, value FROM trials WHERE status = 'complete';
CREATE VIEW "all ""of"" them" AS SELECT * FROM trials;
CREATE VIEW stacked AS SELECT count(*) AS trials FROM "all ""of"" them";
CREATE VIEW united AS SELECT trials.* FROM trials UNION ALL SELECT * FROM archive;
CREATE VIEW broken AS SELECT from_an_extension(value) FROM trials;

CREATE TRIGGER copy AFTER UPDATE OF status ON trials BEGIN
    INSERT INTO archive SELECT * FROM trials WHERE id = NEW.id;
    UPDATE trials SET began = 'Friday' WHERE id = NEW.id;
END;
CREATE TRIGGER note INSTEAD OF INSERT ON "all ""of"" them" BEGIN
    INSERT INTO times VALUES (NEW.id, 'by hand');
END;
"""
VIEWS = ("early", "plain", '"all ""of"" them"', "stacked", "united", "archive", "times")


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        cursor = connection.execute(statement)
        return [column for column, *_ in cursor.description or ()], cursor.fetchall()


def old_study(path, format, script):
    """Copy a study to `path`, and return a function that opens it."""
    old = (
        recording.FOLDER / "ecpv2-box.db" if format == 1 else recording_bundles.FOLDER / "number.db"
    )
    with closing(sqlite3.connect(shutil.copy(old, path))) as connection:
        connection.executescript(script)
    if format == 1:
        return lambda: recording.begin("ecpv2", "box", storage=path)
    return lambda: recording_bundles.begin("number", path)


@pytest.mark.parametrize("format", [1, 2])
def test_views_triggers_indexes_and_tables_are_kept(path, format):
    begin = old_study(path, format, ADDITIONS)
    content, answers = path.read_bytes(), [sql(path, f"SELECT * FROM {view}") for view in VIEWS]
    untouched = (
        "SELECT sql FROM sqlite_master WHERE name IN ('plain', 'broken', 'by_value', 'times')"
    )
    texts, trials = sorted(sql(path, untouched)[1]), ecp.read_study(path).result.trials
    assert path.read_bytes() == content

    with begin() as opt:
        assert opt.result().trials == trials
        assert [sql(path, f"SELECT * FROM {view}") for view in VIEWS] == answers
        assert sorted(sql(path, untouched)[1]) == texts
        told = opt.tell(opt.ask(), 0.125 if format == 1 else {"f": 0.125})
    assert ecp.read_study(path).result.trials[told.id].ended == told.ended
    assert (told.id, 0.125) in sql(path, "SELECT * FROM plain")[1]
    assert (told.id, 0.125) in sql(path, "SELECT id, value FROM archive")[1]
    assert sql(path, "SELECT id FROM trials WHERE began = 'Friday'")[1] == [(told.id,)]
    sql(path, 'INSERT INTO "all ""of"" them" (id) VALUES (2)')
    assert (2, "by hand") in sql(path, "SELECT * FROM times")[1]


def test_a_new_column_does_not_make_a_join_ambiguous(path):
    script = """CREATE TABLE notes AS SELECT 1 AS id, 'by Ann' AS asked;
        CREATE VIEW joined AS SELECT asked FROM trials JOIN notes ON trials.id = notes.id"""
    old_study(path, 1, script)().close()
    assert sql(path, "SELECT * FROM joined")[1] == [("by Ann",)]


def test_a_view_that_an_earlier_migration_broke_is_mended(path):
    old_study(path, 2, 'CREATE VIEW first AS SELECT min(id) FROM "old_trials"')().close()
    assert sql(path, "SELECT * FROM first")[1] == [(0,)]


def test_a_study_that_triggers_guard_against_changes_can_be_read(path):
    guard = "CREATE TRIGGER guard BEFORE UPDATE ON study BEGIN SELECT raise(ABORT, 'no'); END"
    old_study(path, 1, guard)
    assert ecp.read_study(path) == ecp.read_study(recording.FOLDER / "ecpv2-box.db")


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("ALTER TABLE trials ADD COLUMN Outputs", "column of your own.*'outputs'.*Rename"),
        (
            """CREATE TABLE log AS SELECT * FROM trials;
            CREATE TRIGGER odd AFTER INSERT ON trials BEGIN
                INSERT INTO log SELECT * FROM trials WHERE rowid = NEW.rowid;
            END""",
            "trigger of your own, 'odd'.*name its columns",
        ),
    ],
)
def test_what_cannot_be_kept_is_named_and_nothing_changes(path, script, message):
    begin = old_study(path, 1, script)
    content = path.read_bytes()
    with pytest.raises(ecp.StorageError, match=message):
        begin()
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    "query",
    [
        "SELECT id FROM trials NATURAL JOIN lab",
        "SELECT id, status AS asked FROM trials WHERE asked = 'complete'",
    ],
)
def test_a_new_column_takes_over_no_name_in_a_view(path, query):
    script = f"CREATE TABLE lab AS SELECT 1 AS id, 'x' AS outputs; CREATE VIEW v AS {query}"
    reopen = old_study(path, 1, script)
    before = sql(path, "SELECT * FROM v")
    reopen().close()
    assert before[1]
    assert sql(path, "SELECT * FROM v") == before


def test_a_study_with_a_users_column_of_a_later_name_can_be_read(path):
    broken = "CREATE VIEW broken AS SELECT * FROM gone"
    old_study(path, 1, f"ALTER TABLE trials ADD COLUMN outputs DEFAULT 'mine'; {broken}")
    assert ecp.read_study(path) == ecp.read_study(recording.FOLDER / "ecpv2-box.db")
