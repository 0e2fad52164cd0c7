"""Read a page as it is written, or as a browser leaves it."""

import json
import os
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

# In CI, a missing browser must fail these tests, and not pass them by.
needs_chromium = pytest.mark.skipif(
    not shutil.which("chromium") and os.environ.get("CI") != "true", reason="needs Chromium"
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.data = [], [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        if self.tags and self.tags[-1][1].get("id") == "data" and text.strip():
            self.data = json.loads(text)
        self.texts.append(text)

    def count(self, name):
        return sum(tag == name for tag, _ in self.tags)


def browse(html, folder):
    (folder / "page.html").write_text(html)
    flags = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update", "--dump-dom"),
        f"--user-data-dir={folder / 'profile'}",
        *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]
    command = ["chromium", *flags, (folder / "page.html").as_uri()]
    return Page(subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout)
