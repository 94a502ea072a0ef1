from types import SimpleNamespace

from busbridge.planning import budget
from busbridge.settings.planning import SolverSettings


def test_the_budget_starts_once_the_kernels_are_compiled(monkeypatch):
    clock = [0]
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: clock[-1]))
    monkeypatch.setattr(budget, "get_ready", lambda **_: clock.append(60))
    assert budget.Budget(SolverSettings(budget_s=1)).left == 1
    assert clock == [0, 60]
