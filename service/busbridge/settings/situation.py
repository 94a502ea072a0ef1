"""Settings that turn an incident into a problem."""

from busbridge.settings.base import Section


class ModelSettings(Section):
    pass


class StationSettings(Section):
    pass


class DemandSettings(Section):
    pass


class RoadSettings(Section):
    pass


class LineSettings(Section):
    pass
