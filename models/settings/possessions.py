"""The [possessions] section of the settings."""

from models.settings.section import SettingsSection


class PossessionSettings(SettingsSection):
    """How the timetable is adjusted for possessions."""
