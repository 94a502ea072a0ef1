"""Settings of the running service."""

from busbridge.settings.base import Section


class KafkaSettings(Section):
    pass


class ServiceSettings(Section):
    pass
