"""The HTTP routes. A `GET` changes nothing, and whatever reads the disk or takes long runs on a worker."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from itertools import chain
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi import Path as InPath
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, ConfigDict, TypeAdapter

from rampit_calc.works.kinds import journal_row
from rampit_daemon.api.access import ListenerAccess, json_pieces
from rampit_daemon.api.description import PREFIX, documented
from rampit_daemon.api.events import RECORD, EventStreams
from rampit_daemon.api.parsing import parse
from rampit_daemon.background.exports import ExportRunner
from rampit_daemon.commands.notes import offered_reference
from rampit_daemon.daemon import Daemon
from rampit_daemon.state.site_state import WorkList, shift_of
from rampit_journal import Chain
from rampit_journal.read.register import PitSummary, judged
from rampit_schemas.api import answers
from rampit_schemas.api.answers import JournalPage, Shift
from rampit_schemas.api.commands import Command
from rampit_schemas.records.pits import Verdict
from rampit_schemas.sensors.samples import StaffReading
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.trial import Reference
from rampit_services.http.guards import RequestRefusedError

_NEVER = 2**30
_COMMAND: TypeAdapter[Command] = TypeAdapter(Command, config=ConfigDict(defer_build=True))
_SHORT_BYTES = 2**12
_HUGE_BYTES = 2**18
_FEW_RECORDS = 4
_ORDER = TypeAdapter(answers.ExportOrder)
_LARGEST = 10**15
PitId = Annotated[int, InPath(ge=1, lt=_LARGEST)]


@contextmanager
def loading_for_good() -> Iterator[None]:
    """Keeps the garbage collector off what is loaded in the block. Unused, it is still freed.

    A full collection walks every object with all threads held: a quarter of a second for 100,000 pits.
    """
    young, middle, old = gc.get_threshold()
    gc.set_threshold(young, middle, _NEVER)
    try:
        yield
        gc.freeze()
    finally:
        if old != _NEVER:  # else another load began first, and will restore it
            gc.set_threshold(young, middle, old)


@contextmanager
def _chain(daemon: Daemon) -> Iterator[Chain]:
    """On a connection of its own, so that it never holds up a write."""
    with daemon.journal() as journal:
        journal.job = daemon.site_state.work_list.job
        yield next(chain for chain in journal.chains if chain.id == daemon.chain_id)


def _pit_by_id(daemon: Daemon, pit_id: int) -> Pit:
    with _chain(daemon) as chain:
        if (pit := chain.pit(pit_id)) is None:
            raise RequestRefusedError("refused.no_such_pit", 404, pit_id=pit_id)
        return pit


def _read_shifts(daemon: Daemon) -> list[Shift]:
    with _chain(daemon) as chain:
        return [shift_of(chain, opening) for opening in chain.of_kinds("shift_opened")]


def _journal_page(
    daemon: Daemon, offset: int | None, limit: int, shift: int | None, search: str
) -> JournalPage:
    wanted, register = pit_key(search), daemon.site_state.work_list.register
    ids = [pit.id for pit in register.values() if wanted in pit.key and shift in (None, pit.shift_id)]
    start = max(len(ids) - limit, 0) if offset is None else offset
    with _chain(daemon) as chain:
        rows = tuple(journal_row(pit) for pit in map(chain.pit, ids[start : start + limit]) if pit)
    return JournalPage(total=len(ids), offset=start, rows=rows)


def command_routes(daemon: Daemon, entrance: ListenerAccess) -> APIRouter:
    router = APIRouter(prefix=PREFIX)

    @router.post(
        "/commands", response_model=answers.Receipt, openapi_extra=documented(409, 422, body="Command")
    )
    async def command(request: Request) -> Response:
        body = await request.body()
        worker = entrance.quick if len(body) <= _SHORT_BYTES else entrance.slow
        with loading_for_good() if len(body) > _HUGE_BYTES else nullcontext():
            records = await daemon.command(await worker.run(partial(parse, _COMMAND, body)))
        unsaved = daemon.unsaved_among(records)
        end = b'],"unsaved":%s}' % (unsaved.model_dump_json().encode() if unsaved else b"null")
        receipt = json_pieces(map(RECORD.dump_json, records), b'{"records":[', end)
        if len(records) <= _FEW_RECORDS:
            return Response(b"".join(receipt), media_type="application/json")
        return StreamingResponse(worker.each(receipt), media_type="application/json")

    @router.post("/level/readings", openapi_extra=documented(409))
    async def measure_staff() -> StaffReading:
        return await daemon.measure_staff()

    @router.delete("/level/readings", status_code=204, openapi_extra=documented())
    async def forget_staff() -> None:
        daemon.forget_staff()

    return router


def export_routes(daemon: Daemon, exports: ExportRunner, entrance: ListenerAccess) -> APIRouter:
    router = APIRouter(prefix=f"{PREFIX}/exports")

    @router.get("/places", openapi_extra=documented())
    async def places() -> list[str]:
        return await entrance.slow.run(exports.places)

    @router.post("", openapi_extra=documented(409, 422, body="ExportOrder"))
    async def start(request: Request) -> answers.ExportProgress:
        order = parse(_ORDER, await request.body())
        # A token lets its holder command the rig, not write wherever its computer can.
        if entrance.is_remote and order.folder not in (allowed := await places()):
            raise RequestRefusedError("access.not_a_place", 409, places=", ".join(allowed))
        return exports.start(order, daemon.live().time)

    @router.get("/latest", openapi_extra=documented(404))
    async def latest() -> answers.ExportProgress:
        if exports.latest is None:
            raise RequestRefusedError("refused.no_export", 404)
        return exports.latest

    return router


def journal_routes(daemon: Daemon, entrance: ListenerAccess) -> APIRouter:
    router, worker = APIRouter(prefix=PREFIX), entrance.slow

    async def looked_up(find: Callable[[], object]) -> Response:
        return Response(await worker.run(lambda: _json(find())), media_type="application/json")

    def streamed(entries: Iterator[BaseModel]) -> Response:
        pieces = json_pieces(map(_json, entries))
        return StreamingResponse(worker.each(pieces), media_type="application/json")

    @router.get("/journal", response_model=answers.JournalPage, openapi_extra=documented(422))
    async def journal(
        offset: Annotated[int | None, Query(ge=0, lt=_LARGEST)] = None,
        limit: Annotated[int, Query(ge=1, le=200)] = 20,
        shift: Annotated[int | None, Query(ge=1, lt=_LARGEST)] = None,
        search: Annotated[str, Query(max_length=40)] = "",
    ) -> Response:
        return await looked_up(lambda: _journal_page(daemon, offset, limit, shift, search))

    @router.get("/shifts", response_model=list[answers.Shift], openapi_extra=documented())
    async def shifts() -> Response:
        return streamed(iter(await worker.run(lambda: _read_shifts(daemon))))

    @router.get("/plan", response_model=list[answers.PlanEntry], openapi_extra=documented())
    async def plan() -> Response:
        return streamed(_plan(daemon, daemon.site_state.work_list))

    @router.get("/pits/{pit_id}", response_model=Pit, openapi_extra=documented(404, 422))
    async def pit(pit_id: PitId) -> Response:
        return await looked_up(lambda: _pit_by_id(daemon, pit_id))

    @router.get("/pits/{pit_id}/reference", response_model=Reference, openapi_extra=documented(404, 409, 422))
    async def reference(pit_id: PitId) -> Response:
        return await looked_up(lambda: offered_reference(_pit_by_id(daemon, pit_id)))

    return router


def _json(value: object) -> bytes:
    kind: type = type(value)
    return _adapter(kind).dump_json(value)


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _verdict(daemon: Daemon, work_list: WorkList, pit: PitSummary) -> Verdict:
    if pit.verdict is None and pit.id not in work_list.late_verdicts:
        with _chain(daemon) as chain:
            work_list.late_verdicts[pit.id] = judged(chain, pit.id).own
    return pit.verdict or work_list.late_verdicts[pit.id]


def _plan(daemon: Daemon, work_list: WorkList) -> Iterator[answers.PlanEntry]:
    """The schedule, then the pits begun outside it. One at a time, so a slow reader holds no memory."""
    unscheduled = dict.fromkeys(
        pit.key for pit in work_list.register.values() if pit.key not in work_list.schedule
    )
    for key in chain(work_list.schedule, unscheduled):
        if (pit := work_list.begun.get(key)) and pit.status != "cancelled":
            verdict = _verdict(daemon, work_list, pit)
            yield answers.PlanEntry(plan=pit.plan, pit_id=pit.id, status=pit.status, verdict=verdict)
        elif key in work_list.schedule:
            yield answers.PlanEntry(plan=work_list.schedule[key])


class _EventStream(StreamingResponse):
    media_type = "text/event-stream"


def live_routes(daemon: Daemon, entrance: ListenerAccess) -> APIRouter:
    router, source = APIRouter(prefix=PREFIX), EventStreams(daemon, entrance)

    @router.get("/state", openapi_extra=documented())
    async def state() -> answers.State:
        return daemon.state

    @router.get("/live", openapi_extra=documented())
    async def live() -> answers.Live:
        return daemon.live()

    @router.get(
        "/events",
        response_class=_EventStream,
        dependencies=[Depends(entrance.stream_slot)],
        openapi_extra=documented(422, 429),
    )
    async def events(
        request: Request, last_event_id: Annotated[int | None, Header(ge=0)] = None
    ) -> _EventStream:
        return _EventStream(entrance.while_allowed(request.scope, source.stream(last_event_id)))

    return router
