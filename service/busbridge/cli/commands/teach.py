"""`busbridge teach` goes through saved alerts, and keeps a lesson for each answer."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from busbridge.alerts.closures.declared import closures_between
from busbridge.alerts.closures.model import Closure, Reading
from busbridge.alerts.closures.words import describe, route_names
from busbridge.alerts.decoding.decode import read_snapshot
from busbridge.alerts.decoding.model import Snapshot
from busbridge.alerts.lessons.model import Lesson, as_json, read_lessons, write_lessons
from busbridge.alerts.lessons.reader import TaughtReader
from busbridge.alerts.reading.profiles import find_profile
from busbridge.cli import options
from busbridge.errors import InputError
from busbridge.files.characters import one_line
from busbridge.railway.gtfs.load import load_network
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.railway.network.track import Track
from busbridge.settings.alerts import AlertSettings
from busbridge.settings.root import load_settings

_ANSWERS = """Answer each with one of:
  y         the reading shown is right      n       it is harmless
  FROM:TO   no trains between these two     at A    trains run through A
  route     the whole route is closed       Enter   leave it; q to stop
Join several closures with ';'. On a loop, give FROM:VIA:TO."""


def teach(
    alerts: Annotated[
        list[Path], typer.Option("--alerts", help="A saved feed, or a folder of them. May be given again.")
    ],
    lessons: Annotated[Path, typer.Option("--lessons", help="The file to add to. It is made if need be.")],
    gtfs: options.Gtfs = None,
    profile: options.ProfileName = None,
    closures_too: Annotated[bool, typer.Option("--closures", help="Go through the closures too.")] = False,
    config: options.Config = None,
    network_id: options.NetworkId = None,
) -> None:
    """Go through the reviews in saved alerts, and say what each means."""
    settings = options.one_network(load_settings(config, {"gtfs": gtfs, "profile": profile}), network_id)
    taught = {lesson.name: lesson for lesson in read_lessons(lessons if lessons.exists() else None)}
    network = load_network(settings.required_gtfs(), settings.timetable)
    conventions = find_profile(settings.profile, settings.profiles)
    reader = TaughtReader(network, conventions, taught.values(), settings.alerts.languages)
    archive = list(_each_alert(alerts, settings.alerts))
    before = _reviews(reader, archive)
    print(f"Different alerts: {len(archive)}. For review: {before}.\n{_ANSWERS}")
    with suppress(typer.Abort):
        for snapshot in archive:
            # Read only now, so that one answer settles all the alerts that are worded alike.
            (reading,) = reader.read(snapshot)
            asked = reading.verdict == "review" or (closures_too and reading.verdict == "closure")
            if asked and (lesson := _ask(reader, network, snapshot, reading, taught)):
                taught[lesson.name] = lesson
                write_lessons(lessons, taught.values())
                reader.use(taught.values())
                print(_outcome(lesson, reader.read(snapshot)[0]))
    print(f"\nLessons in {lessons}: {len(taught)}. For review: {_reviews(reader, archive)}, from {before}.")


def _each_alert(paths: Sequence[Path], settings: AlertSettings) -> Iterator[Snapshot]:
    """Each different alert alone, in the snapshot where it is first met."""
    seen = set()
    for path in paths:
        inside = sorted(p for p in path.rglob("[!.]*") if p.is_file()) if path.is_dir() else [path]
        for file in inside:
            try:
                snapshot = read_snapshot(file, settings)
            except InputError as error:
                if file == path:
                    raise
                typer.echo(f"busbridge: left out {one_line(error)}", err=True)
                continue
            for alert in snapshot.alerts:
                if (wording := alert._replace(id="", periods_s=())) not in seen:
                    seen.add(wording)
                    yield replace(snapshot, alerts=(alert,))


def _reviews(reader: TaughtReader, archive: Sequence[Snapshot]) -> int:
    return sum(reader.read(snapshot)[0].verdict == "review" for snapshot in archive)


def _ask(
    reader: TaughtReader, network: Network, snapshot: Snapshot, reading: Reading, taught: dict[str, Lesson]
) -> Lesson | None:
    blank = Lesson(alert=as_json(snapshot.alerts[0]))
    if blank.name in taught or not blank.text:
        return None
    print(f"\n[{one_line(route_names(reading.route_ids, network))}] {one_line(blank.text)}")
    print(f"  {reading.verdict.capitalize()}: {one_line(reading.reason)}")
    if reading.closures:
        print(f"  {'Best guess' if reading.verdict == 'review' else 'Read as'}: ", end="")
        print(one_line(describe(reading.closures, network)))
    while answer := typer.prompt("  What is closed", default="", show_default=False).strip():
        if answer.lower() == "q":
            raise typer.Abort
        try:
            closures = _closures(answer, reading, network)
            lesson = Lesson(alert=blank.alert, closures=closures, taught_at=datetime.now(UTC))
            reader.example(lesson)
        except InputError as error:
            print(f"  {one_line(error.cause)}")
        else:
            print(f"  Taught: {one_line(describe(closures, network)) or 'harmless'}")
            return lesson
    return None


def _closures(answer: str, reading: Reading, network: Network) -> tuple[Closure, ...]:
    if answer.lower() == "n":
        return ()
    if answer.lower() == "y":
        if not reading.closures:
            raise InputError("answer", "there is no guess to confirm; say what is closed")
        return reading.closures
    routes = [id_ for id_ in reading.route_ids if id_ in network.routes] or list(network.routes)
    found = (closure for part in answer.split(";") for closure in _closure(part.strip(), routes, network))
    return tuple(dict.fromkeys(found))


def _closure(part: str, route_ids: Sequence[str], network: Network) -> list[Closure]:
    tracks = {id_: Track(network, [id_]).stations for id_ in route_ids}
    if part.lower() == "route":
        return [Closure(kind="route_closed", route_ids=(id_,), stations=way) for id_, way in tracks.items()]
    passed = part.lower().startswith("at ")
    names = [part[3:]] if passed else part.split(":")
    if not (passed or 2 <= len(names) <= 3):
        raise InputError("answer", f"{part!r} is none of y, n, FROM:TO, at STATION, route and q")
    among, lookup = {station for way in tracks.values() for station in way}, StationLookup(network)
    stations = tuple(lookup.one_among(name.strip(), among, "answer", "the alert's routes") for name in names)
    serving = [id_ for id_, way in tracks.items() if set(stations) <= set(way)]
    if not serving:
        raise InputError("answer", "no one route has those stations; give each part, joined by ';'")
    if passed:
        return [Closure(kind="station_closed", route_ids=tuple(serving), stations=stations)]
    return [closure for id_ in serving for closure in closures_between(network, id_, stations)]


def _outcome(lesson: Lesson, reading: Reading) -> str:
    still = (
        f" The alert is still for review: {one_line(reading.reason)}" if reading.verdict == "review" else ""
    )
    return f"  Saved as lesson {lesson.name}.{still}"
