"""Every declared kind of device has all its parts, and the hand-written types agree with the declarations."""

from dataclasses import fields
from typing import get_args

import pytest

from rampit_drivers import load_profile, profile_files
from rampit_drivers.devices import DRIVERS
from rampit_schemas.api.commands import SetAside
from rampit_schemas.records.blows import Gap
from rampit_schemas.records.job import Sensor
from rampit_schemas.records.rig import StoredRigConfig
from rampit_schemas.sensors.kinds import DETECTOR_CHANNELS, SENSORS, Unit, WireProtocol
from rampit_schemas.sensors.samples import Channel, Role
from rampit_schemas.texts import LANGUAGES, catalogue
from rampit_simulators import Profiles
from rampit_simulators.wiring import MODELS

every_kind = pytest.mark.parametrize("spec", SENSORS, ids=lambda spec: spec.role)


def profiles_of(spec):
    return {name: profile for name in profile_files() if (profile := load_profile(name)).role == spec.role}


def test_the_literals_are_those_declared():
    assert get_args(Role) == tuple(spec.role for spec in SENSORS)
    assert get_args(Channel) == tuple(channel for spec in SENSORS for channel in spec.channels)
    assert set(get_args(Unit)) == {unit for spec in SENSORS for unit in spec.units}
    assert set(get_args(WireProtocol)) == {protocol for spec in SENSORS for protocol in spec.protocols}


def test_the_journal_and_the_api_can_name_what_is_set_aside_or_falls_silent():
    aside = tuple(spec.role for spec in SENSORS if spec.can_be_set_aside)
    assert get_args(Sensor) == aside
    assert SetAside(sensors=aside).sensors == aside
    assert set(get_args(Gap.model_fields["of"].annotation)) == {"daemon", "disk", *DETECTOR_CHANNELS}


def test_each_has_one_driver():
    assert tuple(driver.spec for driver in DRIVERS) == SENSORS


@every_kind
def test_its_settings_are_stored(spec):
    assert StoredRigConfig.model_fields[spec.role].annotation == spec.settings._stored_model() | None


@every_kind
def test_each_of_its_protocols_has_a_profile(spec):
    assert {profile.protocol for profile in profiles_of(spec).values()} == set(spec.protocols)


@every_kind
def test_each_of_its_profiles_has_a_simulated_device(spec):
    assert {model.profile for model in MODELS if model.role == spec.role} == profiles_of(spec).keys()
    choices, _ = get_args({field.name: field.type for field in fields(Profiles)}[spec.role])
    assert set(get_args(choices)) == profiles_of(spec).keys()


@every_kind
@pytest.mark.parametrize("lang", LANGUAGES)
def test_it_has_its_texts(spec, lang):
    texts = {name: entry[lang] for name, entry in catalogue("sensor").items() if entry.get(lang)}
    needed = {spec.role, f"{spec.role}_short", f"{spec.role}_table", *(f"in_{unit}" for unit in spec.units)}
    assert needed - texts.keys() == set()
    assert f"[{spec.role}]" in texts[f"{spec.role}_table"]
