"""`busbridge plan` plans buses for the closures in force at a given time."""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from pathlib import Path
from typing import Annotated

import typer

from busbridge.alerts.closures.model import Cause, Period, Reading
from busbridge.alerts.closures.questions import with_track_questions
from busbridge.alerts.closures.spells import spell_at
from busbridge.alerts.reading.languages.coverage import Coverage, coverage
from busbridge.cli import options
from busbridge.cli import steering as steer
from busbridge.cli.alerts import LessonsFile, read_alerts
from busbridge.cli.output import console
from busbridge.cli.streets import wait_for_streets
from busbridge.cli.views.planning import plan_with_progress, show_round
from busbridge.cli.views.sweep import plot_sweeps, show_sweep
from busbridge.errors import InputError, using_file
from busbridge.files.characters import one_line
from busbridge.files.times import time_of_day
from busbridge.messages.steering import Steering
from busbridge.planning.incidents import incidents_at
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest, Round
from busbridge.planning.sweep import Sweep, sweep_fleet
from busbridge.planning.what_if import supposed_closure
from busbridge.railway.network.lookup import StationLookup
from busbridge.runtime.monitoring.logs import configure_logs
from busbridge.settings.root import load_settings
from busbridge.solver.anytime import warm_up
from busbridge.solver.problem.model import Problem

_NOTICE = timedelta(hours=1)


def plan(
    gtfs: options.Gtfs = None,
    alerts: Annotated[str | None, options.ALERTS] = None,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="08:00 today, or an ISO time; without a zone, the network's. Default: now."
        ),
    ] = None,
    close: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[ROUTE:]FROM:TO",
            help="Suppose this closure, by ids or names: of the track, or of one route. "
            "ROUTE may be A,B for several, or A+ for all on its track. On a loop, give ROUTE:FROM:VIA:TO.",
        ),
    ] = None,
    alert: Annotated[list[str] | None, typer.Option(metavar="ID", help="Plan for this alert alone.")] = None,
    profile: options.ProfileName = None,
    buses: options.Buses = None,
    fleet: options.FleetFile = None,
    demand: options.DemandFile = None,
    streets: options.StreetsFile = None,
    budget: options.Budget = None,
    seed: options.Seed = None,
    work_limit: options.WorkLimit = None,
    cause: Annotated[
        Cause | None, typer.Option(help="Of the closures supposed.", case_sensitive=False, metavar="CAUSE")
    ] = None,
    until: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="The closures supposed are planned works, from --at to this."),
    ] = None,
    max_lines: steer.MaxLines = None,
    max_buses: steer.MaxBuses = None,
    all_stops_only: steer.AllStopsOnly = False,
    drop_line: steer.Drop = None,
    require_line: steer.Require = None,
    no_stop: steer.NoStop = None,
    close_street: steer.CloseStreet = None,
    back_at: steer.BackAt = None,
    crowd: steer.Crowd = None,
    waiting: steer.Waiting = None,
    call_now: steer.CallNow = False,
    out_of_service: steer.OutOfService = None,
    sweep: Annotated[bool, typer.Option("--sweep", help="Also solve for other fleet sizes.")] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw the sweep in this PNG, SVG or PDF file.")] = None,
    save_problem: Annotated[Path | None, typer.Option(help="Write each problem file here.")] = None,
    network: options.NetworkId = None,
    config: options.Config = None,
    as_json: options.AsJson = False,
    lessons: LessonsFile = None,
) -> None:
    """Plan buses for the closures in force at a given time."""
    flags: dict[str, object] = {
        "gtfs": gtfs,
        "profile": profile,
        "alerts.lessons": lessons,
        "feed.source": options.feed_source(alerts),
        "demand.file": demand,
        "roads.streets": streets,
        "fleet.file": fleet,
        "fleet.buses": buses,
    }
    flags |= {"solver.budget_s": budget, "solver.seed": seed, "solver.work_limit": work_limit}
    everything = load_settings(config, flags)
    configure_logs(everything.service)
    settings = options.one_network(everything, network)
    if alerts is None and not close:
        raise InputError("--alerts", "give a feed, or suppose a closure with --close FROM:TO")
    warm_up()
    with console(stderr=True).status("Reading the timetable"):
        planner = Planner.load(settings)
    wait_for_streets(planner.builder.streets.map)
    zone = planner.network.timezone
    moment = _moment(at, "--at", datetime.now(zone))
    readings = _read(planner, alerts, alert or (), moment) if alerts else []
    languages = coverage(readings)
    ends = _moment(until, "--until", moment.astimezone(zone)) if until else None
    if ends and ends <= moment:
        raise InputError("--until", "the works must end after they begin")
    facts = {
        "cause": cause,
        "planned": bool(ends),
        "periods": (Period(start=moment, end=ends),) if ends else (),
    }
    readings += [supposed_closure(planner.network, text).model_copy(update=facts) for text in close or ()]
    readings = with_track_questions(planner.network, readings, moment)
    for warning in planner.warnings:
        print(f"busbridge: {one_line(warning)}", file=sys.stderr)

    steering = steer.from_flags(
        StationLookup(planner.network),
        settings,
        require=require_line,
        no_stop=no_stop,
        crowd=crowd,
        waiting=waiting,
        close_street=close_street,
        max_lines=max_lines,
        max_buses=max_buses,
        all_stops_only=all_stops_only,
        dropped_lines=drop_line or (),
        back_at=_moment(back_at, "--back-at", moment.astimezone(zone)) if back_at else None,
        call_now_at=moment if call_now else None,
    )
    incidents = incidents_at(settings.network_id, readings, moment, network=planner.network)
    # Planned works are known of in time for the buses to be in place.
    ordered_at = (
        moment - _NOTICE if incidents and all(i.planned and i.start == moment for i in incidents) else moment
    )
    request = PlanRequest(incidents, ordered_at, out_of_service=_buses(planner, out_of_service or []))
    done = plan_with_progress(planner, _steered(planner, request, steering))
    reviews = [reading for reading in readings if reading.verdict == "review" and spell_at(reading, moment)]
    sweeps = _sweeps(planner, done) if sweep or plot else []
    _print(done, reviews, sweeps, languages, close or (), as_json)
    if save_problem:
        _save(done.problems, save_problem, zone)
    if plot and sweeps:
        plot_sweeps(sweeps, plot)
    for incident_id, fault in done.failures.items():
        print(f"busbridge: {incident_id} could not be planned: {one_line(fault)}", file=sys.stderr)
    raise typer.Exit(bool(done.failures))


def _moment(text: str | None, flag: str, today: datetime) -> datetime:
    """A time of day alone is on the day of `today`, or for an end that would be past, on the next."""
    if text and (clock := time_of_day(text)):
        moment = datetime.combine(today.date(), clock, today.tzinfo)
        return moment if moment > today or flag == "--at" else moment + timedelta(days=1)
    try:
        moment = datetime.fromisoformat(text) if text else today
    except ValueError:
        raise InputError(
            flag, f"{text!r} is not an ISO time such as 2024-06-22T12:00, or a time of day"
        ) from None
    return moment if moment.tzinfo else moment.replace(tzinfo=today.tzinfo)


def _buses(planner: Planner, bus_ids: Sequence[str]) -> frozenset[str]:
    if unknown := set(bus_ids) - {bus.id for bus in planner.fleet.buses(planner.fleet.size)}:
        raise InputError("--out-of-service", f"the fleet has no bus {min(unknown)!r}")
    return frozenset(bus_ids)


def _steered(planner: Planner, request: PlanRequest, steering: Steering) -> PlanRequest:
    """The choices hold for every incident."""
    if steering == Steering():
        return request
    request = replace(request, steering={incident.id: steering for incident in request.incidents})
    for incident in request.incidents:
        if refusal := planner.refusal(request, incident.id):
            hint = " To steer one incident, choose it with --alert." * (len(request.incidents) > 1)
            raise InputError("steering", refusal + hint)
    return request


def _read(planner: Planner, given: str, only: Sequence[str], at: datetime) -> list[Reading]:
    readings = planner.reader.read(read_alerts(given, planner.settings), at)
    if missing := set(only) - {reading.alert_id for reading in readings}:
        raise InputError("--alert", f"no alert has the id {min(missing)}")
    return [reading for reading in readings if not only or reading.alert_id in only]


def _sweeps(planner: Planner, done: Round) -> list[Sweep]:
    solved = [
        (each, done.records[key]) for each in done.plans if (key := str(each.incident_id)) in done.records
    ]
    with console(stderr=True).status("Trying other fleet sizes"):
        return [sweep_fleet(each, record, planner.settings.solver) for each, record in solved]


def _print(
    done: Round,
    reviews: Sequence[Reading],
    sweeps: Sequence[Sweep],
    languages: Coverage,
    supposed: Sequence[str],
    as_json: bool,
) -> None:
    if as_json:
        parts = {"plans": done.plans, "review": reviews, "sweeps": sweeps}
        document = {name: [item.model_dump(mode="json") for item in items] for name, items in parts.items()}
        print(
            json.dumps(
                document | {"failures": dict(done.failures), "coverage": languages.model_dump(mode="json")}
            )
        )
        return
    show_round(done, reviews, supposed)
    if languages.languages:
        console().print(one_line(languages.sentence))
    sent = {each.incident_id: each.buses for each in done.plans}
    for each in sweeps:
        show_sweep(console(), each, sent[each.incident_id])


def _save(problems: Mapping[str, Problem], path: Path, zone: tzinfo) -> None:
    """With several incidents, each file's name ends in its incident's id."""
    if not problems:
        print("busbridge: nothing was solved, so no problem file is written", file=sys.stderr)
    for incident_id, problem in problems.items():
        target = path if len(problems) == 1 else path.with_stem(f"{path.stem}-{incident_id}")
        if outage := problem.outage:
            # The offset is all that `solve` will know of the network's clock.
            outage = outage.model_copy(update={"starts_at": outage.starts_at.astimezone(zone)})
        text = problem.model_copy(update={"outage": outage}).model_dump_json(indent=1)
        with using_file(target):
            target.write_text(text, encoding="utf-8")
        print(f"busbridge: wrote {target}", file=sys.stderr)
