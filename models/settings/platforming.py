"""The [platforming] section of the settings."""

from models.settings.section import SettingsSection


class PlatformingSettings(SettingsSection):
    """Platform and route assignment."""
