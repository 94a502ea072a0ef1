"""A `BoardSource` that a test fills by hand."""

from fastapi import FastAPI

from busbridge.alerts.closures.model import Closure, Reading
from busbridge.board.app import add_board
from busbridge.board.source import View
from busbridge.dispatch.account.revising import account_of
from busbridge.dispatch.tracking.picture import Picture
from busbridge.errors import InputError
from busbridge.messages.lessons import Teaching
from busbridge.messages.record import Proposal, Record
from busbridge.messages.review import Review
from busbridge.messages.status import NetworkStatus
from busbridge.settings.board import BoardSettings
from tests.support.invented_plan import AT

TOKEN = "invented-dispatcher-token"
READ_TOKEN = "invented-wall-token"


def status(**changes):
    fields = {"network_id": "metro", "reported_at": AT, "feed_heard_at": AT, "buses_available": 50}
    return NetworkStatus(**fields | changes)


def review(alert_id="7", guess="ABC", headline="Trouble near Station B", **changes):
    closures = [Closure(kind="segment_closed", route_ids=("R",), stations=tuple(guess))] if guess else []
    reading = Reading(
        alert_id=alert_id,
        verdict="review",
        reason="the text is unclear",
        closures=closures,
        route_ids=("R",),
        headline=headline,
    )
    return Review(**{"network_id": "metro", "reading": reading, "raised_at": AT} | changes)


def record(plan, account=None, **changes):
    """As the owner would have it once the plan is published."""
    fields = {
        "network_id": "metro",
        "incident_id": plan.incident_id,
        "title": plan.title,
        "timezone": plan.timezone,
    }
    account = account or account_of([plan], AT)
    fields |= {
        "instructions": account.instructions(plan.incident_id),
        "tasks": account.tasks(plan.incident_id),
    }
    fields |= {"opened_at": AT, "counted_until": AT}
    return Record(**fields | changes)


def proposal(plan, **changes):
    fields = {"number": 3, "since": AT, "reason": "every plan needs approval", "closures": plan.closures}
    return Proposal(**fields | changes, plan=plan)


class FakeSource:
    def __init__(self, network, **shown):
        self.network = network
        self.clock = AT
        self.commands = []
        self.storing = True
        self.previewed = []
        self.would_give = None
        self.refusal = None
        self.seen = Picture()
        self._shown = {
            "serial": 0,
            "connected": True,
            "plans": [],
            "reviews": [],
            "statuses": [status()],
            "teaching": {"metro": Teaching()},
        } | shown

    def show(self, **changes):
        self._shown = self._shown | changes | {"serial": self._shown["serial"] + 1}

    def now(self):
        return self.clock

    def networks(self):
        return {"metro": self.network}

    def view(self):
        return View(**self._shown)

    def picture(self, network_id):
        return self.seen

    def submit(self, command):
        self.commands.append(command)
        if not self.storing:
            raise ConnectionError("no answer from the broker")

    def fleet(self, network_id):
        return ["101", "102", "201", "202"]

    def agreed_lines(self, network_id):
        return {"Ring road": ("B", "D", "G"), "Elsewhere": ("P", "Q")}

    def check(self, network_id, action):
        if self.refusal:
            raise InputError("choices", self.refusal)

    def preview(self, network_id, incident_id, action):
        self.check(network_id, action)
        self.previewed.append(action)
        return self.would_give


def board_app(source, **settings):
    app = FastAPI(docs_url=None, redoc_url=None)
    add_board(app, source, BoardSettings(**settings))
    return app
