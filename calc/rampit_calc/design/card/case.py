"""What a card is worked from, and what one line of it is."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Self

from rampit_calc.design.ramming import CompactedZone
from rampit_calc.works.kinds import design_pit
from rampit_calc.works.pit.planning import pick
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import PlannedPit, Rammer, StageRule
from rampit_schemas.works.trial import Reference, ZoneFactors

_USUAL = PlannedPit(pit="-")


@dataclass(frozen=True)
class CardLine:
    """`shown` is None on a blank line, and `missing` then names the keys of `site.toml` that it needs."""

    name: str
    figures: Mapping[str, float | str | None]
    shown: Phrase | None
    remark: Phrase | None = None
    missing: tuple[str, ...] = ()
    warnings: tuple[Phrase, ...] = ()

    @classmethod
    def of(cls, name: str, /, **figures: float | str | None) -> Self:
        return cls(name, figures, phrase(f"design_card.{name}_is", **figures))

    @classmethod
    def blank(cls, name: str, figures: Iterable[str], missing: Iterable[str] = ()) -> Self:
        keys = tuple(missing)
        remark = phrase("design_card.missing", keys=", ".join(keys)) if keys else None
        return cls(name, dict.fromkeys(figures), None, remark, keys)

    def noting(self, key: str, /, **values: object) -> Self:
        return replace(self, remark=phrase(key, **values))

    def warning(self, warnings: Iterable[Phrase]) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))


@dataclass(frozen=True)
class Case:
    """`pit` is a line of the schedule, or None for the site's usual pit."""

    site: SiteConfig
    pit: PlannedPit | None = None
    crane_capacity_t: float | None = None
    reference: Reference | None = None
    trial_simulated: bool = False

    @property
    def plan(self) -> PlannedPit:
        return self.pit or _USUAL

    @property
    def rammer_name(self) -> str:
        return self.plan.rammer or self.site.default_rammer

    @property
    def rammer(self) -> Rammer:
        return pick(self.site.rammers, self.rammer_name, "refused.unknown_rammer")

    @property
    def kind(self) -> str:
        return self.plan.kind or self.site.pits.kind

    @property
    def stages(self) -> tuple[StageRule, ...]:
        return pick(self.site.all_kinds, self.kind, "refused.unknown_kind")

    @property
    def makes_a_pit(self) -> bool:
        """Surface compaction does not."""
        return any(stage.to_depth for stage in self.stages)

    @property
    def depth_m(self) -> float | None:
        return self.plan.depth_m or self.site.pits.depth_m

    @property
    def stone_m3(self) -> float | None:
        return self.plan.stone_m3 or self.site.pits.stone_m3

    @property
    def drop_m(self) -> float:
        return self.stages[0].drop_m or self.rammer.drop_m

    @property
    def is_usual(self) -> bool:
        traits = attrgetter("rammer_name", "kind", "depth_m", "stone_m3")
        return bool(traits(self) == traits(Case(self.site)))

    @property
    def measured_zone(self) -> ZoneFactors:
        return self.reference.zone if self.reference else ZoneFactors()

    @property
    def zone(self) -> CompactedZone:
        return CompactedZone.after_trial(self.measured_zone)

    @property
    def zone_m(self) -> dict[str, float]:
        return self.zone.sizes_m(self.rammer.diameter_m)

    @property
    def expected_blows(self) -> int | None:
        return design_pit(self.plan, self.site, self.crane_capacity_t, self.reference).expected_blows

    @property
    def trial_gives_blows(self) -> bool:
        undesigned = self.site.pits.model_copy(update={"expected_blows": None})
        return (
            replace(self, site=self.site.model_copy(update={"pits": undesigned})).expected_blows is not None
        )

    def given(self, *keys: str) -> list[float] | None:
        """The values of these keys of `site.toml`, if it has them all."""
        return None if self.missing(*keys) else [attrgetter(key)(self.site) for key in keys]

    def missing(self, *keys: str) -> list[str]:
        return [key for key in keys if attrgetter(key)(self.site) is None]
