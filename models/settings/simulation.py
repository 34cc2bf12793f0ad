"""The [simulation] section of the settings."""

from models.settings.section import SettingsSection


class SimulationSettings(SettingsSection):
    """The delay simulation."""
