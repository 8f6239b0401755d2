"""Releases today's format: `python -m tests.journal.formats.make`.

It keeps a journal with a record of every kind, and the digest of the format's pin. Neither changes again.
"""

import json
import shutil
import tempfile
from pathlib import Path

from pydantic import TypeAdapter

from rampit.demo.job import write_site
from rampit_journal.backups.making import back_up
from rampit_journal.migrations import FORMATS
from rampit_journal.salvage.restoring import mend
from rampit_journal.store.location import Store
from rampit_journal.write.office import new_office_chain, turn
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.records import Body, Draft
from tests.journal.formats import pin
from tests.reports.sites import StoryClock, rampit, recording, story, tell

BODY = TypeAdapter(Body)
SIGNED = {"author": "Прораб", "reason": "ошибка"}
DESIGNER = {"designer": "ГИП", "document": "Письмо 5"}
SAMPLE = {"below_bottom_m": 0.3, "dry_density_t_m3": 1.8}
PLAN = [{"pit": "7", "depth_m": 0.48, "north_m": 10.0, "east_m": 20.0}]


def body(kind, **fields):
    return BODY.validate_python({"kind": kind, **fields})


def a_pit():
    told = story(shift={"air_c": 12})
    told.set_up(100.0, 1.5)
    told.shot(1.2)
    told.write(body("moisture_noted", moisture_pct=16))
    told.write(body("rammer_changed", name="main", rammer=told.design.rammer))
    told.ram(0.20, 0.35)
    told.correct(told.by_hand(), "void")
    told.gap(2.0)
    for held in (body("shot_asked"), body("hold_set", on=True), body("hold_set", on=False)):
        told.write(held)
    told.close("left", "обед")
    told.write(body("pit_resumed"))
    told.ram(0.48).tape(0.48)
    told.write(body("bottom_found", bottom_m=9.52), origin="sensor")
    told.write(body("shift_joined"))
    told.write(body("pit_in_hand"))
    told.finish()
    told.write(body("rammed_again", answers=["0" * 64], **SIGNED))
    told.close()
    for late in after_ramming():
        told.write(late)
    return told


def after_ramming():
    yield body("centre_measured", north_m=0.2, east_m=0.0, measured_from="mark")
    yield body("surveyed", point={"point": "7", "level_m": 99.0}, source="съёмка.csv")
    yield body("shaft_sampled", shaft={"natural_dry_density_t_m3": 1.4, "samples": [SAMPLE]})
    yield body("load_tested", test={"readings": [{"minutes": 0, "load_kn": 100, "settlement_m": 0.001}]})
    yield body("pit_approved", **DESIGNER)
    yield body("concreted", time="2026-05-13T10:00:00+05:00")
    yield body("header_corrected", values={"name": "Склад 2", "water_m3": 0.5}, **SIGNED)
    yield body("struck_after_closing", blow=99)
    yield body("pit_damaged", lacks=["shift"])
    yield body("note", text='Котлован «7», "сухо" \\ 🙂')


def of_the_job(rammer):
    yield body("run_begun", version="0.1.0")
    yield body("rig_configured", rig=RigConfig(name="A"))
    yield body("chain_moved", home="elsewhere")
    yield body("clock_changed", cause="confirmed", step_s=60)
    yield body("sensors_set_aside", sensors=["load"])
    yield body("trial_waived", **DESIGNER)
    reference = {"pit": "7", "rammer": rammer, "depth_m": 0.48, "blows": 3, "curve": [(1, 0.2)], "zone": {}}
    yield body("reference_adopted", reference=reference, author="ГИП")
    limits = {"least_t_m3": 1.6, "below_bottom_m": None, "short_pct": 10, "shortfall_t_m3": 0.03}
    yield body("density_tested", report="1", limits=limits, samples=[SAMPLE | {"place": "7"}])
    limits = {"refusal_m": 0.02, "least_drop_m": 6, "area_a_point_m2": 100}
    point = {"place": "7", "drop_m": 6, "first_set_m": 0.01, "second_set_m": 0.01}
    yield body("refusal_tested", report="2", area_m2=50, limits=limits, points=[point])
    yield body("control_approved", entry="0" * 64, places=["7"], **DESIGNER)
    yield body("control_withdrawn", entries=["0" * 64], **SIGNED)
    replaces = {"location": ["", "Навои"], "moisture_pct": [None, 12.0]}
    yield body(
        "job_header_corrected", values={"location": "Бухара", "moisture_pct": 14}, replaces=replaces, **SIGNED
    )
    yield body("record_lost")
    yield body("evidence_lost", sha256=["0" * 64])


def write_the_rig(entry, rammer, revision):
    (begun,), (shift,) = entry.of_kinds("pit_begun"), entry.of_kinds("shift_opened")
    entry.append(
        Draft(body("alarm_acknowledged", author="Прораб"), pit=begun.seq, ref=entry.latest("alarm").seq)
    )
    stray = entry.append(Draft(body("blow", drop_m=6.0), "sensor")).seq
    entry.append(Draft(body("set_measured", evidence=entry.keep_evidence(b"\1samples" * 999)), ref=stray))
    entry.append(Draft(body("blow_assigned"), pit=begun.seq, ref=stray))
    entry.append(Draft(body("correction", action="void", **SIGNED), pit=begun.seq, ref=stray))
    taken = entry.append(Draft(revision.body)).seq
    entry.append(Draft(body("schedule_taken", revision=revision.mark), ref=taken))
    for each in of_the_job(rammer):
        entry.append(Draft(each))
    entry.append(Draft(body("shift_closed"), ref=shift.seq))
    return begun, entry.append(Draft(body("run_ended"), "daemon"))


def write_an_office(entry, begun, head):
    added = entry.append(Draft(body("addendum", pit=begun.mark, body={"kind": "note", "text": "поздно"})))
    entry.append(Draft(body("addendum_withdrawn", addendum=added.mark, **SIGNED)))
    claim = {"head": head.mark, "pit": begun.seq}
    entry.append(Draft(body("conflict_settled", number="7", stands=claim, others=[], **SIGNED)))
    entry.append(Draft(body("fork_admitted", chain=head.chain, seq=head.seq, **SIGNED)))


def fill(site):
    journal, told = site / "journal.db", a_pit()
    write_site(SiteFolder(site), RigConfig(name="A"))
    with turn(Store(journal)) as connection:
        revision = new_office_chain(connection, StoryClock()).append(
            Draft(body("schedule_revised", pits=PLAN))
        )
    with recording(site) as writer:
        tell(writer, told)
        with writer.entry() as entry:
            marks = write_the_rig(entry, told.design.rammer, revision)
    with turn(Store(journal)) as connection:
        write_an_office(new_office_chain(connection, StoryClock()), *marks)
    back_up(journal)
    journal.unlink()
    mend(journal, StoryClock())


def main():
    if (name := FORMATS[-1]) in pin.released():
        raise SystemExit(f"Format {name} is released already.")
    pin.main()
    fixture = Path(__file__).with_name(name)
    with tempfile.TemporaryDirectory() as scratch:
        fill(site := Path(scratch))
        shutil.rmtree(fixture, ignore_errors=True)
        shutil.copytree(back_up(site / "journal.db").backup.path, fixture)
    listing = json.dumps(
        json.loads(rampit("journal", fixture, "--json").stdout), ensure_ascii=False, indent=1
    )
    (fixture / "journal.json").write_text(f"{listing}\n", encoding="utf-8")
    with pin.DIGESTS.open("a", encoding="utf-8") as digests:
        print(f"{pin.digest(name)}  {pin.pin_file(name).name}", file=digests)


if __name__ == "__main__":
    main()
