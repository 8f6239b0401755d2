import gc

import pytest
from hypothesis.internal.conjecture import providers

from rampit_services.http import client
from rampit_tui import view
from rampit_tui.actions import context
from tests.steady_loop import SteadyLoop
from tests.stores import office, store

__all__ = ["office", "store"]


def pytest_asyncio_loop_factories():
    return {"steady": SteadyLoop}


@pytest.fixture(autouse=True)
def _same_examples(monkeypatch):
    """Hypothesis also draws the constants of whatever modules earlier tests have loaded, seed or no seed."""
    monkeypatch.setattr(providers, "_get_local_constants", providers.Constants)


@pytest.fixture(autouse=True)
def _thaw():
    """A daemon freezes what it has loaded, which in a test is the whole of pytest."""
    yield
    gc.unfreeze()


@pytest.fixture(autouse=True)
def _patient_terminal(monkeypatch):
    """Daemon and terminal share a process here, and its pauses neither lose the link nor age an answer."""
    for module, wait in ((view, "STALE_AFTER_S"), (client, "_SILENCE_S"), (context, "CATCH_UP_S")):
        monkeypatch.setattr(module, wait, 120.0)
    monkeypatch.setattr(view, "_SHOWN_S", {tone: 30 * shown_s for tone, shown_s in view._SHOWN_S.items()})
