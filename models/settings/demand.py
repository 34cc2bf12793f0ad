"""The [demand] section of the settings."""

from models.settings.section import SettingsSection


class DemandSettings(SettingsSection):
    """How sales and counts become trips."""
