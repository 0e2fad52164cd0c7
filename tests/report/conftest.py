import os
import shutil

import pytest

from ecp.report import render
from tests.report.browser import Browser
from tests.report.pages import prose


@pytest.fixture(scope="session")
def _chromium(tmp_path_factory):
    # In CI, a missing browser must fail these tests, and not pass them by.
    if not shutil.which("chromium") and os.environ.get("CI") != "true":
        pytest.skip("needs Chromium")
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def browser(_chromium):
    _chromium.errors.clear()
    yield _chromium
    _chromium.call("Page.navigate", url="about:blank")
    assert not _chromium.errors


@pytest.fixture
def unpainted(monkeypatch):
    """Pictures are drawn, and spared the painting. The description of each leads to its axes."""
    drawn = {}

    def image(ax, description):
        drawn[description] = ax
        return f"[{description}]"

    for module in ("convergence", "pictures", "slices"):
        monkeypatch.setattr(f"ecp.report.{module}.image", image)
    return drawn


@pytest.fixture
def words(unpainted):
    """A run's page as running text."""
    return lambda run: prose(render(run))
