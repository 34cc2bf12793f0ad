"""The [strategic] section of the settings."""

from models.settings.section import SettingsSection


class StrategicSettings(SettingsSection):
    """Strategic timetabling, without infrastructure."""
