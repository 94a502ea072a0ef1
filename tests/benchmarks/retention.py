"""What the lifecycle keeps, with the default settings, over days of invented churn on a simulated clock.

Each minute an outage and a review end, others begin, and a command comes, which passes every limit of count
and of time. The blocks rise until pydantic's cache of JSON strings is full, at 16,384.
Run it with `python -m tests.benchmarks.retention`.
"""

import gc
import sys

from busbridge.messages.commands import Dismiss
from tests.support.lifecycle import Room, reading

CYCLES = 3000
REPORTS = 6


def main():
    room = Room()
    for number in range(1, CYCLES + 1):
        outage = reading(f"outage-{number:05}", [f"a{number:05}", f"b{number:05}"])
        room.planned(outage, reading(f"doubt-{number:05}", verdict="review"))
        room.command(Dismiss(alert_id=f"doubt-{number:05}"))
        room.wait(minutes=1)
        room.sent.clear()
        room.notes.clear()
        if number % (CYCLES // REPORTS) == 0:
            gc.collect()
            state_kb = len(room.state.model_dump_json()) / 1000
            print(
                f"{number / 60:5.1f} h  state {state_kb:6.1f} kB  {sys.getallocatedblocks()} blocks of memory"
            )


if __name__ == "__main__":
    main()
