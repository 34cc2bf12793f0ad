"""The base of all settings."""

from pydantic import BaseModel, ConfigDict


class SettingsSection(BaseModel):
    """Frozen settings that reject unknown keys. A field's docstring is its documentation."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )
