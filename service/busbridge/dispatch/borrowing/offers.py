"""This module offers an incident buses. Whichever of them it takes, every protection of the routes holds."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from busbridge.dispatch.borrowing.candidates import Candidate, nearby, with_drives
from busbridge.dispatch.borrowing.freeing import FreePoint
from busbridge.dispatch.borrowing.ledger import Cut, Ledger
from busbridge.dispatch.borrowing.lender import Lender, Need
from busbridge.dispatch.borrowing.sightings import sightings
from busbridge.messages.plan.loans import Loan, RouteTrip
from busbridge.railway.buses.runs import Run

_ENDING_ITS_TRIP_S = 600
"""From the trains' return to a bus leaving the shuttle."""
_RIDERS_SPARED = 0.5
"""Of its capacity: the waiting that a bus is taken to save in each minute of work, where buses are short."""


@dataclass(frozen=True)
class Offer:
    """An offer is a bus that an incident may take, with the harm that this does to its route."""

    candidate: Candidate
    follower: tuple[Run, int, float] | None
    harm_per_min: float
    """In money, for each minute from the orders until it is home."""
    home_min: float
    rank: float
    """Its harm, and the good that it misses by not being there at once. Only the order matters."""

    @property
    def bus_id(self) -> str:
        return self.candidate.bus_id

    @property
    def free_at(self) -> datetime:
        return datetime.fromtimestamp(self.candidate.freeing.at_s, UTC)


class Lending:
    """This holds the offers to one incident. Each is checked and priced as if all before it were taken."""

    def __init__(self, lender: Lender, need: Need) -> None:
        self.lender, self.need = lender, need
        self._at_s, self._until_s = need.at.timestamp(), need.until.timestamp()
        self._ends_s = np.array([min(end, need.until).timestamp() for end in need.endings])
        self._chances = np.array([*need.endings.values()])
        self.workings = lender.days.around(need.at)
        self.seen = sightings(self.workings, need.vehicles, need.at)
        self.alongside = {*lender.routes.alongside(need.closed), *need.carrying} & lender.routes.lending
        self._lending = lender.routes.lending - self.alongside
        settings, loans = lender.settings, [*need.others, *need.own]
        window_s = self._at_s, self._until_s
        self.ledger = Ledger(
            self.workings, self.seen, lender.ridership, settings.borrowing, settings.fleet.capacity, window_s
        )
        self.unsure = frozenset(self.ledger.gone)
        for loan in loans:
            self.ledger.gone.update(self.runs_of(loan.cancelled))
            self.ledger.kept.update(self.runs_of([loan.follower] if loan.follower else []))
        self.offers: list[Offer] = []
        self._count_away([loan for loan in need.others if not loan.returning])
        self._room = settings.borrowing.max_buses - sum(not loan.returning for loan in need.others)
        self._renew()
        if need.takes_more:
            self._count_away(loans)
            self._add_new(loans)

    def runs_of(self, trips: Sequence[RouteTrip]) -> list[Run]:
        found = (self.workings.find(trip.trip_id, trip.service_date, trip.start_time) for trip in trips)
        return [run for run in found if run]

    def _count_away(self, loans: Sequence[Loan]) -> None:
        for loan in loans:
            for trip in loan.cancelled:
                self.ledger.away[trip.route_id].add(loan.bus_id)

    def _renew(self) -> None:
        """A loan that cannot be made longer is not offered, and goes back while its cancellations last."""
        found: list[tuple[str, FreePoint, Loan | None]] = []
        for loan in self.need.own:
            for run in self.runs_of([] if loan.returning else [loan.trip]):
                last = len(run.template_s) - 1
                call = min(loan.trip.call, last) if loan.follower else last
                way = FreePoint(self.workings.block_of[run], run, call, loan.trip.at.timestamp())
                found.append((loan.bus_id, way, loan))
        for candidate in with_drives(self.lender, self.need, found):
            assert candidate.loan
            open_runs = {*self.runs_of(candidate.loan.cancelled[len(candidate.missed) :])} - self.unsure
            self.ledger.gone -= open_runs
            offer = self._offer(candidate)
            allowed = offer and self.ledger.allows(candidate.cuts(self._until_s))
            self.ledger.gone |= open_runs
            if offer and allowed and len(self.offers) < self._room:
                self._enter(offer)

    def _add_new(self, loans: Sequence[Loan]) -> None:
        """The cheapest first. An offer only gets dearer as others are made, so few need a second look."""
        lent = {self.workings.block_of[run] for x in loans for run in self.runs_of([x.trip, *x.cancelled])}
        names = {*self.need.in_use, *(name for loan in loans for name in (loan.bus_id, loan.vehicle_id))}
        near = nearby(self.lender, self.need, self.workings, self.seen, self.ledger, lent)
        found = [(name, way, None) for name, way in near if way.run.trip.route_id in self._lending]
        candidates = list(with_drives(self.lender, self.need, found))
        queue = [(self._rank(candidate, 0), n) for n, candidate in enumerate(candidates)]
        heapq.heapify(queue)
        while queue and len(self.offers) < self._room:
            n = heapq.heappop(queue)[1]
            sighting = candidates[n].freeing.sighting
            known_as = {candidates[n].bus_id, *([sighting.vehicle.id] if sighting else [])}
            if not names.isdisjoint(known_as) or not (offer := self._offer(candidates[n])):
                continue
            if queue and offer.rank > queue[0][0]:
                heapq.heappush(queue, (offer.rank, n))
            elif self.ledger.allows(offer.candidate.cuts(self._until_s)):
                names |= known_as
                self._enter(offer)

    def _offer(self, candidate: Candidate) -> Offer | None:
        way, ledger, cuts = candidate.freeing, self.ledger, candidate.cuts(self._until_s)
        routes = {run.trip.route_id for run, _ in cuts}
        if not routes <= self._lending or any(ledger.spare(route_id) < 1 for route_id in routes):
            return None
        # Where an inferred chain ends, the real bus may well go on to another route.
        if way.block.inferred and sum(not call for _, call in cuts) == len(candidate.ahead):
            return None
        if self._there_s(candidate) >= self.need.ready_by.timestamp():
            return None
        follower = None
        if way.cuts_short and not candidate.loan:
            follower = ledger.follower(way.run, way.call)
            if not follower or self.workings.block_of[follower[0]] is way.block:
                return None
        harm_per_min, home_min = self._harm(candidate, cuts)
        return Offer(candidate, follower, harm_per_min, home_min, self._rank(candidate, harm_per_min))

    def _harm(self, candidate: Candidate, cuts: Sequence[Cut]) -> tuple[float, float]:
        """Trips are lost whole. The rate gives the harm expected over the endings, and that at the latest."""
        homes_min = np.array([np.mean(candidate.home_min.get(run, 0)) for run, _ in cuts])
        way_home = [minutes for minutes, (_, call) in zip(homes_min, cuts, strict=True) if not call]
        has_left = candidate.loan and candidate.freeing.at_s <= self._at_s
        home_min = 0 if has_left else float(np.mean(way_home or candidate.drive_min))
        lost_from_s = np.array([run.leaves_s for run, _ in cuts]) - 60 * homes_min - _ENDING_ITS_TRIP_S
        rider_min = np.array(self.ledger.rider_min(cuts))
        lost_min = (
            (lost_from_s < self._ends_s[:, None]) @ rider_min * (self._ends_s >= candidate.freeing.at_s)
        )
        away_min = (self._ends_s - self._at_s) / 60 + home_min
        expected = self._chances @ lost_min / max(self._chances @ away_min, 1)
        latest = rider_min.sum() / ((self._until_s - self._at_s) / 60 + home_min)
        return float(max(expected, latest)) * self.lender.settings.model.cost_per_passenger_min, home_min

    def _there_s(self, candidate: Candidate) -> float:
        return max(candidate.freeing.at_s + 60 * float(candidate.drive_min.min()), self._at_s)

    def _rank(self, candidate: Candidate, harm_per_min: float) -> float:
        settings = self.lender.settings
        good_per_min = _RIDERS_SPARED * settings.fleet.capacity * settings.model.cost_per_passenger_min
        away_s = self.need.ready_by.timestamp() - self._at_s
        return (good_per_min * (self._there_s(candidate) - self._at_s) + harm_per_min * away_s) / 60

    def _enter(self, offer: Offer) -> None:
        for run, _ in offer.candidate.cuts(self._until_s):
            self.ledger.gone.add(run)
            self.ledger.away[run.trip.route_id].add(offer.bus_id)
        if offer.follower:
            self.ledger.kept.add(offer.follower[0])
        self.offers.append(offer)
