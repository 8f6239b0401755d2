import pytest

from rampit_tui import keys
from tests.rigs import bare_site


@pytest.fixture(autouse=True)
def _quick_hands(monkeypatch):
    """Tests press keys faster than any hand. Those about repeated keys put a wait back."""
    monkeypatch.setattr(keys, "QUIET_S", 0.0)
    monkeypatch.setenv("TERM", "xterm-256color")
    monkeypatch.delenv("NO_COLOR", raising=False)


@pytest.fixture
def by_hand(tmp_path):
    """Opens a daemon on a rig with no instruments."""
    return bare_site(tmp_path)
