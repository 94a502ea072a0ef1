"""The board, the terminal and the drivers' sheets say the same of a plan."""

import html
import io
import re

import pytest
from fastapi.testclient import TestClient
from rich.console import Console

from busbridge.cli.views.plan import show_plan
from busbridge.exports.drivers.sheets import driver_sheets
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.words import against
from tests.support import gtfs
from tests.support.fake_board import FakeSource, board_app
from tests.support.invented_plan import AT, invented_forecast, invented_plan

FORECAST = invented_forecast(AT, {"B": "Station B", "E": "Station E"})


def text_of(page):
    return html.unescape(" ".join(re.sub("<[^>]+>", " ", page).split()))


def test_the_board_and_the_terminal_have_the_same_sentences_and_rows(tmp_path):
    route = {"kind": "train", "route_id": "2", "route": "2", "riders_per_hour": 90, "room_per_hour": 400}
    plan = invented_plan(forecast=FORECAST | {"other_ways": [route]})
    board = text_of(TestClient(board_app(FakeSource(gtfs.network(tmp_path), plans=[plan]))).get("/").text)
    show_plan(out := Console(file=io.StringIO(), width=400), plan)
    terminal = " ".join(out.file.getvalue().split())
    for said in (
        "North depot: 1 bus to Station B, line A towards Station E",
        "expect 500 displaced riders to lose 100 hours in all, against 250 with no buses.",
        "costs 40% less than sending no buses, and 10% less than an all-stops shuttle of 3 buses.",
        "costs 12% less than the best all-stops shuttle, which has 3 buses and leaves 90 riders over.",
        "Rail line 2 takes 90 displaced riders an hour, with room for an estimated 400.",
        "300/300 08:20 08:10 11 30",
        "08:30 or later 100% 3 11 300 60",
        "every 15 min",
    ):
        assert said in board and said in terminal
    for shown in (board, terminal, text_of(driver_sheets([plan]).decode())):
        assert "Station B – Station E (express)" in shown


@pytest.mark.parametrize(
    ("endings", "median_and_late", "open_ended", "outlasted"),
    [
        ((30, 120), None, False, False),  # an outage file
        ((30, 120), (20, 60), True, False),  # a fault, which may always last longer
        ((30, 120), (150, 600), True, True),
        ((90,), (89.5, 89.5), False, False),  # works with a firm end
        ((120,), (2280, 2280), True, True),  # works that last for days
    ],
)
def test_the_last_ending_is_open_unless_the_end_is_known(endings, median_and_late, open_ended, outlasted):
    times = median_and_late and dict(zip(("median_min", "late_min"), median_and_late, strict=True))
    endings = [FORECAST["endings"][0] | {"after_min": minutes} for minutes in endings]
    forecast = Forecast(**FORECAST | {"endings": endings, "outlook": times and FORECAST["outlook"] | times})
    assert (forecast.open_ended, forecast.outlasted) == (open_ended, outlasted)


def test_a_loss_is_not_called_a_saving():
    assert [against(x) for x in (0.12, -0.03, -0.004)] == [
        "12% less than",
        "3% more than",
        "about the same as",
    ]
