"""A page that an open copy can follow, and the pulse beside it. follow.js is the other end."""

import contextlib
import json
import os
import shutil
import threading
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from urllib.parse import quote

from ecp.report.markup import data, show_time
from ecp.report.page import assemble
from ecp.report.subject import Section

BEAT = 1.0
"""Seconds between pulses, and between an open page's looks at them."""

SILENCE = 10.0
"""Seconds without a pulse, after which a page is not live. Fewer, and a busy machine seems dead."""


class LivePage:
    """The files of a watched page. Each is replaced whole, so that no reader sees half of one.

    Attributes:
        problem: Why the page is out of date, if it is. The pulse carries that to the reader.
    """

    def __init__(self, path: Path, title: str) -> None:
        self.path, self._title, self.problem = path, title, ""
        self.pulse = path.with_name(f"{path.name}.live.js")
        self._parts: Mapping[Section, str] | None = None
        self._edition = 0

    def publish(self, parts: Mapping[Section, str]) -> None:
        """Write a new edition, unless the page is there and says the same."""
        if parts == self._parts and self.path.exists():
            return
        now = time.time()
        # Editions rise from one watcher to the next, and also if the clock is set back.
        edition, written = max(int(1000 * now), self._edition + 1), show_time(now)
        settings = {"edition": edition, "written": written, "beat": BEAT, "silence": SILENCE}
        follower = data("watch-data", settings | {"pulse": quote(os.fsencode(self.pulse.name))})
        # Only a script that has heard the pulse may say more.
        follower += f'<p id="watch">Last updated {written}.</p>'
        _replace(self.path, assemble(parts, self._title, follower))
        self._parts, self._edition = parts, edition

    def beat(self) -> None:
        """Say that the watcher is alive, and which edition is the latest."""
        pulse = {"time": time.time(), "edition": self._edition, "problem": self.problem}
        if self._edition:
            with contextlib.suppress(OSError):  # the page will say that it is not live
                _replace(self.pulse, f"pulse({json.dumps(pulse)});\n")

    @contextlib.contextmanager
    def beating(self) -> Iterator[None]:
        """Keep up the pulse from a thread, since a large study takes long to draw."""

        def keep_beating() -> None:
            while not stop.wait(BEAT):
                self.beat()

        stop, heart = threading.Event(), threading.Thread(target=keep_beating, daemon=True)
        heart.start()
        try:
            yield
        finally:
            stop.set()
            heart.join()
            self.pulse.unlink(missing_ok=True)


def _replace(path: Path, text: str) -> None:
    path = path.resolve()  # a link stays a link
    draft = path.with_name(f"{path.name}.part")
    try:
        draft.write_text(text, encoding="ascii")
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
