from datetime import time

import pytest

from busbridge.files.times import day_types, hours_in, length_in, time_of_day, weekdays_in


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *(
            (text, [8])
            for text in ("8", "08", "8:15", "08:00:00", "8 AM", "8h", "08:00-09:00", "08:00 - 08:59")
        ),
        ("8:00 p.m.", [20]),
        ("12 am", [0]),
        ("25:00", [1]),
        ("7-10", [7, 8, 9]),
        ("4-6 pm", [16, 17]),
        ("11-1 pm", [11, 12]),
        ("23:00 to 01:00", [23, 0]),
        *((text, None) for text in ("", "peak", "45", "2025-03-12")),
    ],
)
def test_hours(text, hours):
    assert hours_in(text) == hours


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Avg Weekday OD", ("weekday",)),
        ("Mon-Fri", ("weekday",)),
        ("SAT", ("saturday",)),
        ("weekend", ("saturday", "sunday")),
        ("Monthly total", ()),
    ],
)
def test_days(text, days):
    assert day_types(weekdays_in(text)) == days


@pytest.mark.parametrize("text", ["20:15", "20.15", "20h15", "8:15 pm", "20:15:00"])
def test_a_time_of_day_is_spelt_as_in_any_other_table(text):
    assert time_of_day(text) == time(20, 15)


@pytest.mark.parametrize("text", ["8", "25:00", "08:75", "soon"])
def test_what_is_no_time_of_day(text):
    assert time_of_day(text) is None


@pytest.mark.parametrize(
    "text", ["1:20", "01:20:00", "1h 20m", "1h20", "PT1H20M", "80 min", "1 hour, 20 minutes"]
)
def test_a_length_of_time(text):
    assert length_in(text) == 80


@pytest.mark.parametrize("text", ["", "80", "pt", "long", "1:75"])
def test_what_spells_no_length(text):
    assert length_in(text) is None
