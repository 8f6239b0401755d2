"""Pins the JSON Schema of today's bodies: `python -m tests.journal.formats.pin`.

A pin has a line for each kind and each field, under its path, with all that the schema says of it.
Descriptions, titles, class names and the order of fields are left out. No schema shows a validator's code.
"""

import hashlib
import json
from pathlib import Path

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from rampit_journal.migrations import FORMATS
from rampit_schemas.records import Body

HERE = Path(__file__).parent
DIGESTS = HERE / "released.sha256"

_SAID_ELSEWHERE = {"title", "description", "discriminator", "required"}
_NESTING = {"properties", "items", "prefixItems", "propertyNames", "patternProperties", "anyOf", "oneOf"}
_LOWEST = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_HIGHEST = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def pin_file(name):
    return HERE / f"{name}.json"


def pinned(name):
    return json.loads(pin_file(name).read_text(encoding="utf-8"))


def digest(name):
    return hashlib.sha256(pin_file(name).read_text(encoding="utf-8").encode()).hexdigest()


def released():
    """The digest of each released format's pin."""
    lines = DIGESTS.read_text(encoding="utf-8").splitlines() if DIGESTS.exists() else ()
    return {Path(file).stem: sha256 for sha256, file in map(str.split, lines)}


def schema_of(bodies):
    schema = GenerateJsonSchema().generate(_as_validated(TypeAdapter(bodies).core_schema))
    defs = schema.pop("$defs", {})
    lines = (_lines(_kind(form), form, defs) for form in _forms(schema, defs))
    return dict(sorted(line for of_kind in lines for line in of_kind))


def changes(was, now):
    paths = sorted(path for path in was | now if was.get(path) != now.get(path))
    return [f"{path}: was {was.get(path, 'absent')}, is {now.get(path, 'absent')}" for path in paths]


def narrowings(was, now):
    """Where a body that fitted `was` may not fit `now`, or would be read differently."""
    for path, facts in now.items():
        if path not in was and facts.get("required") and path.rpartition(".")[0] in was:
            yield f"{path}: is new and required"
    for path, old in was.items():
        if (new := now.get(path)) is None:
            yield f"{path}: is gone"
        else:
            yield from (f"{path}: {name}" for name in old | new if not _admits(name, old, new))


def _admits(name, old, new):
    was, now = old.get(name), new.get(name)
    if name == "default":
        return name not in old or (name in new and was == now)
    if name == "nullable":
        return now or not was
    if name == "bodies":
        return set(was or ()) <= set(now or ())
    if now is None or was is None:
        return now is None
    if name == "enum":
        return set(was) <= set(now)
    return now <= was if name in _LOWEST else now >= was if name in _HIGHEST else now == was


def _as_validated(core):
    """Without the schemas that texts state for readers of the API, which hide their real bounds."""
    if isinstance(core, dict):
        return {k: _as_validated(v) for k, v in core.items() if k != "pydantic_js_annotation_functions"}
    return list(map(_as_validated, core)) if isinstance(core, list) else core


def _forms(schema, defs):
    rest = {key: value for key, value in schema.items() if key not in ("$ref", "anyOf", "oneOf")}
    if "$ref" in schema:
        yield from _forms(defs[schema["$ref"].rpartition("/")[2]] | rest, defs)
    elif choices := schema.get("anyOf") or schema.get("oneOf"):
        yield from (form for choice in choices for form in _forms(rest | choice, defs))
    else:
        yield schema


def _kind(form):
    return form.get("properties", {}).get("kind", {}).get("const")


def _lines(path, schema, defs, required=False):
    forms = list(_forms(schema, defs))
    filled = [form for form in forms if form.get("type") != "null"]
    own = {"required": True} if required else {}
    own |= {"nullable": True} if filled != forms else {}
    if path.endswith(".body"):  # each has lines of its own
        yield path, own | {"bodies": sorted(map(_kind, filled))}
    elif len(filled) == 1:
        yield path, own | _facts(filled[0])
        for name, part in _parts(filled[0]).items():
            yield from _lines(f"{path}.{name}", part, defs, name in filled[0].get("required", ()))
    else:
        yield path, own
        names = [_kind(form) or form["type"] for form in filled]
        assert len(set(names)) == len(names), f"{path}: give each of its models a `kind`"
        for name, form in zip(names, filled, strict=True):
            yield from _lines(f"{path}|{name}", form, defs)


def _facts(form):
    facts = {key: value for key, value in form.items() if key not in _SAID_ELSEWHERE | _NESTING}
    if "const" in facts or "enum" in facts:
        facts["enum"] = sorted(facts.get("enum") or [facts.pop("const")])
    if "patternProperties" in form:
        facts["keyPatterns"] = sorted(form["patternProperties"])
    return {
        key: value for key, value in sorted(facts.items()) if not isinstance(value, dict) or key == "default"
    }


def _parts(form):
    values = next(iter(form.get("patternProperties", {}).values()), form.get("additionalProperties"))
    others = {"[]": form.get("items"), "<key>": form.get("propertyNames"), "<value>": values}
    others |= {f"[{place}]": part for place, part in enumerate(form.get("prefixItems", ()))}
    return form.get("properties", {}) | {
        name: part for name, part in others.items() if isinstance(part, dict)
    }


def main():
    if (name := FORMATS[-1]) in released():
        raise SystemExit(
            f"Format {name} is released. Open the next one: add a migration, and name it in FORMATS."
        )
    lines = (f"{json.dumps(path)}: {json.dumps(facts)}" for path, facts in schema_of(Body).items())
    pin_file(name).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
