"""Settings for reading timetables and alerts."""

from busbridge.settings.base import Section


class TimetableSettings(Section):
    pass


class AlertSettings(Section):
    pass


class Profile(Section):
    pass
