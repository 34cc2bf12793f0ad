"""The [passengers] section of the settings."""

from models.settings.section import SettingsSection


class PassengerSettings(SettingsSection):
    """How passengers are routed and reported on."""
