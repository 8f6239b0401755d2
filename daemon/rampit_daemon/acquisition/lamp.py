"""The advice as the operator sees and hears it. A dark lamp means do not drop."""

from rampit_schemas.api.answers import Phase
from rampit_schemas.sensors.samples import Output
from rampit_schemas.works.advice import Advice, Signal

HORN_S = 1.0
DARK: frozenset[Output] = frozenset()
_LIGHTS: dict[Signal, frozenset[Output]] = {
    "go": frozenset({"go"}),
    "last": frozenset({"last"}),
    "stop": frozenset({"stop"}),
    "hold": frozenset({"hold"}),
    "measuring": DARK,
    "none": DARK,
}


class AdviceLamp:
    def __init__(self) -> None:
        self._signal: Signal = "none"
        self._horn_until_s = float("-inf")

    def outputs(self, advice: Advice, phase: Phase, now_s: float) -> frozenset[Output]:
        if advice.signal != self._signal and advice.reason != "saving":
            self._signal = advice.signal
            self._horn_until_s = now_s + HORN_S if advice.signal in ("stop", "hold") else float("-inf")
        lit = _LIGHTS[advice.signal]
        # "Leave it lying" is for the blow to come; lit too early, it would keep the rammer down.
        if advice.shot and not (advice.drop_m and phase == "lying"):
            lit |= {"shot"}
        return lit | {"horn"} if now_s < self._horn_until_s else lit
