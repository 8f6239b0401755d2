"""What is stored has models of its own, so a new key in the settings or in an answer changes no record."""

import importlib
import pkgutil
from typing import get_args

import pytest
from pydantic import BaseModel

from rampit_calc.works.kinds import design_pit
from rampit_schemas import RigConfig, SiteConfig, api, config
from rampit_schemas.base import Extension
from rampit_schemas.config.rig import LineConfig
from rampit_schemas.config.site import LimitSettings, RammerSettings, StageSettings
from rampit_schemas.records import Body, Correction
from rampit_schemas.records.blows import Blow
from rampit_schemas.records.job import RigConfigured
from rampit_schemas.records.pits import PitBegun, RammerChanged, StageBegun
from rampit_schemas.sensors.kinds import LoadConfig
from rampit_schemas.works.advice import Advice
from rampit_schemas.works.design import PlannedPit, Rammer

RAMMER = {"mass_t": 5.0, "drop_m": 6.0, "base_m": 0.9}


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        annotation.model_rebuild()
        return {annotation}.union(*(models_in(f.annotation) for f in annotation.model_fields.values()))
    return set().union(*map(models_in, get_args(annotation)))


def defined_in(package):
    for found in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        for value in vars(importlib.import_module(found.name)).values():
            if isinstance(value, type) and value.__module__ == found.name:
                yield value


def test_no_stored_model_is_one_of_the_settings_or_the_api():
    stored = models_in(Body)
    assert {Rammer, Blow} < stored
    assert not stored & (models_in(RigConfig) | models_in(SiteConfig))
    assert not stored & {*defined_in(config), *defined_in(api)}
    assert not {model for model in stored if issubclass(model, Extension)}


class LaterLine(LineConfig):
    retries: int = 3


class LaterLoad(LoadConfig):
    filter_hz: float = 5.0


class LaterRig(RigConfig):
    night_mode: bool = True
    lines: dict[str, LaterLine]
    load: LaterLoad


class LaterRammer(RammerSettings):
    colour: str = "red"


class LaterLimits(LimitSettings):
    noise_db: float = 90.0


class LaterStage(StageSettings):
    rest_s: float = 5.0


class LaterSite(SiteConfig):
    rammers: dict[str, LaterRammer]
    kinds: dict[str, tuple[LaterStage, ...]]
    limits: LaterLimits


class LaterAdvice(Advice):
    eta_s: float = 1.0


def bodies(rig_model, site_model, advice_model):
    rig = rig_model(name="A", lines={"bus": {"port": "/dev/x"}}, load={"line": "bus", "profile": "p"})
    site = site_model(rammers={"main": RAMMER}, kinds={"own": [{"kind": "ram", "to_depth": True}]}, limits={})
    begun = PitBegun(design=design_pit(PlannedPit(pit="1", depth_m=2.0, kind="own"), site, None, None))
    return [
        RigConfigured(rig=rig),
        begun,
        Correction(action="replace", body=begun, author="A", reason="B"),
        RammerChanged(name="main", rammer=site.rammers["main"]),
        StageBegun(rule=site.kinds["own"][0]),
        Blow(advice=advice_model(signal="go", reason="until_told")),
    ]


def test_new_keys_in_the_settings_and_answers_change_nothing_that_is_stored():
    today, later = bodies(RigConfig, SiteConfig, Advice), bodies(LaterRig, LaterSite, LaterAdvice)
    assert [body.model_dump_json(serialize_as_any=True) for body in later] == [
        body.model_dump_json() for body in today
    ]


@pytest.mark.parametrize("model", [RammerSettings, LaterRammer])
def test_settings_equal_what_is_stored_of_them_and_can_be_made_from_it(model):
    stored = Rammer(**RAMMER)
    assert stored == model(**RAMMER) == stored
    assert hash(stored) == hash(model(**RAMMER))
    assert stored != model(**RAMMER | {"mass_t": 4.0})
    assert type(model.model_validate(stored)) is model
