"""Reading settings from TOML, with every fault put in the user's terms."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from models.problems import InputError, Problem, did_you_mean, nearest_names

Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    """The file's values; none if it is absent."""
    if not path.is_file():
        return {}
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError as error:
        problem = Problem("It is not UTF-8 text.", "Save it as UTF-8.", file=str(path))
        raise InputError(problem) from error
    except tomllib.TOMLDecodeError as error:
        cure = 'Write one `key = value` a line, with text in "quotes".'
        raise InputError(Problem(f"It is not TOML: {error}.", cure, file=str(path))) from error


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, key by key within each section."""
    result = dict(base)
    for key, value in changes.items():
        both_sections = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if both_sections else value
    return result


def validated(model: type[Model], values: Mapping[str, Any], file: Path | None = None) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise InputError(*(_problem(model, fault, file) for fault in error.errors())) from error


def _problem(model: type[BaseModel], fault: Mapping[str, Any], file: Path | None) -> Problem:
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "extra_forbidden":
        message, cure = f"There is no setting `{key}`.", _suggestion(model, key)
    else:
        reason = fault["msg"].removeprefix("Value error, ").rstrip(".")
        message = f"`{key}` cannot be {fault['input']!r}." if key else "The settings disagree."
        cure = f"{reason[0].upper()}{reason[1:]}."
    row = _line_of(file, key.rpartition(".")[2]) if file and file.is_file() else None
    return Problem(message, cure, file=str(file) if file else "settings", row=row)


def _suggestion(model: type[BaseModel], key: str) -> str:
    known = list(_keys(model))
    misplaced = [name for name in known if name.rpartition(".")[2] == key.rpartition(".")[2]]
    if misplaced and "." not in misplaced[0]:
        return f"Did you mean `{misplaced[0]}`? Write it above the first [section]."
    if names := misplaced or nearest_names(key, known):
        return did_you_mean(f"`{name}`" for name in names)
    return f"Remove it. The settings are: {', '.join(model.model_fields)}."


def _keys(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield prefix + name
        if isinstance(field.default, BaseModel):
            yield from _keys(type(field.default), f"{prefix}{name}.")


def _line_of(file: Path, key: str) -> int | None:
    sets_key = re.compile(rf"[\s\[]*([\w-]+\.)*{re.escape(key)}\s*[=\].]")
    lines = file.read_text(encoding="utf-8-sig").splitlines()
    return next((number for number, line in enumerate(lines, 1) if sets_key.match(line)), None)
