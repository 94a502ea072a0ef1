"""This module renders the part of the page that changes, once for all who watch it."""

import hashlib
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import structlog

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.closures.words import describe
from busbridge.board.buses import panel_of
from busbridge.board.card.incident import FRESH, card_of
from busbridge.board.card.work import work_of
from busbridge.board.choices import picks_for
from busbridge.board.health import Health, health_of
from busbridge.board.map.drawing import Drawing, draw
from busbridge.board.source import BoardSource, View
from busbridge.exports.formats import FORMATS
from busbridge.exports.markup import templates_of
from busbridge.messages.plan.model import Plan
from busbridge.railway.network.model import Network
from busbridge.settings.board import BoardSettings

log = structlog.get_logger(__name__)

_Map = tuple[Plan, Network | None, Drawing | None]

TEMPLATES = templates_of("busbridge.board")


@dataclass(frozen=True)
class Fragment:
    """A fragment is one rendering of the changing part of the page."""

    html: str
    etag: str


class LiveBoard:
    """This renders the changing part of the page, and keeps it until something changes."""

    def __init__(self, source: BoardSource, settings: BoardSettings, *, commands_on: bool) -> None:
        self._source = source
        self._settings = settings
        self._commands_on = commands_on
        self._lock = threading.Lock()
        self._maps: list[_Map] = []
        self._latest: tuple[object, Fragment] | None = None

    def fragment(self) -> Fragment:
        with self._lock:
            view, networks, now = self._source.view(), self._source.networks(), self._source.now()
            health = health_of(view, networks, now, timedelta(seconds=self._settings.owner_silent_s))
            minute = now.replace(second=0, microsecond=0)
            heard = [self._source.picture(name).serial for name in networks]
            key = (view.serial, minute, health.networks, dict(networks), heard)
            if self._latest is None or self._latest[0] != key:
                html = self._render(view, networks, health)
                self._latest = key, Fragment(html, f'"{hashlib.sha256(html.encode()).hexdigest()[:20]}"')
            return self._latest[1]

    def _render(self, view: View, networks: Mapping[str, Network], health: Health) -> str:
        now = health.now
        records = {record.incident_id: record for record in view.records}
        published = [plan for plan in view.plans if plan.status == "active"]
        proposed = [r.held.plan for r in view.records if r.held and not view.active_plan(r.incident_id)]
        active = sorted([*published, *proposed], key=_oldest_first)
        self._maps = [self._map(plan, networks.get(plan.network_id or "")) for plan in active]
        cards = [
            card_of(plan, records.get(str(plan.incident_id)), network, drawing, now)
            for plan, network, drawing in self._maps
        ]
        bus_panels = {
            plan.incident_id: panel_of(plan, self._source.picture(plan.network_id), drawing, now)
            for plan, _, drawing in self._maps
            if plan.network_id and plan.network_id in networks and view.active_plan(str(plan.incident_id))
        }
        ended = _ended_since(view, now - timedelta(minutes=self._settings.show_ended_min))
        over = (records[key] for plan in ended if (key := str(plan.incident_id)) in records)
        winding_down = {record.incident_id: work_of(record.instructions, (), now) for record in over}
        fresh = {plan.incident_id for plan in _ended_since(view, now - FRESH)}
        fresh |= {key for key, work in winding_down.items() if work.due or work.earlier}
        planned = {plan.incident_id for plan in active}
        pending = [
            (s.network_id, p) for s in view.statuses for p in s.pending if p.incident_id not in planned
        ]
        return TEMPLATES.get_template("live.html").render(
            now=now,
            health=health,
            names={each.network_id: each.name for each in health.networks},
            zones={each.network_id: ZoneInfo(each.timezone) for each in health.networks},
            networks=networks,
            cards=sorted(cards, key=lambda card: (card.upcoming, card.plan.left_to_a_person)),
            bus_panels=bus_panels,
            reviews=sorted((r for r in view.reviews if r.status == "open"), key=lambda r: r.raised_at)[::-1],
            unplanned=[each for each in pending if each[1].stage != "upcoming"],
            upcoming=[each for each in pending if each[1].stage == "upcoming"],
            teaching={name: own for name, own in view.teaching.items() if name in networks},
            ended=ended,
            just_ended=[plan for plan in ended if plan.incident_id in fresh],
            winding_down=winding_down,
            on_routes={name: sorted(self._source.picture(name).on_routes) for name in networks},
            past=sorted((r for r in view.records if r.ended_at), key=lambda r: r.opened_at, reverse=True),
            commands_on=self._commands_on,
            formats=FORMATS,
            describe=_in_words,
            picks_for=picks_for,
        )

    def _map(self, plan: Plan, network: Network | None) -> _Map:
        """Laying a map out is most of the work, so it is done once for each revision."""
        known = next((each for each in self._maps if each[:2] == (plan, network)), None)
        return known or (plan, network, _drawing(plan, network) if network else None)


def _drawing(plan: Plan, network: Network) -> Drawing | None:
    """A map that cannot be drawn must not take the orders off the wall."""
    try:
        return draw(plan, network)
    except Exception:
        log.exception("map_failed", incident=plan.incident_id)
        return None


def _in_words(closures: Sequence[Closure], network: Network) -> str:
    """Empty for closures that were placed on a timetable which this instance no longer has."""
    try:
        return describe(closures, network)
    except LookupError:
        return ""


def _ended_since(view: View, since: datetime) -> list[Plan]:
    """The latest first."""
    ended = (plan for plan in view.plans if plan.status == "ended" and (plan.made_at or since) > since)
    return sorted(ended, key=lambda plan: plan.made_at or since, reverse=True)


def _oldest_first(plan: Plan) -> tuple[datetime, str]:
    """An order that a new revision does not change, so that incidents keep their places on the wall."""
    return plan.closed_from or datetime.min.replace(tzinfo=UTC), plan.incident_id or ""
