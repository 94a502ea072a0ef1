"""Whatever a table holds, it gives finite trips or a clear error."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from busbridge.errors import InputError
from tests.situation.demand.conftest import Demand
from tests.support.situations import NOON

HEADINGS = [
    "station",
    "from",
    "to",
    "trips",
    "hour",
    "date",
    "day",
    "month",
    "year",
    "A",
    "D",
    "8",
    "9-10",
    "Sat",
    "",
]
CELLS = [
    "A",
    "D",
    "A/D",
    "8",
    "0",
    "30",
    "1e308",
    "",
    "<5",
    "Total",
    "in",
    "out",
    "2025-03",
    "2025-03-11",
    "Sun",
    "²",
]
SETTINGS = [
    {},
    {"period": "month"},
    {"period": ["2025-03-10", "2025-03-11"]},
    {"columns": {"station": 1, "trips": 3}},
    {"columns": {"origin": "from", "hour": 2}},
    {"drop": {"4": "8"}},
]


@pytest.mark.slow
@settings(max_examples=200)
@given(
    st.sampled_from(["station", "from,to", "from"]),
    st.lists(st.sampled_from(HEADINGS), max_size=4),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=4),
    st.sampled_from(SETTINGS),
)
def test_a_table_gives_trips_or_an_input_error(network, tmp_path_factory, start, headings, rows, options):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("\n".join(",".join(row) for row in [[start, *headings], *(["A", *row] for row in rows)]))
    try:
        trips = Demand(network, NOON, {"file": path, **options}).trips
    except InputError as error:
        assert "any.csv" in error.source
    else:
        assert all(math.isfinite(n) and n > 0 for n in trips.values())
