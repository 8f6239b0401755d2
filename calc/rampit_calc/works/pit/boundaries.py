"""Where a key that was not pressed belongs among the shots between two blows. Their depths tell."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from rampit_schemas.records import Record
from rampit_schemas.records.blows import Blow, LevelShot
from rampit_schemas.works.pit import Pit, PitShot

_RISEN_M = 0.05  # more than soil that falls from the walls
_AT_THE_FLOOR_M = 0.05
_OTHER_HEIGHT_M = 0.02


class ShotBetweenBlows(NamedTuple):
    """`known_m` is the stage's last depth before it, and `same_bottom` that no blow has fallen since."""

    shot: PitShot
    known_m: float | None
    same_bottom: bool
    level_moved: bool
    repeated: bool


def on_new_surface(seen: ShotBetweenBlows) -> bool:
    depth_m = seen.shot.depth_m
    return depth_m is not None and seen.known_m is not None and depth_m < seen.known_m - _RISEN_M


def at_next_pit(seen: ShotBetweenBlows) -> bool:
    """A pile's last shot is at the floor too, but no higher than the depth before it."""
    depth_m = seen.shot.depth_m
    if depth_m is None or seen.level_moved or on_new_surface(seen):
        return True
    return depth_m < _AT_THE_FLOOR_M and (seen.repeated or seen.known_m is None)


def on_other_rammer(seen: ShotBetweenBlows) -> bool:
    depth_m = seen.shot.depth_m
    if depth_m is None or seen.known_m is None or not seen.same_bottom:
        return False
    return abs(depth_m - seen.known_m) > _OTHER_HEIGHT_M


def boundary(
    pit: Pit, records: Sequence[Record], blows: int, is_beyond: Callable[[ShotBetweenBlows], bool]
) -> int:
    """Among the corrected `records` after so many blows, the place of the first shot beyond, or blow."""
    places = [*(k for k, record in enumerate(records) if isinstance(record.body, Blow)), len(records)]
    start, end = places[blows - 1] if blows else -1, places[blows]
    return next((k for k, seen in _shots(pit, records[:end]) if k > start and is_beyond(seen)), end)


def _shots(pit: Pit, records: Sequence[Record]) -> Iterator[tuple[int, ShotBetweenBlows]]:
    shots, blows = {shot.seq: shot for shot in pit.shots}, {blow.seq: blow for blow in pit.blows}
    new_surfaces = {stage.seq for stage in pit.stages if stage.kind in ("portion", "turn")}
    known_m, same_bottom, repeated = None, False, False
    set_ups: list[int | None] = []
    for place, record in enumerate(records):
        if record.seq in new_surfaces:
            known_m = None
        elif blow := blows.get(record.seq):
            same_bottom, repeated = blow.sensor_depth_m is not None, False
            known_m = blow.sensor_depth_m if same_bottom else known_m
        elif shot := shots.get(record.seq):
            moved = isinstance(record.body, LevelShot) and set_ups[-1:] not in ([], [record.ref])
            yield place, ShotBetweenBlows(shot, known_m, same_bottom, moved, repeated)
            set_ups += [record.ref] * isinstance(record.body, LevelShot)
            if shot.depth_m is not None:
                known_m, same_bottom, repeated = shot.depth_m, True, True
