"""The surface that JSON Schema describes: the keys of a settings file, and an OpenAPI document."""

import json
import re
import zlib

_BOUNDS = (
    *("minimum", "exclusiveMinimum", "minLength", "minItems"),
    *("maximum", "exclusiveMaximum", "maxLength", "maxItems"),
)


def of_settings(file, model):
    """Its tables are known by their keys, so the names of their classes are left out."""
    schema = model.model_json_schema()
    return _value((file,), schema, sent=True, inline=schema.get("$defs", {}))


def of_openapi(document):
    schemas = document["components"]["schemas"]
    surface, requests, responses = {}, [], []
    for route, methods in sorted(document["paths"].items()):
        for method, operation in methods.items():
            surface |= _operation((f"{method.upper()} {route}",), operation)
            requests += [operation.get("parameters"), operation.get("requestBody")]
            responses += [operation["responses"]]
    sent, answered = _reached(requests, schemas), _reached(responses, schemas)
    for name, schema in sorted(schemas.items()):
        surface |= _value((name,), schema, sent=name in sent, answered=name in answered)
    return surface


def _operation(path, operation):
    surface = {path: {"id": operation["operationId"]} if "operationId" in operation else {}}
    for each in operation.get("parameters", ()):
        place = (*path, f"{each['in']} {each['name']}")
        surface |= _value(place, each["schema"], sent=True, required=each.get("required"))
    body = operation.get("requestBody", {})
    for media, content in body.get("content", {}).items():
        place = (*path, f"body {media}")
        surface |= _value(place, content["schema"], sent=True, required=body.get("required"))
    for status, response in sorted(operation["responses"].items()):
        for media, content in (response.get("content") or {"empty": {}}).items():
            surface |= _value((*path, f"{status} {media}"), content.get("schema", {}), answered=True)
    return surface


def _reached(start, schemas):
    names, waiting = set(), [start]
    while waiting:
        found = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(waiting.pop()))) - names
        names |= found
        waiting += [schemas[name] for name in found]
    return names


def _value(path, schema, *, sent=False, answered=False, required=False, inline=None):
    """What is sent may not be asked more of. What is answered may not lose a key that it always had."""
    forms = list(_forms(schema, inline))
    traits = _traits(forms, sent)
    if "default" in schema:
        traits["default"] = schema["default"]
    if required:
        traits |= {name: True for name, holds in (("required", sent), ("always", answered)) if holds}
    surface = {path: traits}
    for form in forms:
        for name, part in _parts(form).items():
            needed = name in form.get("required", ())
            surface |= _value(
                (*path, name), part, sent=sent, answered=answered, required=needed, inline=inline
            )
    return surface


def _forms(schema, inline):
    if inline and "$ref" in schema:
        yield from _forms(inline[schema["$ref"].rpartition("/")[2]], inline)
    elif choices := schema.get("anyOf") or schema.get("oneOf"):
        for choice in choices:
            yield from _forms(choice, inline)
    else:
        yield schema


def _traits(forms, sent):
    types = {form.get("type") or form.get("$ref", "any").rpartition("/")[2] for form in forms}
    traits = {"types": sorted(types)}
    for form in forms:
        if values := form.get("enum") or ([form["const"]] if "const" in form else None):
            traits.setdefault("choices" if sent else "values", []).extend(values)
        if sent:
            traits |= {bound: form[bound] for bound in _BOUNDS if bound in form}
        if sent and (pattern := form.get("pattern")):
            traits["pattern"] = pattern if len(pattern) < 60 else f"crc32 {zlib.crc32(pattern.encode()):08x}"
    return traits


def _parts(form):
    parts = dict(form.get("properties", {}))
    parts |= {f"[{place}]": part for place, part in enumerate(form.get("prefixItems", ()))}
    any_key = next(iter(form.get("patternProperties", {}).values()), form.get("additionalProperties"))
    others = {"[]": form.get("items"), "<key>": form.get("propertyNames"), "<value>": any_key}
    return parts | {name: part for name, part in others.items() if isinstance(part, dict)}
