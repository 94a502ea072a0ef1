"""What regular routes lose to borrowing, in words for the terminal and the board."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from busbridge.messages.plan.loans import CancelledTrip, Loan
from busbridge.messages.words import counted, minutes


@dataclass(frozen=True)
class RouteLoss:
    route: str
    buses: int
    trips: int
    headway_min: float
    gap_min: float
    """The longest, and `headway_min` is what it would have been."""
    rider_hours: float

    @property
    def text(self) -> str:
        return (
            f"Route {self.route} is without {counted(self.buses, 'bus')} and {counted(self.trips, 'trip')}: "
            f"at worst {minutes(self.gap_min)} min between buses, instead of {minutes(self.headway_min)}. "
            f"Its riders lose about {minutes(self.rider_hours)} h in all."
        )


def route_losses(loans: Sequence[Loan]) -> list[RouteLoss]:
    """The route that loses most comes first."""
    lost: dict[str, list[tuple[str, CancelledTrip]]] = defaultdict(list)
    for loan in loans:
        for trip in loan.cancelled:
            lost[trip.route].append((loan.bus_id, trip))
    losses = []
    for route, own in lost.items():
        worst = max((trip for _, trip in own), key=lambda trip: trip.gap_min)
        buses, hours = len({bus_id for bus_id, _ in own}), sum(trip.rider_min for _, trip in own) / 60
        losses.append(RouteLoss(route, buses, len(own), worst.headway_min, worst.gap_min, hours))
    return sorted(losses, key=lambda loss: -loss.rider_hours)
