"""Where the buses of one problem stop and drive, whichever of its lines a plan then runs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.model import Plan, PlanLine
from busbridge.messages.plan.streets import PlanKerb
from busbridge.messages.words import listed
from busbridge.situation.kerbs.sides import Side, Sides
from busbridge.situation.model import Situation


@dataclass(frozen=True)
class Itineraries:
    """The kerb on each side of a problem's stations."""

    sides: Sides
    kerbs: Mapping[Side, PlanKerb | None]
    phone: str
    hurried: bool = False
    """The street map would give better, given a second or two."""
    faults: tuple[str, ...] = ()
    """Why a closed street cannot be avoided."""

    def walk_min(self, stations: Sequence[str]) -> list[list[float]]:
        """For each ride by bus, the walks between the stations and their kerbs at both ends."""

        def walks(a: str, b: str) -> float:
            ends = (self.kerbs.get(self.sides.leaving(a, b)), self.kerbs.get(self.sides.arriving(a, b)))
            return sum(kerb.walk_min for kerb in ends if kerb)

        return [[walks(a, b) if a != b else 0 for b in stations] for a in stations]

    def applied_to(self, situation: Situation) -> Situation:
        return replace(situation, itineraries=self)

    def added_to(self, plan: Plan) -> Plan:
        lines = tuple(self._with_kerbs(line) for line in plan.lines)
        assumptions = (*plan.assumptions, *on_kerbs(lines))
        return plan.model_copy(
            update={"lines": lines, "assumptions": assumptions, "control_room_phone": self.phone}
        )

    def _with_kerbs(self, line: PlanLine) -> PlanLine:
        out, back = self._kerbs_along(line.stops), self._kerbs_along(line.stops[::-1])
        known = any(out + back)
        return line.model_copy(update={"outbound_kerbs": out, "inbound_kerbs": back}) if known else line

    def _kerbs_along(self, stops: Sequence[str]) -> tuple[PlanKerb | None, ...]:
        loading = (self.kerbs.get(self.sides.leaving(a, b)) for a, b in pairwise(stops))
        turned = self.kerbs.get(self.sides.leaving(stops[-1], stops[-2]))
        return (*loading, self.kerbs.get(self.sides.arriving(stops[-2], stops[-1])) or turned)


def on_kerbs(lines: Sequence[PlanLine]) -> Iterator[Assumption]:
    """What a dispatcher should know of these lines' kerbs. Nothing, where the timetable gives none at all."""
    calls = [
        (name, kerb)
        for line in lines
        for names, kerbs in (
            (line.stop_names, line.outbound_kerbs),
            (line.stop_names[::-1], line.inbound_kerbs),
        )
        for name, kerb in zip(names, kerbs or [None] * len(names), strict=True)
    ]
    known = [(name, kerb) for name, kerb in calls if kerb]
    if not known:
        return
    if lacking := list(dict.fromkeys(name for name, kerb in calls if not kerb or kerb.source == "map")):
        text = (
            f"No bus stop is known at {listed(lacking, most=12)}, in one direction or both:"
            " tell drivers where it is safe to stop."
        )
        yield Assumption(topic="kerbs", text=text, estimate=True)
    if any(kerb.source == "regular_bus" for _, kerb in known):
        text = "Kerbs that the agency has not chosen are regular bus stops, which those buses use too."
        yield Assumption(topic="kerbs", text=text, estimate=True)
    name, furthest = max(known, key=lambda call: call[1].walk_min)
    if furthest.walk_min >= 1:
        text = (
            f"The walk between station and kerb takes up to {furthest.walk_min:.0f} min ({name})."
            " It counts in who would rather go round, and comes on top of the forecast's delay."
        )
        yield Assumption(topic="kerbs", text=text)
