from datetime import UTC, datetime, timedelta

from busbridge.messages.plan.model import Assignment
from busbridge.simulation.lines.buses import PacketStart
from busbridge.simulation.lines.depots import planned_starts, shuttle_starts
from tests.support.simulated import line, service, street

NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)


def bus(packet, stop, direction, after_min):
    return Assignment(
        bus_id=f"{packet}-{after_min}",
        line_id="ABC",
        packet=packet,
        capacity=70,
        first_stop=stop,
        first_stop_name=stop,
        direction=direction,
        towards="",
        arrive_at=NOON + timedelta(minutes=after_min),
    )


def solution(*lines):
    return service(lines, []).solution


def test_a_packet_starts_with_its_last_bus_and_not_before_the_horizon():
    buses = [bus(1, "B", "inbound", 10), bus(1, "B", "inbound", 14), bus(2, "B", "outbound", -30)]
    starts = planned_starts(solution(line("ABC", 4, 2)), buses, NOON)
    assert starts == (PacketStart("ABC", 3, 14, 140), PacketStart("ABC", 1, 0, 70))


def test_the_shuttle_gets_the_same_buses_as_early_at_its_own_ends():
    planned = [PacketStart("AB", 0, 20, 120), PacketStart("AB", 0, 12, 70)]
    assert shuttle_starts(street({}), solution(line("ABC", 2, 1)), planned) == (
        PacketStart("ABC", 0, 12, 70),
    )
    assert shuttle_starts(street({}), solution(line("ABC", 6, 3)), planned) == (
        PacketStart("ABC", 0, 12, 70),
        PacketStart("ABC", 2, 20, 120),
        PacketStart("ABC", 0, 20, 80),
    )


def test_the_shuttles_lines_share_the_early_buses():
    planned = [PacketStart("AC", 0, at_min, 80) for at_min in range(4)]
    starts = shuttle_starts(street({}), solution(line("AB", 6, 2), line("BC", 6, 2)), planned)
    assert [start.line_id for start in starts] == ["AB", "BC", "AB", "BC"]
