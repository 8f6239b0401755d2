"""The papers of the job: a trial pit's results, control tests, and the waiver of the trial."""

from rampit_schemas.api import commands as do
from rampit_schemas.errors import RampitError, RefusedError
from rampit_schemas.works.control_tests import ControlPoint, ControlSample
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.trial import DensitySample, LoadReading, LoadTest, Reference, Shaft
from rampit_tui.actions.context import ActionContext
from rampit_tui.actions.notes import DESIGNERS_WORD, fill_for_pit
from rampit_tui.fields import ChoiceField, TableField, TypedField, millimetres, number

_SAMPLE_COLUMNS = ("below_bottom_m", "from_axis_m", "dry_density_t_m3", "moisture_pct")
_SETTLEMENT = millimetres(0, 2000)
_REPORT = TypedField("report", "form.report", hint="form.hint_report")
_RETEST = TypedField("retest_of", "form.retest_of", hint="form.hint_retest_of")
_SET = millimetres(0, 500)


async def shaft(context: ActionContext) -> None:
    pit = _rammed_trial(context)
    fields = [
        TypedField("natural_dry_density_t_m3", "form.natural_density", number),
        TypedField("cohesion_kpa", "form.cohesion", number, hint="form.hint_compacted"),
        TypedField("friction_deg", "form.friction", number, hint="form.hint_compacted"),
        TableField("samples", "form.samples", density_sample, hint="form.hint_samples"),
    ]
    await context.fill(
        "shaft", pit, fields, lambda values: do.RecordShaft(pit_id=pit.id, shaft=Shaft(**values))
    )


async def load_test(context: ActionContext) -> None:
    pit = _rammed_trial(context)
    fields = [
        TypedField("moisture_before_pct", "form.moisture_before", number),
        TypedField("moisture_after_pct", "form.moisture_after", number),
        TableField("readings", "form.load_readings", _load_reading, hint="form.hint_load_readings"),
    ]
    await context.fill(
        "load_test", pit, fields, lambda values: do.RecordLoadTest(pit_id=pit.id, test=LoadTest(**values))
    )


async def adopt(context: ActionContext) -> None:
    offer = await context.client.get(Reference, f"/pits/{_rammed_trial(context).id}/reference")
    intro = context.say(
        "form.reference",
        blows=offer.blows,
        depth_m=offer.depth_m,
        mass_t=offer.rammer.mass_t,
        drop_m=offer.rammer.drop_m,
        **offer.zone.model_dump(),
    )
    await fill_for_pit(context, "adopt", do.AdoptReference, [context.author()], intro)


def _rammed_trial(context: ActionContext) -> Pit:
    """Said before a long table is typed, not after."""
    pit = context.pit
    if not pit.trial:
        raise RefusedError("form.open_the_trial", pit=pit.number)
    if pit.status in ("open", "left"):
        raise RefusedError("refused.not_done", pit=pit.number)
    return pit


def density_sample(cells: list[str]) -> DensitySample:
    if len(cells) not in (3, 4):
        raise RampitError("form.sample_cells")
    return DensitySample.model_validate(dict(zip(_SAMPLE_COLUMNS, map(number, cells), strict=False)))


def _load_reading(cells: list[str]) -> LoadReading:
    if len(cells) < 3 or cells[3:] not in ([], ["+"]):
        raise RampitError("form.load_cells")
    minutes, load, settlement, *wetted = cells
    return LoadReading(
        minutes=number(minutes),
        load_kn=number(load),
        settlement_m=_SETTLEMENT(settlement),
        wetted=bool(wetted),
    )


async def waive_trial(context: ActionContext) -> None:
    await context.fill("waive_trial", None, DESIGNERS_WORD, do.WaiveTrial.model_validate)


async def control_densities(context: ActionContext) -> None:
    fields = [
        _REPORT,
        TypedField("design_t_m3", "form.design_density", number, hint="form.hint_design_density"),
        TableField("samples", "form.control_samples", _sample, hint="form.hint_control_samples"),
        _RETEST,
    ]
    await context.fill("control_densities", None, fields, do.RecordDensities.model_validate)


async def control_blows(context: ActionContext) -> None:
    fields = [
        _REPORT,
        TypedField("refusal_m", "form.design_refusal", millimetres(1, 500)),
        TypedField("area_m2", "form.area", number),
        TableField("points", "form.control_points", _point, hint="form.hint_control_points"),
        _RETEST,
    ]
    await context.fill("control_blows", None, fields, do.RecordRefusals.model_validate)


async def approve_test(context: ActionContext) -> None:
    fields = [TypedField("report", "form.report"), *DESIGNERS_WORD]
    await context.fill("approve_test", None, fields, do.ApproveTest.model_validate)


async def withdraw_test(context: ActionContext) -> None:
    which = {False: context.say("form.whole_report"), True: context.say("form.earlier_entries")}
    fields = [
        TypedField("report", "form.report"),
        ChoiceField("earlier", "form.to_withdraw", which),
        context.author(),
        TypedField("reason", "form.reason"),
    ]
    await context.fill("withdraw_test", None, fields, do.WithdrawTest.model_validate)


async def ram_again(context: ActionContext) -> None:
    volume = TypedField("volume_m3", "form.fill_first", number, hint="form.hint_fill_first")
    fields = [volume, context.author(), TypedField("reason", "form.reason")]
    await fill_for_pit(context, "ram_again", do.RamAgain, fields)


def _sample(cells: list[str]) -> ControlSample:
    if len(cells) not in (4, 5):
        raise RampitError("form.control_sample_cells")
    return ControlSample(place=cells[0], **density_sample(cells[1:]).model_dump())


def _point(cells: list[str]) -> ControlPoint:
    if len(cells) != 4:
        raise RampitError("form.control_point_cells")
    place, drop, first, second = cells
    return ControlPoint(place=place, drop_m=number(drop), first_set_m=_SET(first), second_set_m=_SET(second))
