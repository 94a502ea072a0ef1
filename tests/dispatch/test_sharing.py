from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from busbridge.dispatch.sharing import in_proportion, split_fleet


def split(costs, wants, buses, keep_going=lambda: True):
    curves = [{0: cost(0), want: cost(want)} for cost, want in zip(costs, wants, strict=True)]

    def measure(n, share):
        used = min(share, wants[n])
        return used, costs[n](used)

    return split_fleet(curves, buses, measure, keep_going)


def test_whole_shares_add_up():
    assert in_proportion([1, 1, 2], 10) == [3, 2, 5]
    assert in_proportion([0, 0], 3) == [2, 1]


def test_buses_go_where_they_save_most_not_where_they_are_most_wanted():
    assert split([lambda n: 1000 - n, lambda n: 1000 - 20 * n], [40, 20], 30) == [10, 20]


def test_an_incident_gets_enough_for_a_line_or_nothing():
    def cost(buses):
        return 100 if buses < 8 else 10 - buses / 10

    assert sorted(split([cost, cost], [12, 12], 10)) == [0, 10]


def test_out_of_time_the_split_still_uses_the_fleet():
    assert split([lambda n: 1000 / (n + 1)] * 2, [20, 20], 20, keep_going=lambda: False) == [10, 10]


@given(
    st.lists(st.tuples(st.integers(100, 5000), st.integers(5, 25)), min_size=2, max_size=3), st.integers(1, 9)
)
def test_the_split_is_within_two_percent_of_the_best(incidents, buses):
    costs = [
        lambda n, stake=stake, want=want: stake * (0.3 + (1 - n / want) ** 2) for stake, want in incidents
    ]
    wants = [want for _, want in incidents]

    def total(shares):
        return sum(cost(share) for cost, share in zip(costs, shares, strict=True))

    shares = split(costs, wants, buses)
    assert sum(shares) <= buses
    feasible = (each for each in product(*(range(want + 1) for want in wants)) if sum(each) <= buses)
    assert total(shares) <= 1.02 * min(map(total, feasible))
