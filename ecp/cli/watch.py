"""`ecp report --watch`: write a study's page again whenever the study changes."""

import contextlib
import signal
import sys
import time
from collections.abc import Hashable
from pathlib import Path

from ecp.cli.studyfile import is_database, look_at, simulator_version
from ecp.errors import require
from ecp.report.live import LivePage
from ecp.report.page import PASSING, SECTIONS, write
from ecp.report.subject import Section, Subject
from ecp.storage import holders

GLANCE = 0.5
"""Seconds between looks at the study's files. A look takes no lock, and next to no time."""

BUSY_SHARE, IDLE_SHARE = 0.2, 0.02
"""The most of one processor to use while the study changes, and while it does not."""

REREAD, RETRY = 15.0, 2.0
"""The fewest seconds until an unchanged study is read again: its running trials grow older, and
an error may pass."""

_HEADER = 100  # SQLite counts its commits in these bytes, however coarse a file's times are


class Watcher:
    """Keeps a page in step with a study that may be missing, unreadable or another at any time."""

    def __init__(self, study: Path, page: Path) -> None:
        self._study, self.page = study, LivePage(page, study.stem)
        self._seen: object = None
        self._drawn: object = None
        self._parts: dict[Section, str] = {}
        self._read_at = self._cost = 0.0

    def has_news(self) -> bool:
        return self._marks() != self._seen

    def is_due(self) -> bool:
        """Whether there is a reason to read the study, and the last reading has been paid for."""
        rested = time.monotonic() - self._read_at
        if self.has_news():
            return rested >= self._cost * (1 / BUSY_SHARE - 1)
        return rested >= max(RETRY if self.page.problem else REREAD, self._cost / IDLE_SHARE)

    def refresh(self) -> None:
        """Bring the page up to date, or else leave it as it is and say why."""
        start, problem = time.process_time(), ""
        marks = self._marks()  # first, so that a change during the reading is news
        try:
            self._publish(marks[0])
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            problem = str(error)
        self._seen = marks
        self._read_at, self._cost = time.monotonic(), time.process_time() - start
        if problem and problem != self.page.problem:
            print(f"ecp: {problem}\nWaiting for that to change.", file=sys.stderr, flush=True)
        elif self.page.problem and not problem:
            print("The page is up to date.", flush=True)
        self.page.problem = problem
        if not self._parts and not self.page.path.exists():  # something to open meanwhile
            with contextlib.suppress(OSError):
                self.page.publish({})

    def _publish(self, files: Hashable) -> None:
        subject = Subject.of(look_at(self._study), simulator_version(self._study))
        contents = files, subject.simulator_version
        sections = PASSING if contents == self._drawn else SECTIONS
        self._parts, self._drawn = self._parts | write(subject, sections), contents
        self.page.publish(self._parts)

    def _marks(self) -> tuple[Hashable, set[str]]:
        """The state of the study's files, and who is at work: a killed run changes no file."""
        database = self._study
        with contextlib.suppress(OSError):
            database = database if is_database(database) else database.with_suffix(".db")
        return (_mark(self._study), _mark(database)), holders.alive(database.resolve())


def watch(study: Path, page: Path) -> None:
    """Until Ctrl-C, since a run that has ended may be extended, and one that has died resumed."""
    require("matplotlib.figure", extra="plot")  # now, and not at the first result
    watcher = Watcher(study, page := page.absolute())
    with contextlib.ExitStack() as stack:
        holders.remove_dead(page)
        stack.callback(holders.Holder(page).release)
        stack.enter_context(watcher.page.beating())
        former = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, former)
        try:
            watcher.refresh()
            print(f"Watching {study}. Open {page.as_uri()}\nCtrl-C stops.", flush=True)
            while True:
                time.sleep(GLANCE)
                if watcher.is_due():
                    watcher.refresh()
        except KeyboardInterrupt:
            if watcher.has_news() and not watcher.page.problem:
                print("Writing the page a last time. Ctrl-C again skips that.", flush=True)
                watcher.refresh()
            raise


def _mark(path: Path) -> Hashable:
    try:
        with path.open("rb") as file:
            status = path.stat()
            return status.st_ino, status.st_size, status.st_mtime_ns, file.read(_HEADER)
    except OSError:
        return None
