"""`site.toml`: the job, its ground, rammers, kinds of pit, limits and signatories."""

from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, create_model, model_validator

from rampit_schemas.base import Extension, FilledLine, Line, Model, Name, invalid
from rampit_schemas.config.soil import Footing, SiteSoil
from rampit_schemas.texts import Lang
from rampit_schemas.works.control_tests import ControlLimits
from rampit_schemas.works.design import PASSES, Ground, Job, Limits, Rammer, Shots, StageRule
from rampit_schemas.works.kinds import WORK_OF_RECIPE, WORKS
from rampit_schemas.works.rammed_pit import RAMMED_PIT, PitDefaults
from rampit_schemas.works.spec import WorkSpec

BUILT_IN_KINDS = {name: recipe.stages for name, recipe in RAMMED_PIT.recipes.items()}
_OF_ALL_WORKS = {name: work.recipes[name].stages for name, work in WORK_OF_RECIPE.items()}

if TYPE_CHECKING:

    class WorkSections(Model): ...
else:
    _SECTIONS = {work.section: (work.settings, Field(default_factory=work.settings)) for work in WORKS}
    WorkSections = create_model("WorkSections", __base__=Model, **_SECTIONS)


class Party(Model):
    """`sro` is the self-regulatory organisation that it belongs to."""

    name: Line = ""
    ogrn: Line = ""
    inn: Line = ""
    address: Line = ""
    sro: Line = ""


class Parties(Model):
    """`performer` did the ramming."""

    customer: Party = Field(default_factory=Party)
    builder: Party = Field(default_factory=Party)
    designer: Party = Field(default_factory=Party)
    performer: Party = Field(default_factory=Party)


class Signatory(Model):
    """`order` is the document that gives the authority to sign."""

    post: Line = ""
    name: Line = ""
    order: Line = ""


class Signatories(Model):
    customer_control: Signatory = Field(default_factory=Signatory)
    builder: Signatory = Field(default_factory=Signatory)
    builder_control: Signatory = Field(default_factory=Signatory)
    designer: Signatory = Field(default_factory=Signatory)
    performer: Signatory = Field(default_factory=Signatory)
    surveyor: Signatory = Field(default_factory=Signatory)


class Papers(Model):
    design: tuple[FilledLine, ...] = ()
    materials: tuple[FilledLine, ...] = ()
    evidence: tuple[FilledLine, ...] = ()
    norms: tuple[FilledLine, ...] = ()
    next_works: Line = ""
    copies: Annotated[int, Field(ge=1, le=100)] | None = None
    coordinate_system: Line = ""
    height_system: Line = ""


class ScheduleFiles(Model):
    """Surveyors' X is north. With `swap_axes` a table's X is east, as in a drawing."""

    swap_axes: bool = False


class JobSettings(Extension, Job):
    pass


class GroundSettings(Extension, Ground):
    pass


class RammerSettings(Extension, Rammer):
    pass


class StageSettings(Extension, StageRule):
    pass


class ShotSettings(Extension, Shots):
    pass


class LimitSettings(Extension, Limits):
    pass


class SiteConfig(WorkSections):
    """It has a section for each kind of work. `pits` is named here too, since all kinds fall back on it."""

    language: Lang | None = None
    job: JobSettings = Field(default_factory=JobSettings)
    ground: GroundSettings = Field(default_factory=GroundSettings)
    soil: SiteSoil = Field(default_factory=SiteSoil)
    footing: Footing = Field(default_factory=Footing)
    pits: PitDefaults = Field(default_factory=PitDefaults)
    rammers: Annotated[dict[Name, RammerSettings], Field(min_length=1)]
    kinds: dict[Name, Annotated[tuple[StageSettings, ...], Field(min_length=1, max_length=100)]] = Field(
        default_factory=dict
    )
    shots: ShotSettings = Field(default_factory=ShotSettings)
    limits: LimitSettings = Field(default_factory=LimitSettings)
    control: ControlLimits = Field(default_factory=ControlLimits)
    schedule: ScheduleFiles = Field(default_factory=ScheduleFiles)
    parties: Parties = Field(default_factory=Parties)
    signatories: Signatories = Field(default_factory=Signatories)
    papers: Papers = Field(default_factory=Papers)

    @property
    def all_kinds(self) -> dict[str, tuple[StageRule, ...]]:
        return _OF_ALL_WORKS | self.kinds

    def work_of(self, kind: str | None) -> WorkSpec:
        """Of a plan with this `kind`. The site's own `kinds` are ways to ram a pit."""
        kind = kind or self.pits.kind
        return RAMMED_PIT if kind in self.kinds else WORK_OF_RECIPE.get(kind, RAMMED_PIT)

    @property
    def default_rammer(self) -> str:
        return self.pits.rammer or next(iter(self.rammers))

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        for name, given, known in (
            ("pits.rammer", self.default_rammer, self.rammers),
            ("pits.kind", self.pits.kind, self.all_kinds),
        ):
            if given not in known:
                raise invalid("value.unknown_name", name=name, given=given, known=", ".join(known))
        return self

    @model_validator(mode="after")
    def _stages_can_be_worked(self) -> Self:
        for name, stages in self.kinds.items():
            if stages[0].kind not in PASSES:
                raise invalid("value.first_stage", name=name)
            for place, stage in enumerate(stages, start=1):
                if missing := _missing_key(stage):
                    raise invalid("value.stage_needs", name=name, place=place, missing=missing)
        return self


def _missing_key(stage: StageRule) -> str | None:
    if stage.kind in ("ram", "turn") and not stage.to_depth:
        return "to_depth = true"
    if stage.kind == "refusal" and stage.refusal_m is None:
        return "refusal_m"
    if stage.kind == "portion" and stage.volume_m3 is None:
        return "volume_m3"
    return None
