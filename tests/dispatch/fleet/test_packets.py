from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.packets import form_packets


def least_squares(capacities, size):
    if not capacities:
        return 0
    first, rest = capacities[0], capacities[1:]
    return min(
        (first + sum(rest[n] for n in mates)) ** 2
        + least_squares([c for n, c in enumerate(rest) if n not in mates], size)
        for mates in combinations(range(len(rest)), size - 1)
    )


def test_large_buses_pair_with_small_ones():
    buses = [Bus(str(n), capacity) for n, capacity in enumerate([60, 60, 140, 140])]
    assert [sum(bus.capacity for bus in packet) for packet in form_packets(buses, 2)] == [200, 200]


@pytest.mark.parametrize("size", [1, 2, 3])
@given(data=st.data())
def test_no_grouping_has_less_variance(size, data):
    capacities = data.draw(
        st.lists(st.sampled_from([35, 60, 80, 95, 150]), min_size=3 * size, max_size=3 * size)
    )
    buses = [Bus(str(n), capacity) for n, capacity in enumerate(capacities)]
    packets = form_packets(buses, size)
    assert sorted(bus.id for packet in packets for bus in packet) == sorted(bus.id for bus in buses)
    assert {len(packet) for packet in packets} == {size}
    assert sum(sum(bus.capacity for bus in packet) ** 2 for packet in packets) == least_squares(
        capacities, size
    )
