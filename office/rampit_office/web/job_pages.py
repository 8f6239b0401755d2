"""Pages about the whole job: the plan, the list of pits, the rigs and the package."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import accumulate

from starlette.responses import FileResponse, Response

from rampit_journal.read.outlines import Day
from rampit_journal.read.reader import snapshot
from rampit_office.sync.holdings import LastContact, contacts_in
from rampit_office.web.overview import (
    FINISHED,
    MARKS,
    STATES,
    DailyOutput,
    JobOverview,
    State,
    progress_of,
    total,
)
from rampit_office.web.packages import MOST_KEPT, PackageJob, PackageMaker, order_of, packages_in, source_of
from rampit_office.web.plan import MOST_SPAN_M, UNITS, PlanWindow, WebPlan
from rampit_office.web.rendering import HEADERS, link, redirect
from rampit_office.web.visit import Visit, as_language
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Record
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import pit_key

STALE_AFTER_H = 24
_DAYS_A_PAGE = 14
_PITS_A_PAGE = 84


def naturally(name: str) -> str:
    """As a sort key, it puts A-9 before A-10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(40), name)


@dataclass(frozen=True)
class RigContact:
    name: str
    contact: LastContact | None
    last: Record | None
    simulated: bool
    now: datetime

    @property
    def stale(self) -> bool:
        return self.contact is None or self._is_old(self.contact.time)

    @property
    def idle(self) -> bool:
        """An old backup, merged today, is a fresh contact with nothing new."""
        return self.last is not None and not self.last.time_doubtful and self._is_old(self.last.time)

    def ago(self, time: datetime) -> Phrase | str:
        minutes = int((self.now - time).total_seconds() // 60)
        if minutes < -1:
            return phrase("page.clock_ahead")
        if minutes < 60:
            return phrase("page.minutes_ago", n=minutes) if minutes > 0 else phrase("page.just_now")
        hours = minutes // 60
        return phrase("page.hours_ago", n=hours) if hours < 48 else phrase("page.days_ago", n=hours // 24)

    def _is_old(self, time: datetime) -> bool:
        return self.now - time > timedelta(hours=STALE_AFTER_H)


def rigs_of(visit: Visit) -> list[RigContact]:
    """A rig whose computer was replaced has several chains, and is still one rig."""
    with snapshot(visit.store) as connection:
        contacts = contacts_in(connection)
    summaries = sorted(
        (d for d in visit.overview.summaries.values() if d.kinds_of_data), key=lambda d: d.head.time
    )
    heads = {summary.head.rig: summary.head for summary in summaries}
    simulated = {summary.head.rig for summary in summaries if True in summary.kinds_of_data}
    names = sorted({*heads, *contacts}, key=naturally)
    return [
        RigContact(name, contacts.get(name), heads.get(name), name in simulated, visit.now) for name in names
    ]


def show_rigs(visit: Visit) -> Response:
    rigs, progress = rigs_of(visit), progress_of(visit.overview)
    chosen = visit.asked("rig") if visit.asked("rig") in progress else None
    days: dict[Day, dict[str, DailyOutput]] = defaultdict(dict)
    for name in [chosen] if chosen else [rig.name for rig in rigs]:
        for day, output in progress.get(name, {}).items():
            days[day][name] = output
    rows = [(day, total(days[day].values()), days[day]) for day in sorted(days, reverse=True)]
    return visit.page(
        "rigs",
        rigs=[(rig, total(progress.get(rig.name, {}).values())) for rig in rigs],
        stale_after_h=STALE_AFTER_H,
        chosen=chosen,
        paged=visit.paged(rows, _DAYS_A_PAGE),
        best=max((output.pits for _, output, _ in rows), default=0) or 1,
    )


def show_plan(visit: Visit) -> Response:
    overview = visit.overview
    points = [entry.position for entry in overview.entries.values() if entry.position]
    whole = PlanWindow.around(points) if points else None
    window = whole and (_asked_window(visit, whole) or whole)
    return visit.page(
        "plan",
        states=STATES,
        finished=sum(overview.counts[state] for state in FINISHED),
        shares=list(_shares(overview)),
        drawing=window and WebPlan.of(window, overview.entries.values()),
        units=UNITS,
        whole=whole,
        unplaced=len(overview.entries) - len(points),
        rigs=rigs_of(visit),
    )


def _asked_window(visit: Visit, whole: PlanWindow) -> PlanWindow | None:
    try:
        east_m, north_m, span_m = figures = [float(visit.asked(name)) for name in ("east", "north", "span")]
    except ValueError:
        return None
    sound = all(abs(figure) <= MOST_SPAN_M for figure in figures)
    return PlanWindow(east_m, north_m, span_m, whole.aspect).spanning(span_m) if sound else None


def _shares(overview: JobOverview) -> Iterator[tuple[State, float, float]]:
    """Each state's start and length on the bar."""
    shares = {state: count / len(overview.entries) for state in STATES if (count := overview.counts[state])}
    for (state, share), end in zip(shares.items(), accumulate(shares.values()), strict=True):
        yield state, max(end - share, 0.0), share


def show_pits(visit: Visit) -> Response:
    entries, sought = visit.overview.entries, pit_key(visit.asked("number"))
    if sought in entries:
        return redirect(link("pit", number=entries[sought].number))
    state = visit.asked("state") if visit.asked("state") in STATES else None
    unplaced = bool(visit.asked("unplaced"))
    mark = visit.asked("mark") if visit.asked("mark") in MARKS else None
    found = [
        entry
        for key, entry in entries.items()
        if sought in key
        and state in (None, entry.state)
        and not (unplaced and entry.position)
        and (mark is None or getattr(entry, mark))
    ]
    found.sort(key=lambda entry: naturally(entry.number))
    return visit.page(
        "pits",
        paged=visit.paged(found, _PITS_A_PAGE),
        found=len(found),
        state=state,
        unplaced=unplaced,
        mark=mark,
    )


def show_package(
    maker: PackageMaker, visit: Visit, status: int = 200, refusal: Phrase | None = None
) -> Response:
    job = maker.job()  # before the packages, among which a job that has just ended will then be found
    source, packages = source_of(visit.folder, visit.overview.journal), packages_in(maker.directory)
    return visit.page(
        "package", status, job=job, packages=packages, source=source, refusal=refusal, most_kept=MOST_KEPT
    )


def order(maker: PackageMaker, visit: Visit) -> Response:
    lang, overview = as_language(visit.form.get("language")) or visit.lang, visit.overview
    try:
        wanted = order_of(visit.form, lang, lambda line: pit_key(line) in overview.entries)
    except RampitError as error:
        return show_package(maker, visit, 400, error.phrase)
    return _place(PackageJob(order=wanted, source=source_of(visit.folder, overview.journal)), maker, visit)


def _place(job: PackageJob, maker: PackageMaker, visit: Visit) -> Response:
    try:
        placed = _is_seen_to(maker, job)
    except RampitError as error:  # the disk is full, or the folder is not ours to write to
        return show_package(maker, visit, 503, error.phrase)
    return redirect(link("package")) if placed else show_package(maker, visit, 409, phrase("page.busy"))


def _is_seen_to(maker: PackageMaker, job: PackageJob) -> bool:
    """It is being made, or was made from these very records, or is begun now."""
    in_hand = maker.job()
    if in_hand and not in_hand.failure:
        return in_hand.order == job.order
    labels = (package.label for package in packages_in(maker.directory))
    if any((label.order, label.source) == (job.order, job.source) for label in labels):
        maker.forget_failure()
        return True
    return maker.start(job) or ((in_hand := maker.job()) is not None and in_hand.order == job.order)


def download(maker: PackageMaker, visit: Visit) -> Response:
    for path in (package.path for package in packages_in(maker.directory)):
        if path.name == visit.asked("file"):
            return FileResponse(path, headers=HEADERS, media_type="application/zip", filename=path.name)
    return visit.not_found(phrase("page.package_gone"))
