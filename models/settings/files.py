"""The [files] section of the settings."""

from models.settings.section import SettingsSection


class FileSettings(SettingsSection):
    """How the scenario's files are read."""
