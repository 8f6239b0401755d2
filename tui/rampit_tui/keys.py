"""Key presses as they are meant, whatever the layout or Caps Lock, and without a hand's repeats."""

import time

_RUSSIAN = dict(zip("QWERTYUIOPASDFGHJKLZXCVBNM", "ЙЦУКЕНГШЩЗФЫВАПРОЛДЯЧСМИТЬ", strict=True))
QUIET_S = 0.8


def any_layout(key: str) -> str:
    """Textual's names for the key that is marked so."""
    if key not in _RUSSIAN:
        return key.lower()
    return ",".join((key.lower(), key, _RUSSIAN[key].lower(), _RUSSIAN[key]))


class RepeatFilter:
    """Tells a press that was meant from that of a shaking hand, or of a glove that holds the key down."""

    def __init__(self) -> None:
        self._pressed_s: dict[str, float] = {}

    def is_repeat(self, name: str) -> bool:
        """Every press starts the wait anew, so a key held down counts once however long it is held."""
        before_s, self._pressed_s[name] = self._pressed_s.get(name), time.monotonic()
        return before_s is not None and self._pressed_s[name] - before_s < QUIET_S
