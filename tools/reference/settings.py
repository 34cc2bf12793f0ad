"""The page on settings."""

import json
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel

from models.settings import Settings
from pipelines.workspace.settings import WorkspaceSettings
from tools.reference.markdown import code_list, page, summary, table

_SCENARIO = """\
A scenario's folder may hold a `scenario.toml`. Every setting is optional, and an unknown one is
refused. `extends = "<other>"` takes over the tables and settings of the folder of that name beside
it, or of that scenario of the workspace. The last of these wins: `[defaults]` in `railtakt.toml`,
the extended scenario, the scenario itself, the command line."""

_KINDS = {
    "string": "text",
    "integer": "whole number",
    "number": "number",
    "boolean": "true or false",
}
_LIMITS = {
    "minimum": "from",
    "exclusiveMinimum": "above",
    "maximum": "to",
    "exclusiveMaximum": "below",
}


def settings_page() -> str:
    return page(
        "Settings",
        "## scenario.toml",
        _SCENARIO,
        *_sections(Settings, ""),
        "## railtakt.toml",
        "This file lies at the top of a workspace, and holds for all its scenarios.",
        *_sections(WorkspaceSettings, ""),
    )


def _sections(model: type[BaseModel], path: str) -> Iterator[str]:
    """The model's own settings, and then those of each section inside it."""
    schemas = model.model_json_schema()["properties"]
    rows, inner = [], {}
    for name, field in model.model_fields.items():
        kinds = [field.annotation, *get_args(field.annotation)]
        section = next((k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)), None)
        if section is Settings:
            rows.append((f"`[{name}]`", "section", "", field.description or ""))
        elif section:
            inner[name if section is field.annotation else f"{name}.NAME"] = section, field
        else:
            default = _default(field.get_default(call_default_factory=True))
            rows.append((f"`{name}`", _values(schemas[name]), default, field.description or ""))
    yield table(["Setting", "Values", "Default", "Meaning"], rows)
    for name, (section, field) in inner.items():
        yield f"### [{path}{name}]"
        yield f"{summary(section.__doc__)} {field.description or ''}".strip()
        yield from _sections(section, f"{path}{name}.")


def _default(value: Any) -> str:
    is_empty = value is None or value in ({}, (), [])
    return "" if is_empty else f"`{json.dumps(value, default=str, ensure_ascii=False)}`"


def _values(schema: dict[str, Any]) -> str:
    if "anyOf" in schema:
        return " or ".join(_values(one) for one in schema["anyOf"] if one.get("type") != "null")
    if "enum" in schema:
        return code_list(map(json.dumps, schema["enum"]))
    if schema.get("type") == "array":
        return f"list of {_values(schema.get('items') or schema['prefixItems'][0])}"
    if schema.get("type") == "object":
        return f"by name: {_values(schema['additionalProperties'])}"
    limits = (f"{word} {schema[key]:,}" for key, word in _LIMITS.items() if key in schema)
    return " ".join([schema.get("format") or _KINDS[schema["type"]], *limits])
