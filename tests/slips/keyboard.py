"""Stands between the crew and the rig, and lets the slips befall the entries.

`work` is what a faultless hand would have entered, in the true order. `journal` is what the rig took.
"""

from copy import deepcopy
from dataclasses import dataclass, field

from rampit_calc.detector import Impact
from tests.slips.catalogue import ON_VALUES, wrong_digit

SIGNED = {"author": "Engineer", "reason": "a slip"}
_OTHERS = {
    "kind": {"begin_pit": ("plain", "cross", "widened"), "begin_stage": ("ram", "turn", "portion", "finish")},
    "rammer": {"begin_pit": ("spare",)},
    "outcome": {"close_pit": ("left", "abandoned")},
    "thawed": {"open_shift": (False, True)},
}


@dataclass(eq=False)
class Step:
    """One thing that truly happened: a command to enter, or an event of the sensors."""

    t_s: float
    command: dict | None = None
    event: object = None
    advice: object = None
    drop_m: float | None = None
    taken: list = field(default_factory=list)

    @property
    def do(self):
        return self.command["do"] if self.command else "impact" if isinstance(self.event, Impact) else "lift"

    @property
    def is_blow(self):
        return self.do in ("impact", "add_blow")


@dataclass(eq=False)
class Taken:
    """A step as the rig took it, and the pit that was open then."""

    step: Step
    command: dict | None
    seq: int | None
    pit_id: int | None
    t_s: float


@dataclass
class _Held:
    step: Step
    blows: int
    until_any_entry: bool


class Keyboard:
    def __init__(self, rig, order, slips):
        self._rig, self._order, self._slips = rig, order, slips
        self.work, self.journal, self.story = [], [], []
        self.moment, self.pit_before, self.undone = 0.0, None, False
        self._held, self._ahead = [], {}

    @property
    def out_of_step(self):
        """The crew has done what the rig has not been told, or the other way about."""
        return bool(self._ahead or any(not held.step.taken for held in self._held))

    def due(self, entry, *operators):
        """The slip that is to befall this entry now."""
        for slip in self._slips:
            fits = entry and slip.target.entry == entry and (not operators or slip.operator in operators)
            if fits and not slip.happened and slip.at <= self.moment:
                return slip
        return None

    def enter(self, entry, command, advice=None, drop_m=None):
        self._rig.clock.advance(5)
        step = Step(self._rig.clock.monotonic(), command, None, advice, drop_m)
        self.work.append(step)
        self._release(lambda held: held.step.do == step.do != "add_blow" or step.do == "close_shift")
        waiting = list(self._held)
        if early := self._ahead.pop(step.do, None):
            for taken in early.taken:
                taken.step = step
            step.taken = early.taken
        if not step.taken:
            self._slip_or_send(entry, step)
        self._release(lambda held: held in waiting and held.until_any_entry)
        if step.is_blow:
            self._count_blow(waiting)
        return step

    def enter_as(self, command, typed):
        self.work.append(step := Step(self._rig.clock.monotonic(), command))
        self.send(step, typed)

    def ahead(self, command):
        """Keys in now what is still to be done."""
        self._ahead[command["do"]] = step = Step(self._rig.clock.monotonic(), command)
        self.send(step, command)

    def sense(self, *events):
        steps = [Step(event.t_s, None, event, advice) for event, advice in events]
        for step, seq in zip(steps, self._rig.sense(*events), strict=True):
            self._took(step, None, seq, self._open_id())
        self.work += steps
        if steps[-1].do == "lift":
            self._count_blow(list(self._held))

    def send(self, step, command):
        if command["do"] == "begin_pit" and self.pit_before and self._open_id() == self.pit_before:
            self._rig.send({"do": "close_pit"})
        pit_id = self._open_id()
        records = self._rig.send(command, step.advice)
        fate = (
            f"REFUSED {self._rig.refusal}"
            if records is None
            else f"#{records[0].seq}"
            if records
            else "no record"
        )
        self.tell(f"{command} -> {fate}")
        if records:
            own = next((r for r in records if r.origin != "daemon"), records[0])
            self._took(step, command, own.seq, self._open_id() if step.do == "begin_pit" else pit_id)
        return records is not None

    def tell(self, words):
        self.story.append(words)

    def flush(self):
        self._release(lambda held: True)

    def _open_id(self):
        pit = self._rig.site_state.open_pit
        return pit and pit.id

    def _took(self, step, command, seq, pit_id):
        step.taken.append(taken := Taken(step, command, seq, pit_id, self._rig.clock.monotonic()))
        self.journal.append(taken)

    def _count_blow(self, waiting):
        for held in waiting:
            held.blows -= 1
        self._release(lambda held: held.blows <= 0)

    def _release(self, is_due):
        for held in [held for held in self._held if is_due(held)]:
            self._held.remove(held)
            self.send(held.step, held.step.command)

    def _slip_or_send(self, entry, step):
        slip, command = self.due(entry), step.command
        if slip is None or slip.operator == "early" or not _has(command, slip):
            self.send(step, command)
            return
        slip.happened = True
        self.tell(f"SLIP {slip.name}")
        match slip.operator:
            case "skipped":
                pass
            case "late" | "reordered" | "in the pit before":
                late = slip.operator != "reordered"
                self._held.append(_Held(step, slip.rng.randint(1, 4) if late else 1, not late))
            case "again later":
                self.send(step, command)
                self._held.append(_Held(step, slip.rng.randint(1, 3), False))
            case "doubled" | "again, wrong":
                self.send(step, command)
                again = command if slip.operator == "doubled" else self._spoilt(command, slip)
                if self.send(step, again) and len(step.taken) == 2:
                    self._undo(step, slip)
            case "false start":
                self.send(step, command | {"pit": self._order.rows[1]["pit"]})
                self.send(Step(0, leave := {"do": "close_pit", "outcome": "left"}), leave)
                self.send(step, command)
            case _:
                if not self.send(step, self._spoilt(command, slip)) or self._undo(step, slip):
                    self.send(step, command)

    def _undo(self, step, slip):
        """Sometimes the foreman sees it at once."""
        if not (slip.undone and step.taken):
            return False
        undone = self._rig.send({"do": "undo", "record": step.taken[-1].seq} | SIGNED) is not None
        self.tell(f"undo -> {'done' if undone else f'REFUSED {self._rig.refusal}'}")
        if undone:
            self.journal.remove(step.taken.pop())
            self.undone = True
        return undone

    def _spoilt(self, command, slip):
        spoilt, rng = deepcopy(command), slip.rng
        holder, key = _place(spoilt, slip.target.field)
        value = holder[key]
        change = ON_VALUES.get(slip.operator) or rng.choice((wrong_digit, ON_VALUES["decimetre"]))
        if key == "pit":
            job, _, place = value.rpartition("-")
            other = rng.choice(self._order.rows[1:])["pit"]
            holder[key] = other if slip.operator == "other" else f"{job}-{change(int(place), rng):.0f}"
        elif slip.operator == "other":
            holder[key] = rng.choice([other for other in _OTHERS[key][command["do"]] if other != value])
            if command["do"] == "begin_stage":
                spoilt = {"do": "begin_stage", "kind": holder[key]}
        elif isinstance(value, list):  # a misread figure spoils one point, and a wrong habit all
            one = rng.randrange(len(value)) if slip.operator in ("digit", "transposed") else None
            state = rng.getstate()
            for k in range(len(value)) if one is None else (one,):
                rng.setstate(state)
                value[k] = change(value[k], rng)
        else:
            holder[key] = change(value, rng)
        return spoilt


def _place(command, path):
    *steps, key = path.split(".")
    for step in steps:
        command = command[int(step) if step.isdigit() else step]
    return command, key


def _has(command, slip):
    if not slip.target.field:
        return True
    holder, key = _place(command, slip.target.field)
    return key in holder
