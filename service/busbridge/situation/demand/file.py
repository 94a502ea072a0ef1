"""This module reads a demand file, finds the stations of its figures, and reports on it."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from busbridge.errors import InputError
from busbridge.files.doubts import Doubt, UnsettledError
from busbridge.files.figures.description import describe_figures
from busbridge.files.figures.headings import count_role, station_roles
from busbridge.files.figures.kind import FigureKind
from busbridge.files.figures.samples import read_figures
from busbridge.files.figures.sums import ANYWHERE
from busbridge.files.figures.when import WHEN_ROLES
from busbridge.files.times import DayType
from busbridge.messages.words import counted, listed
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.averaging import average, partial_days
from busbridge.situation.demand.counts import Counts
from busbridge.situation.stations.matching import Matcher, Matches

_DAYS: dict[DayType | None, str] = {
    "weekday": "on a weekday",
    "saturday": "on a Saturday",
    "sunday": "on a Sunday",
    None: "on any day",
}
_MOST_SUGGESTED = 50


def read_counts(path: Path, network: Network, lookup: StationLookup, settings: DemandSettings) -> Counts:
    """The file's figures, by station id."""
    aliases = {label: lookup.one(station, "demand.aliases") for label, station in settings.aliases.items()}
    matcher = Matcher(network, lookup, aliases, settings.codes)
    kind = FigureKind(
        section="demand",
        noun="demand",
        options=settings,
        roles={**WHEN_ROLES, **station_roles(matcher.known), "trips": count_role()},
        needs=(("station", "trips"), ("origin", "destination", "trips")),
        sheets="one",
        known=matcher.known,
        period=settings.period,
        is_scaled=settings.scale != 1,
        matrix_rows=settings.rows,
        by_content=True,
    )
    file, sheets = read_figures(path, kind)
    samples = [sample for sheet in sheets for sample in sheet.samples]
    if not any(any(sample.figures.values()) for sample in samples):
        raise InputError(path, "it holds no trips")
    labels = sorted({label for sample in samples for pair in sample.figures for label in pair} - {ANYWHERE})
    matches = matcher.match(labels)
    stations_of = {ANYWHERE: (ANYWHERE,), **matches.exact, **matches.within, **matches.partial}
    counts, lost = average(sheets, stations_of, settings)
    doubts = []
    if unmatched := [label for label in labels if label not in stations_of]:
        shown = listed(list(map(matcher.shown, unmatched)), most=20)
        near = [
            kind.suggest("aliases", own, values=matcher.nearest(own)) for own in unmatched[:_MOST_SUGGESTED]
        ]
        if lost == 1:
            raise UnsettledError(
                path, f"no trips are between known stations; set demand.codes for {shown}", near
            )
        amount = "none" if not lost else "under 0.1%" if lost < 0.001 else f"{lost:.1%}"
        text = (
            f"No single station matches {shown} in {path.name}: {amount} of its trips are left out for that"
        )
        doubts.append(Doubt(f"{text} (see demand.aliases).", near))
    names = {id_: station.name for id_, station in network.stations.items()}
    doubts += [*_on_matches(matches, matcher, names, kind), *partial_days(samples, stations_of, names)]
    account = f"{describe_figures(sheets, kind)} That makes {_totals(counts, settings.scale)}."
    counts.findings = file.findings(account, doubts, "figure")
    return counts


def _on_matches(
    matches: Matches, matcher: Matcher, names: Mapping[str, str], kind: FigureKind
) -> Iterator[Doubt]:
    within = f"a name or id within the label ({counted(len(matches.within), 'label')})"
    for how, found, most in ((within, matches.within, 4), ("part of the name", matches.partial, 20)):
        pairs = [
            f"{matcher.shown(label)} as {' + '.join(dict.fromkeys(names[s] for s in stations))}"
            for label, stations in found.items()
        ]
        aliases = [
            kind.suggest("aliases", label, values=own) for label, own in found.items() if len(own) == 1
        ]
        if found:
            yield Doubt(
                f"Matched by {how}: {listed(pairs, most)}.", aliases * (len(aliases) <= _MOST_SUGGESTED)
            )
    if shared := [label for label, found in (matches.exact | matches.within).items() if len(found) > 1]:
        yield Doubt(
            f"The trips of {listed(shared, 8)} are shared evenly among the stations of that interchange."
        )


def _totals(counts: Counts, scale: float) -> str:
    totals: list[str] = []
    for day, name in _DAYS.items():
        hours = {when.hour: sum(trips.values()) for when, trips in counts.trips.items() if when.day == day}
        if hours:
            part = " an hour" if counts.per_hour and None in hours else ""
            known, lost = sum(hours.values()) * scale, counts.unmatched[day] * scale
            limits = [f"in {counted(len(hours), 'hour')}"] * (None not in hours and len(hours) < 17)
            limits += [f"{known:,.0f} at known stations"] * (lost >= 0.5)
            total = f"{known + lost:,.0f}{' trips' * (not totals)}{part} {name}"
            totals.append(f"{total} ({', '.join(limits)})" if limits else total)
    return listed(totals) + (f", with demand.scale {scale:g}" if scale != 1 else "")
