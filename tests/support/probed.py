"""`python -m tests.support.probed`: the service, on a clock that is set from outside, with its caches shown.

CLOCK_FILE holds the time, which stands still until `set_clock` moves it. `/metrics` gains `python_blocks`,
and `cache_entries` and `cache_room` for each of the package's `lru_cache`s.
"""

import gc
import os
import sys
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

from prometheus_client.core import GaugeMetricFamily

from busbridge.runtime import wiring
from busbridge.runtime.clock import Clock
from busbridge.runtime.monitoring.logs import configure_logs
from busbridge.runtime.monitoring.metrics import Metrics
from busbridge.settings.root import load_settings
from tests.support.service import replace_file

CACHE = type(lru_cache(print))


def set_clock(file, moment):
    replace_file(file, moment.isoformat().encode())


class SetClock(Clock):
    def _at(self, wall):
        return datetime.fromisoformat(Path(os.environ["CLOCK_FILE"]).read_text())


class Probed(Metrics):
    def __init__(self, network_ids):
        super().__init__(network_ids)
        self.registry.register(self)

    def collect(self):
        yield GaugeMetricFamily("busbridge_python_blocks", "", value=sys.getallocatedblocks())
        entries, room = (
            GaugeMetricFamily(f"busbridge_cache_{name}", "", labels=["cache"]) for name in ("entries", "room")
        )
        for cache in (each for each in gc.get_referrers(CACHE) if type(each) is CACHE):
            if cache.__module__.startswith("busbridge"):
                name, info = f"{cache.__module__}.{getattr(cache, '__name__', '')}", cache.cache_info()
                entries.add_metric([f"{name} {id(cache)}"], info.currsize)
                room.add_metric([f"{name} {id(cache)}"], info.maxsize or float("inf"))
        yield from (entries, room)


if __name__ == "__main__":
    wiring.Metrics = Probed
    settings = load_settings(None, {})
    configure_logs(settings.service)
    wiring.run(settings, clock=SetClock(None, UTC))
