"""Settings of the dispatcher's board."""

from busbridge.settings.base import Section


class BoardSettings(Section):
    pass
