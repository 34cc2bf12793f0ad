"""The base of all settings."""

from typing import TypeVar

from pydantic import BaseModel, ConfigDict

Value = TypeVar("Value")


class SettingsSection(BaseModel):
    """Frozen settings that reject unknown keys. A field's docstring is its documentation."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )


def given_or(setting: Value | None, default: Value) -> Value:
    return default if setting is None else setting
