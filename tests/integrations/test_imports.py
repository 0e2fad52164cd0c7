"""An adapter whose package is missing says what to install."""

import importlib
import sys

import pytest


@pytest.mark.parametrize(
    ("adapter", "package"),
    [("scipy", "scipy.optimize"), ("optuna", "optuna"), ("gest", "gest_api")],
)
def test_a_missing_package_names_its_extra(monkeypatch, adapter, package):
    monkeypatch.setitem(sys.modules, package, None)
    monkeypatch.delitem(sys.modules, f"ecp.integrations.{adapter}", raising=False)
    with pytest.raises(ImportError, match=rf"pip install .*\[{adapter}\]"):
        importlib.import_module(f"ecp.integrations.{adapter}")
