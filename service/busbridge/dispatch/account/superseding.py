"""This module takes buses off the instructions that no longer hold for them."""

from collections.abc import Collection, Iterable, Sequence

from busbridge.dispatch.account.wording import for_fewer
from busbridge.messages.plan.instructions import GIVE_ORDERS
from busbridge.messages.record import IssuedInstruction


def superseded(
    older: Iterable[IssuedInstruction], newer: Sequence[IssuedInstruction], bus_ids: Collection[str]
) -> list[IssuedInstruction]:
    """A new order or a stand-down replaces all that went before, and a renewal only the last renewal."""
    ordered, renewed = (
        {bus_id for each in newer if each.kind in kinds for bus_id in each.bus_ids if bus_id in bus_ids}
        for kinds in ((*GIVE_ORDERS, "stand_down", "ready"), ("renew",))
    )
    return [replaced(each, ordered | renewed if each.kind == "renew" else ordered) for each in older]


def replaced(instruction: IssuedInstruction, bus_ids: Collection[str]) -> IssuedInstruction:
    """A bus that gets other orders still ends its trip, so it must still hear of a station to skip."""
    spared = instruction.unmarked if instruction.kind == "skip" else ()
    return without(instruction, [bus for bus in instruction.bus_ids if bus in bus_ids and bus not in spared])


def unsaid_dropped(instruction: IssuedInstruction, bus_ids: Collection[str]) -> IssuedInstruction:
    """One that was waiting for this plan stays only for buses that were told it all the same."""
    said = () if instruction.kind == "ready" else instruction.marks
    return without(instruction, [bus for bus in instruction.bus_ids if bus in bus_ids and bus not in said])


def without(instruction: IssuedInstruction, bus_ids: Collection[str]) -> IssuedInstruction:
    rest = [bus_id for bus_id in instruction.bus_ids if bus_id not in bus_ids]
    return instruction if len(rest) == len(instruction.bus_ids) else for_fewer(instruction, rest)


def for_someone(instructions: Iterable[IssuedInstruction]) -> tuple[IssuedInstruction, ...]:
    return tuple(each for each in instructions if each.bus_ids)
