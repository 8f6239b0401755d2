"""An engineer who knows what truly happened puts a finished pit's record right, by the commands alone."""

from itertools import takewhile

from tests.slips.keyboard import SIGNED

_READINGS = ("take_shot", "type_depth")
_DESIGN = ("depth_m", "floor_level_m", "kind", "stone_m3")
_CONDITIONS = ("air_c", "thawed", "moisture_pct")


def _stage_of(key):
    return key.command["kind"], key.command.get("dug_out")


def _value(reading):
    return {key: reading[key] for key in ("readings_m", "depth_m") if key in reading}


class Engineer:
    """`work` are the steps of the faultless record. `refused` lists the corrections that were not taken."""

    def __init__(self, rig, keys, work, pit_id):
        self._rig, self._keys, self._work, self._id = rig, keys, work, pit_id
        self.refused, self.commands = [], []
        self._seqs = {step: step.taken[0].seq for step in work if step.taken}
        self._begun = next(step for step in work if step.do == "begin_pit")
        self._seqs[self._begun] = pit_id

    def mend(self):
        self._beginning()
        self._shifts()
        self._closing()
        self._blows()
        self._stages()
        self._rammers()
        self._station_values()
        self._readings()
        self._station_places()
        self._later_entries()

    def _do(self, do, *, signed=True, **fields):
        records = self._rig.send({"do": do} | fields | (SIGNED if signed else {}))
        self.commands.append(do)
        self._keys.tell(
            f"MEND {do} {fields} -> {f'REFUSED {self._rig.refusal}' if records is None else 'done'}"
        )
        if records is None:
            self.refused.append(f"{do}: {self._rig.refusal}")
        return records and records[0].seq

    def _steps(self, *names):
        return [step for step in self._work if step.do in names]

    def _void(self, taken):
        if taken:
            self._do("void_records", records=[each.seq for each in taken])

    def _beginning(self):
        true = self._begun.command
        *false_starts, typed = self._begun.taken
        for taken in false_starts:
            self._do("cancel_pit", pit_id=taken.pit_id)
        if typed.command["pit"] != true["pit"]:
            self._do("renumber_pit", pit_id=self._id, pit=true["pit"])
        if any(typed.command.get(key) != true.get(key) for key in _DESIGN):
            self._do("correct_design", pit_id=self._id, **{key: true[key] for key in _DESIGN if key in true})

    def _shifts(self):
        for step in self._steps("open_shift"):
            for taken in step.taken:
                if wrong := {
                    key: step.command[key] for key in _CONDITIONS if taken.command[key] != step.command[key]
                }:
                    self._do("correct_shift", record=taken.seq, **wrong)

    def _closing(self):
        closing = self._steps("close_pit")[-1]
        outcome = closing.taken[0].command.get("outcome", "done") if closing.taken else "left"
        if outcome != "done":
            self._do("correct_outcome", pit_id=self._id, outcome="done")

    def _blows(self):
        """Each one once, in this pit, with its true drop."""
        blows = [step for step in self._work if step.is_blow]
        homes = {step: step.taken[0].pit_id for step in blows if step.taken}
        if astray := [self._seqs[step] for step, home in homes.items() if home not in (None, self._id)]:
            self._do("move_blows", first=astray[0], last=astray[-1], to_pit=self._begun.command["pit"])
        if strays := [self._seqs[step] for step, home in homes.items() if home is None]:
            self._do("assign_blows", signed=False, pit_id=self._id, blows=strays)
        after, displaced = self._begun, self._displaced_blows(blows)
        for step in self._work:
            if step.do == "add_blow":
                right = [] if step in displaced else [t for t in step.taken if t.command == step.command][:1]
                self._void([taken for taken in step.taken if taken not in right])
                if not right:
                    self._seqs[step] = self._do("insert_blow", after=self._seqs[after], drop_m=step.drop_m)
                step.taken = right
            if self._seqs.get(step) and (step.is_blow or (step.do == "begin_stage" and self._in_place(step))):
                after = step

    def _displaced_blows(self, blows):
        """Those that were keyed in after a later one, or after the key of the next stage."""
        place = {step: k for k, step in enumerate(self._work)}
        keyed, latest, found = (t.step for t in self._keys.journal if t.step in place), -1, set()
        for step in keyed:
            if step.is_blow and place[step] < latest:
                found.add(step)
            if step.is_blow or (step.do == "begin_stage" and step.taken[0].t_s >= step.t_s):
                latest = max(latest, place[step])
        return found

    def _in_place(self, step):
        return bool(step.taken) and self._follows(step.taken[0]) is self._truly_follows(step)

    def _follows(self, taken):
        """The blow that it comes after in the journal."""
        before = self._keys.journal[: self._keys.journal.index(taken)]
        return next((t.step for t in reversed(before) if t.step.is_blow and t in t.step.taken), None)

    def _truly_follows(self, step, counts=lambda other: other.is_blow):
        return next(filter(counts, reversed(self._work[: self._work.index(step)])), None)

    def _makes_a_bottom(self, step):
        return step.is_blow or step.do == "begin_stage" or step is self._begun

    def _may_be_followed(self, step):
        in_time = bool(step.taken) and step.taken[0].t_s == step.t_s
        return self._makes_a_bottom(step) or (in_time and step.do in ("change_rammer", "set_up_level"))

    def _stages(self):
        keys = self._steps("begin_stage")
        for step in keys:
            right = [taken for taken in step.taken if _stage_of(taken) == _stage_of(step)][:1]
            self._void([taken for taken in step.taken if taken not in right])
            step.taken = right
        for place, step in enumerate(keys, start=2):
            kind, volume_m3 = step.command["kind"], step.command.get("volume_m3")
            blows = self._blows_after(step, until="begin_stage")
            if not step.taken and blows:
                self._do("move_blows", first=blows[0], new_stage=kind, volume_m3=volume_m3)
            elif not step.taken:
                on_dug_bottom = [
                    t.seq for t in self._keys.journal if t.step.t_s > step.t_s and t.step.do in _READINGS
                ]
                self._do("insert_dug_out", pit_id=self._id, before=next(iter(on_dug_bottom), None))
            elif step.taken[0].command.get("volume_m3") != volume_m3:
                self._do("correct_portion", record=step.taken[0].seq, volume_m3=volume_m3)
            self._regroup(step, place, blows)

    def _regroup(self, key, place, blows):
        """By the rig's listing, the blows that stand on the wrong side of this stage's key."""
        stages = self._rig.pit(self._id).stages
        if len(stages) < place:
            return
        earlier = {self._seqs.get(step) for step in self._work[: self._work.index(key)] if step.is_blow}
        for source, target, wanted in ((place - 1, place, blows), (place, place - 1, earlier)):
            if seqs := [blow.seq for blow in stages[source - 1].blows if blow.seq in wanted]:
                self._do("move_blows", first=seqs[0], last=seqs[-1], to_stage=target)
        for stage in self._rig.pit(self._id).stages[place - 1 : place]:
            self._seqs[key] = stage.seq

    def _blows_after(self, step, until=""):
        seqs = []
        for later in self._work[self._work.index(step) + 1 :]:
            if later.do == until:
                break
            if later.is_blow and self._seqs.get(later):
                seqs.append(self._seqs[later])
        return seqs

    def _rammers(self):
        if self._begun.taken[-1].command.get("rammer", "main") != "main":
            self._do("correct_rammer", first=self._blows_after(self._begun)[0], rammer="main")
        for step in self._steps("change_rammer"):
            if self._in_place(step) or not (blows := self._blows_after(step)):
                continue
            if step.taken and step.taken[0].t_s < step.t_s:
                keyed_after = self._follows(step.taken[0]) or self._begun
                self._do("correct_rammer", first=self._blows_after(keyed_after)[0], rammer="main")
            self._do("correct_rammer", first=blows[0], rammer="spare")

    def _station_values(self):
        for step in self._steps("set_up_level"):
            self._void(step.taken[1:])
            for taken in step.taken[:1]:
                if taken.command.get("backsight_m") != step.command.get("backsight_m"):
                    self._do("correct_readings", record=taken.seq, readings_m=[step.command["backsight_m"]])
                if taken.command.get("level_m") != step.command.get("level_m"):
                    self._do("correct_set_up", record=taken.seq, level_m=step.command["level_m"])

    def _station_places(self):
        for step in self._steps("set_up_level"):
            later = self._work[self._work.index(step) + 1 :]
            until_moved = takewhile(lambda other: other.do != "set_up_level", later)
            shot = next((other for other in until_moved if other.do == "take_shot"), None)
            if shot and self._seqs.get(shot) and not (step.taken and step.taken[0].t_s <= shot.t_s - 1):
                given = {key: value for key, value in step.command.items() if key != "do"}
                put_in = self._do(
                    "insert_set_up", before=self._seqs[shot], **({"keyed": "late"} if step.taken else given)
                )
                if not put_in and given:  # no other shot rests on the set-up before, so that can be corrected
                    self._do("correct_set_up", record=self._seqs[shot], **given)

    def _readings(self):
        """One that is put in comes last among those of its bottom, so the later ones are put in anew."""
        pit, missing, wrong = self._rig.pit(self._id), {}, []
        seqs = {blow.number: blow.seq for blow in pit.blows}
        listed_after = {shot.seq: seqs.get(shot.blow) for shot in pit.shots}
        for step in self._steps(*_READINGS):
            true, mark = step.command, self._truly_follows(step, self._may_be_followed)
            placed = [
                t for t in step.taken if t.seq in listed_after and self._is_placed(t, listed_after[t.seq])
            ]
            right = [] if mark in missing.values() else sorted(placed, key=lambda t: t.command != true)[:1]
            self._void([taken for taken in step.taken if taken not in right])
            if not right:
                missing[step] = mark
                continue
            self._seqs[step] = right[0].seq
            wrong += [step] * (right[0].command != true)
        for step in self._steps(*_READINGS):  # in order, since each may rest on those before it
            if step in missing:
                place = {"after": self._seqs.get(missing[step]), "on": step.command.get("on", "rammer")}
                self._seqs[step] = self._do(
                    "insert_reading", pit_id=self._id, **place, **_value(step.command)
                )
            elif step in wrong:
                do = "correct_readings" if step.do == "take_shot" else "correct_depth"
                self._do(do, record=self._seqs[step], **_value(step.command))

    def _is_placed(self, reading, listed_after):
        bottom = self._truly_follows(reading.step, self._makes_a_bottom)
        if reading.command.get("on") == "floor":
            return True
        if bottom.is_blow:
            return listed_after == self._seqs.get(bottom)
        return listed_after is None and (bottom is not self._begun or self._follows(reading) is None)

    def _later_entries(self):
        for step in self._steps(
            "note_centre", "attach_survey", "record_densities", "record_refusals", "approve_pit"
        ):
            right = [taken for taken in step.taken if taken.command == step.command]
            if step.do in ("note_centre", "attach_survey"):
                self._void([taken for taken in step.taken if taken not in right])
            if not right:
                of_pit = {"pit_id": self._id} if step.do in ("note_centre", "approve_pit") else {}
                self._do(signed=False, **step.command, **of_pit)
            if "report" in step.command and step.taken and not right:
                self._do("withdraw_test", report=step.command["report"], earlier=True)
