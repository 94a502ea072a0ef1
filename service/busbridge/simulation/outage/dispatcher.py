"""Orders reach the buses through a dispatcher, who can say only one thing at a time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from random import Random

import simpy

from busbridge.simulation.conditions import Conditions
from busbridge.simulation.engine import chance
from busbridge.simulation.engine.kerb import Process
from busbridge.simulation.outage.buses import OrderedBus
from busbridge.simulation.outage.duties import BusDuty

_Orders = Sequence[tuple[OrderedBus, BusDuty]]


class Dispatcher:
    """The dispatcher passes instructions on in the order of their numbers. Each takes a random time."""

    def __init__(self, clock: simpy.Environment, mean_min: float, conditions: Conditions, number: int):
        self._clock, self._mean_min, self._cv = clock, mean_min, conditions.instruction_cv
        self._random = Random(f"{conditions.seed}/{number}/dispatcher")
        self._in_hand: Mapping[int, _Orders] = {}

    def pass_on(self, orders: _Orders) -> None:
        """Drops whatever is left to say of earlier orders, and begins on these."""
        by_number = defaultdict(list)
        for bus, duty in orders:
            by_number[(duty.instruction or 0) if self._mean_min else 0].append((bus, duty))
        _tell(by_number.pop(0, []))
        self._in_hand = instructions = dict(sorted(by_number.items()))
        self._clock.process(self._say(instructions))

    def _say(self, instructions: Mapping[int, _Orders]) -> Process:
        said = 0
        for number, orders in instructions.items():
            # A number that no duty has is an instruction to some other bus, and takes its time too.
            count, said = number - said, number
            yield self._clock.timeout(
                chance.duration(self._random, count * self._mean_min, self._cv / count**0.5)
            )
            if instructions is not self._in_hand:
                return
            _tell(orders)


def _tell(orders: _Orders) -> None:
    for bus, duty in orders:
        bus.order(duty.line.id, duty.trips, duty.set_out_min)
