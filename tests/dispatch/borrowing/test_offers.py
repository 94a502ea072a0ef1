import random
from collections import Counter
from datetime import timedelta

import pytest

from busbridge.dispatch.borrowing.writing import assumptions_of
from busbridge.errors import InputError
from busbridge.messages.plan.loans import given_back
from tests.support.bus_riders import Riders, cuts_of, longest_new_gap_min
from tests.support.bus_town import AT, bus_line, lender_for, lending, take, town, with_blocks

MINUTE = timedelta(minutes=1)


def routes_of(loans):
    return Counter(route for loan in loans for route in {trip.route for trip in loan.cancelled})


def cancelled(loans):
    return [trip.trip_id for loan in loans for trip in loan.cancelled]


def mixed_town(chance):
    """A route with a branch and short turns, and a plain one."""
    trunk, hours = [f"t{n}" for n in range(8)], {"first": "06:00", "last": "12:00"}
    return town(
        bus_line("1", chance.choice([6, 8, 12]), trunk, **hours),
        bus_line("1", chance.choice([7, 10]), [*trunk[:5], "u1", "u2"], first="06:03", last="12:00"),
        bus_line("1", chance.choice([9, 20]), trunk[:4], first="06:01", last="12:00", hop_min=4),
        bus_line("2", chance.choice([3, 4, 5]), **hours),
    )


@pytest.mark.parametrize("seed", range(4))
def test_any_selection_keeps_the_protections_and_costs_no_more_than_was_said(tmp_path, seed):
    chance = random.Random(seed)
    longest, share = chance.choice([15, 25, 40]), chance.choice([0.3, 0.6])
    lender = lender_for(tmp_path, mixed_town(chance), max_headway_min=longest, max_share=share)
    offered = lending(lender, AT + chance.randrange(60) * MINUTE)
    assert len(offered.offers) >= 5
    riders = Riders(offered.workings, lender.ridership.estimated)
    for size in (1, 3, len(offered.offers) // 2, len(offered.offers)):
        offers = chance.sample(offered.offers, size)
        loans = take(offered, offers)
        assert longest_new_gap_min(offered.workings, loans) <= longest
        assert all(n <= share * offered.ledger.buses[route] for route, n in routes_of(loans).items())
        assert len(set(cancelled(loans))) == len(cancelled(loans))
        assert not {loan.follower.trip_id for loan in loans if loan.follower} & {*cancelled(loans)}
        priced = sum(offer.harm_per_min * (90 + offer.home_min) for offer in offers) / 0.2
        assert priced >= sum(loan.rider_min for loan in loans) - 1
        # The product takes a route's mean boardings over the time, where this count takes each trip's.
        assert priced >= 0.9 * riders.added_waiting_min(cuts_of(offered.workings, loans))


def test_a_cancelled_trip_costs_each_of_its_riders_a_headway(tmp_path):
    (tmp_path / "riders.csv").write_text("route,hour,boardings\n10,05:00-13:00,3840\n")  # 20 a trip
    lender = lender_for(tmp_path, ridership=tmp_path / "riders.csv", set_down_wait_min=0, max_buses=1)
    lender.ridership.estimated = lambda run: 1
    (loan,) = take(lending(lender))
    assert [(t.rider_min, t.headway_min, t.gap_min) for t in loan.cancelled] == [(100, 5, 10)] * 2


def test_a_full_route_costs_more_for_those_left_behind(tmp_path):
    def per_rider(rate):
        lender = lender_for(tmp_path, riders_per_bus_hour=rate, set_down_wait_min=0, max_buses=1)
        return lending(lender).offers[0].harm_per_min / rate

    assert per_rider(30) == pytest.approx(per_rider(60))
    assert per_rider(200) > 1.2 * per_rider(60)


def test_a_bus_ends_its_trip_unless_another_follows_soon_with_room(tmp_path):
    loans = take(lending(lender_for(tmp_path, max_share=0.5)))
    cut = [loan for loan in loans if loan.follower]
    assert cut
    for loan in cut:
        assert loan.cancelled[0].partly
        assert loan.follower.stop_id == loan.trip.stop_id == loan.cancelled[0].stop_id
        assert loan.trip.at < loan.follower.at <= loan.trip.at + 10 * MINUTE
    assert all(loan.trip.at >= AT + 5 * MINUTE for loan in loans)
    for settings in ({"set_down_wait_min": 4}, {"riders_per_bus_hour": 400}):
        loans = take(lending(lender_for(tmp_path, max_share=0.5, **settings)))
        assert {(loan.trip.call, loan.follower) for loan in loans} == {(9, None)}


@pytest.mark.parametrize(("share", "buses"), [(0.04, 0), (0.05, 1), (0.24, 4)])
def test_the_share_is_rounded_down(tmp_path, share, buses):
    assert len(lending(lender_for(tmp_path, max_share=share)).offers) == buses


def test_a_sparse_route_lends_nothing_and_the_plan_says_so(tmp_path):
    offered = lending(lender_for(tmp_path, town(bus_line(headway_min=16)), max_share=1))
    assert [a.text for a in assumptions_of(offered, [])] == [
        "No regular route can spare a bus that would come in time."
    ]


def test_a_last_trip_is_never_taken_even_where_the_next_day_follows_on(tmp_path):
    found = town(bus_line(first="00:00", last="23:55"))
    found = with_blocks(found, lambda way, minute: f"b{(minute // 5 + 10 * way) % 20}")
    loans = take(lending(lender_for(tmp_path, found, max_share=1, max_headway_min=240), AT.replace(hour=22)))
    assert len(loans) > 10
    assert not {"s1-0-1435", "s1-1-1435"} & {*cancelled(loans)}


def test_protected_routes_and_other_agencies_lend_nothing(tmp_path):
    found = town(bus_line("10"), bus_line("20", name="Línea 20"), bus_line("30"))
    found["agency"].append(["other", "Other Buses", "https://example.org", "UTC"])
    found["routes"] = [[r[0], "other", *r[2:]] if r[0] == "30" else r for r in found["routes"]]
    lender = lender_for(tmp_path, found, protected_routes=["linea 20"], agencies=["Invented Metro"])
    assert list(routes_of(take(lending(lender)))) == ["metro 10"]


@pytest.mark.parametrize("setting", ["protected_routes", "agencies"])
def test_a_mistyped_name_is_refused(tmp_path, setting):
    with pytest.raises(InputError, match=f"borrowing.{setting}: .*'1O'"):
        lender_for(tmp_path, **{setting: ["1O"]})


def test_a_block_that_goes_on_to_a_protected_route_stays(tmp_path):
    stops = bus_line().stations
    found = town(bus_line("10", both_ways=False), bus_line("20", stops=stops[::-1], both_ways=False))
    found["trips"] = [[*found["trips"][0], "block_id"]] + [
        [*row, f"b{(int(row[2].split('-')[2]) // 5 + 10 * (row[0] == '20')) % 20}"]
        for row in found["trips"][1:]
    ]
    assert routes_of(take(lending(lender_for(tmp_path, found)))) == {"10": 2, "20": 2}
    assert not lending(lender_for(tmp_path, found, protected_routes=["20"])).offers


def test_a_route_beside_the_closure_keeps_its_buses(tmp_path):
    offered = lending(lender_for(tmp_path, town(bus_line("10"), bus_line("20", stops="A B C D E F G"))))
    assert list(routes_of(take(offered))) == ["10"]
    assert "No bus is taken from 20, running beside the closure." in [
        a.text for a in assumptions_of(offered, [])
    ]


def test_two_incidents_share_the_protections(tmp_path):
    lender = lender_for(tmp_path, max_share=0.4, max_headway_min=10)
    first = lending(lender)
    theirs = take(first, first.offers[:3])
    second = lending(lender, AT + 7 * MINUTE, others=theirs)
    both = theirs + take(second)
    assert 3 < len({loan.bus_id for loan in both}) == len(both) <= 8
    assert longest_new_gap_min(second.workings, both) == 10
    assert len(lending(lender_for(tmp_path, max_buses=4), others=theirs).offers) == 1


def test_a_loan_is_renewed_until_a_protection_calls_the_bus_back(tmp_path):
    lines = bus_line(last="11:55"), bus_line(headway_min=25, first="12:00")
    lender = lender_for(tmp_path, town(*lines), max_share=0.3)
    before = take(lending(lender))
    after = take(lending(lender, AT + 60 * MINUTE, own=before))
    assert [(x.bus_id, x.trip) for x in after] == [(x.bus_id, x.trip) for x in before]
    assert {*cancelled(before)} < {*cancelled(after)}
    assert all(loan.back_at > loan.until == AT + 150 * MINUTE for loan in after)
    late = lending(lender, AT + 150 * MINUTE, minutes=150, own=after, takes_more=False)
    assert (len(after), late.offers) == (6, [])


def test_a_bus_given_back_misses_only_what_it_must_and_is_not_offered_on_its_way(tmp_path):
    lender = lender_for(tmp_path, max_share=0.05, set_down_wait_min=0)
    (loan,) = take(lending(lender))
    assert given_back(loan, loan.trip.at - MINUTE, loan.trip.at + 20 * MINUTE) is None
    first, second = loan.cancelled
    back = given_back(loan, loan.trip.at, second.leave_by)
    assert (back.cancelled, back.resumes.trip_id, back.back_at) == ((first,), second.trip_id, second.at)
    assert given_back(loan, loan.trip.at, second.leave_by + MINUTE).cancelled == (first, second)
    assert not lending(lender, second.leave_by, own=[back]).offers
