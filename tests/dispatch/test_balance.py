import numpy as np

from busbridge.dispatch.balance import even_out


def test_a_line_with_only_small_buses_swaps_the_one_that_costs_least_time():
    minutes = np.array([[0, 0, 30, 30], [0, 0, 30, 5], [30, 30, 0, 0], [30, 5, 0, 0]], float)
    assert even_out([0, 1, 2, 3], list("XXYY"), [60, 60, 140, 140], [], minutes) == [0, 3, 2, 1]


def test_lines_near_the_mean_are_left_alone():
    assert even_out([0, 1], ["X", "Y"], [78, 82], [], np.zeros((2, 2))) == [0, 1]


def test_packets_that_stay_count_towards_their_line():
    assert even_out([0, 1], ["X", "Y"], [60, 140], [("X", 60), ("Y", 140)], np.zeros((2, 2))) == [1, 0]
