"""Bulletins for riders, made from plans as the service would make them."""

from datetime import timedelta

from busbridge.dispatch.account.revising import account_of
from busbridge.dispatch.tracking.picture import Picture
from busbridge.exports.realtime.bulletin import Bulletin, disruption_of
from busbridge.exports.realtime.feeds import feed_message
from busbridge.messages.advice.model import StationAdvice
from busbridge.settings.planning import AdviceSettings
from tests.support.invented_plan import AT


def bulletin(network, *plans, after_min=2, account=None, picture=None, **settings):
    """So many minutes after the first plan was made, with no call marked unless `account` has it so."""
    made_at = plans[0].made_at if plans else AT
    now, account = made_at + timedelta(minutes=after_min), account or account_of(plans, made_at)
    disruptions = [disruption_of(plan, made_at, account, picture or Picture(), now) for plan in plans]
    return Bulletin(network, AdviceSettings(**settings), now, disruptions)


class FixedBulletins:
    """Serves the riders' routes with a bulletin that a test sets."""

    def __init__(self, shown):
        self.shown, self.current = shown, True

    def latest(self):
        return self.shown

    def is_current(self):
        return self.current

    def feed(self, name):
        return feed_message(name, self.shown).SerializeToString()


def advice_at_b():
    """For `invented_plan`: line A to C and D, and line B to E. Without buses, C is a walk."""

    def bus(line, minutes):
        step = {"kind": "bridge_bus", "from_station": "B", "line": line, "towards": "E"}
        return {"kind": "go", "steps": [step], "minutes": minutes, "wait_min": 7.5}

    walk = {"kind": "go", "steps": [{"kind": "walk", "from_station": "B"}], "minutes": {"C": 16}}
    ways = [bus("A", {"C": 11.5, "D": 15.5}), bus("B", {"E": 16.5})]
    without = [walk, {"kind": "wait", "minutes": {"D": 40, "E": 42}}]
    return [StationAdvice(station_id="B", name="Station B", text="", ways=ways, without_buses=without)]
