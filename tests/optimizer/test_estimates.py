"""A noisy study's best is whatever the estimate favours, worked out only when it is needed."""

import numpy as np
import pytest

import ecp
from ecp.emulator import verdict
from tests.support import make


@pytest.fixture
def calls(monkeypatch):
    """The estimate is replaced by one that favours the last row, and gives its cost."""

    def favoured(table):
        calls.append(count := len(table.costs))
        return [verdict.Favourite(count - 1, table.costs[-1], np.array([0.25]), table.outputs[-1])]

    calls = []
    monkeypatch.setattr(verdict, "favoured", favoured)
    return calls


@pytest.mark.parametrize("objective", ["y", lambda outputs: outputs["y"]])
def test_the_best_is_estimated_once_for_each_result(tmp_path, calls, objective):
    opt = make(objective=objective, noisy=True, storage=tmp_path / "study.db")
    assert opt.best is None
    for y in (1, None, 2, 3):
        last = opt.tell(opt.ask(), {"y": y})
    assert calls == []
    for result in (opt.result(), ecp.read_study(tmp_path / "study.db").result):
        assert (result.best, result.front, result.fun, result.error) == (last, (last,), 3, 0.25)
        assert result.outputs == {"y": 3}
    assert (opt.best, calls) == (last, [3, 3])
    opt.retract(last)
    assert opt.result().fun == 2
