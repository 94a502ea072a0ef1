"""Where an agency's alerts are polled from."""

from busbridge.settings.base import Section


class FeedSettings(Section):
    pass
