"""The comparison fails on what would break a user's program, names it, and lets additions pass."""

import copy
from types import ModuleType
from typing import Annotated, Literal

import pytest
import typer
from pydantic import Field, create_model

from tests.released import command_line, json_schemas, python_names, snapshots

MODULE = """
from dataclasses import dataclass
from typing import Literal

__all__ = ["LIMIT_M", "Phase", "Pit", "ram"]
LIMIT_M = 0.05
Phase = Literal["lying", "falling"]

def ram(pit, drop_m=6.0, *, lang="ru"): ...

@dataclass
class Pit:
    number: str

    def close(self, reason=""): ...
"""
API = {
    "paths": {
        "/api/v1/pits": {
            "post": {
                "requestBody": {"content": {"json": {"schema": {"$ref": "#/components/schemas/Order"}}}},
                "responses": {"200": {"content": {"json": {"schema": {"$ref": "#/components/schemas/Pit"}}}}},
            }
        }
    },
    "components": {
        "schemas": {
            "Order": {
                "type": "object",
                "properties": {"kind": {"type": "string", "enum": ["plain", "star"]}},
            },
            "Pit": {"type": "object", "properties": {"depth_m": {"type": "number"}}, "required": ["depth_m"]},
        }
    },
}


def of_source(source):
    module = ModuleType("site")
    exec(source, vars(module))
    return python_names.describe([module])


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (', "ram"]', "]", ["site > ram: is gone"]),
        (
            "pit, drop_m",
            "place, drop_m",
            ["site > ram > pit: is gone", "site > ram > place: is new and required"],
        ),
        ("*, lang", "*, rig, lang", ["site > ram > rig: is new and required"]),
        ("pit, drop_m", "pit, mass_t=5, drop_m", ["site > ram > drop_m: place was 1, is 2"]),
        ("drop_m=6.0, *", "*, drop_m=6.0", ["site > ram > drop_m: place is gone"]),
        ('lang="ru"', 'lang="en"', ['site > ram > lang: default was "ru", is "en"']),
        ("def ram", "async def ram", ['site > ram: kind was "def", is "async def"']),
        ("0.05", "0.06", ["site > LIMIT_M: value was 0.05, is 0.06"]),
        ('"lying", ', "", ['site > Phase: values lost ["lying"]']),
        ("def close", "def _close", ["site > Pit > .close: is gone"]),
        ("number: str", "number: str\n    rig: str", ["site > Pit > () > rig: is new and required"]),
        ("number: str", "number: str\n    rig: str = 'A'", []),
        ('*, lang="ru"', 'lang="ru", quiet=False', []),
        ('"lying", ', '"lying", "hanging", ', []),
        ('reason=""): ...', 'reason=""): ...\nPit.__name__ = "RammedPit"', []),
    ],
)
def test_python_names(old, new, told):
    assert old in MODULE
    assert snapshots.breaks(of_source(MODULE), of_source(MODULE.replace(old, new))) == told


def test_a_module_that_has_moved():
    assert snapshots.breaks({("rampit.moved",): {}}, python_names.of_modules(["rampit.moved"])) == [
        "rampit.moved: is gone"
    ]


def of_command(command):
    app = typer.Typer(add_completion=False)
    app.command()(command)
    return command_line.describe(app)


def test_commands():
    def released(site: str, pits: int = 1, lang: Literal["ru", "en"] = "ru", fast: bool = False): ...

    def wider(site: str, pits: int = 1, lang: str = "ru", fast: bool = False, seed: int = 1): ...

    def narrower(
        site: str, rig: str, pits: Annotated[int, typer.Option(max=9)] = 2, lang: Literal["ru", "uz"] = "ru"
    ): ...

    assert snapshots.breaks(of_command(released), of_command(wider)) == []
    assert snapshots.breaks(of_command(released), of_command(narrower)) == [
        "rampit > --pits: maximum was null, is 9",
        "rampit > --pits: default was 1, is 2",
        'rampit > --lang: choices was ["ru", "en"], is ["ru", "uz"]',
        "rampit > --fast: is gone",
        "rampit > --no-fast: is gone",
        "rampit > argument 2: is new and required",
    ]


def test_settings():
    def of_line(name, **keys):
        return json_schemas.of_settings("rig.toml", create_model("Rig", line=create_model(name, **keys)))

    released = of_line("Line", baud=(int, Field(9600, ge=300)), parity=(str, "N"))
    wider = of_line("Renamed", baud=(int | None, Field(9600, ge=50)), parity=(str, "N"), bits=(int, 8))
    assert snapshots.breaks(released, wider) == []
    assert snapshots.breaks(released, of_line("Line", baud=(int, Field(19200, ge=1200)), port=str)) == [
        "rig.toml > line > baud: minimum was 300, is 1200",
        "rig.toml > line > baud: default was 9600, is 19200",
        "rig.toml > line > parity: is gone",
        "rig.toml > line > port: is new and required",
    ]


@pytest.mark.parametrize(
    ("schema", "key", "required", "told"),
    [
        ("Order", {"rig": {}}, ["rig"], ["Order > rig: is new and required"]),
        ("Order", {}, ["kind"], ["Order > kind: required was null, is true"]),
        (
            "Order",
            {"kind": {"type": "string", "enum": ["plain"]}},
            [],
            ['Order > kind: choices was ["plain", "star"], is ["plain"]'],
        ),
        ("Pit", {"depth_m": {"type": "string"}}, ["depth_m"], ['Pit > depth_m: types lost ["number"]']),
        ("Pit", {}, [], ["Pit > depth_m: always is gone"]),
        ("Pit", {"rig": {}}, ["depth_m", "rig"], []),
        ("Order", {"rig": {"title": "Rig"}}, [], []),
    ],
)
def test_an_api(schema, key, required, told):
    today = copy.deepcopy(API)
    today["components"]["schemas"][schema]["properties"] |= key
    today["components"]["schemas"][schema]["required"] = required
    assert snapshots.breaks(json_schemas.of_openapi(API), json_schemas.of_openapi(today)) == told


def test_a_route_that_has_moved():
    today = API | {"paths": {"/api/v2/pits": API["paths"]["/api/v1/pits"]}}
    assert snapshots.breaks(json_schemas.of_openapi(API), json_schemas.of_openapi(today)) == [
        "POST /api/v1/pits: is gone"
    ]


def test_stored_values():
    released = {"pit": "A-1", "trial": False, "sets_m": [0.2, 0.15], "lines": ["a", "b"], "depth_m": None}
    assert list(snapshots.differences(released, released | {"building": "1"})) == []
    today = {"pit": "A-1", "trial": 0, "sets_m": [0.2, 0.151], "lines": ["a", "c", "b"]}
    assert list(snapshots.differences(released, today)) == [
        "/trial was false, is 0",
        "/sets_m/1 was 0.15, is 0.151",
        '/lines from item 1 was ["b"], is ["c", "b"]',
        "/depth_m is gone",
    ]
