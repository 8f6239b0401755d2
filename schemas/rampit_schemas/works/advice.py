"""What the crane operator should do next."""

from typing import Literal

from rampit_schemas.base import Extension, Model

Signal = Literal["go", "last", "stop", "measuring", "hold", "none"]
AdviceReason = Literal[
    # go, last
    "short_of_depth",
    "depth_estimated",
    "short_of_refusal",
    "short_of_count",
    "until_told",
    # stop
    "depth_reached",
    "refusal_reached",
    "count_reached",
    "shot_needed",
    "dug_out",
    # measuring
    "awaiting_pick_up",
    "saving",
    # hold
    "shot_due",
    "held",
    # none
    "no_pit",
    "no_data",
    "cannot_record",
]


class StoredAdvice(Model):
    """What a blow's record keeps of the advice that it was struck on."""

    signal: Signal
    reason: AdviceReason
    drop_m: float | None = None
    shot: bool = False


class Advice(Extension, StoredAdvice):
    """`drop_m` comes with go and last. `shot` means that the rammer is to be left lying for the level."""


class Forecast(Model):
    """Blows and minutes to the end of the stage, each with its likely range."""

    blows: int
    blows_low: int
    blows_high: int
    minutes: float | None = None
    minutes_low: float | None = None
    minutes_high: float | None = None
