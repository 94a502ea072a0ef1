"""This module says how many board each regular trip, from the agency's counts by route or an estimate."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from statistics import median

from busbridge.dispatch.borrowing.routes import RegularRoutes
from busbridge.errors import InputError
from busbridge.files.doubts import Doubt, Findings
from busbridge.files.figures.bins import Bin
from busbridge.files.figures.days import DAY_SIZE, Days, sums_over
from busbridge.files.figures.description import describe_figures
from busbridge.files.figures.headings import count_role
from busbridge.files.figures.kind import FigureKind
from busbridge.files.figures.samples import FigureSheet, Sample, read_figures
from busbridge.files.figures.when import WHEN_ROLES
from busbridge.files.tables.kind import Role
from busbridge.files.times import DayType
from busbridge.messages.words import counted
from busbridge.railway.buses.runs import Run
from busbridge.railway.network.hours import day_type
from busbridge.settings.borrowing import BorrowingSettings
from busbridge.settings.demand import DemandSettings

_ROUTE = "route, route short name, line, rte, ruta, linea, linha, ligne, linie, route long name"
_QUIETEST = 0.5
"""Of the peak's boardings for each bus. Fewer buses run when fewer ride, so loads fall less than demand."""
_FEWEST_A_TRIP, _MOST_A_TRIP = 0.5, 200
"""Boardings on the median route. Beyond these, the file's figures are not a day's."""
_MEAN_DAY = (5 * DAY_SIZE["weekday"] + DAY_SIZE["saturday"] + DAY_SIZE["sunday"]) / 7
_Counts = dict[tuple[frozenset[str], DayType, frozenset[int]], float]
"""Boardings by routes, type of day and minutes of the day; no minutes for the whole day."""


class Ridership:
    """This gives the boardings of the regular buses' runs."""

    def __init__(self, routes: RegularRoutes, settings: BorrowingSettings, demand: DemandSettings) -> None:
        self._per_bus_hour = settings.riders_per_bus_hour
        self._demand = demand
        path = settings.ridership
        counts, self.findings = _read(path, routes, settings) if path else ({}, Findings())
        self.notes = self.findings.warnings
        self._counts: dict[tuple[str, DayType], list[tuple[frozenset[str], frozenset[int], float]]] = {}
        for (ids, day, minutes), riders in sorted(counts.items(), key=lambda item: len(item[0][2]) or 1441):
            for id_ in ids:
                self._counts.setdefault((id_, day), []).append((ids, minutes, riders))

    def counted(self, route_id: str, runs_of: Callable[[str], Sequence[Run]]) -> dict[Run, float]:
        """Boardings of the runs that the file covers. A count is shared out as the estimate would be.

        Where rows overlap, the one for fewer hours holds.
        """
        found: dict[Run, float] = {}
        for day in {run.day for run in runs_of(route_id)}:
            for ids, minutes, riders in self._counts.get((route_id, day_type(day)), ()):
                runs = (run for id_ in sorted(ids) for run in runs_of(id_) if run.day == day)
                within = (run for run in runs if not minutes or run.start_s // 60 % 1440 in minutes)
                weights = {run: self.estimated(run) for run in within}
                total = sum(weights.values())
                found = {run: riders * weight / total for run, weight in weights.items()} | found
        return found

    def estimated(self, run: Run) -> float:
        weekday = day_type(run.day) == "weekday"
        profile = self._demand.weekday_profile if weekday else self._demand.weekend_profile
        busy = _QUIETEST + (1 - _QUIETEST) * profile[run.start_s // 3600 % 24] / max(profile)
        return self._per_bus_hour * busy * max(run.ends_s - run.leaves_s, 60) / 3600


def _read(path: Path, routes: RegularRoutes, settings: BorrowingSettings) -> tuple[_Counts, Findings]:
    named = cache(partial(_named, routes))
    kind = FigureKind(
        section="borrowing",
        noun="ridership",
        options=settings,
        roles={
            **WHEN_ROLES,
            "station": Role(_ROUTE, named, fillers="bus", names_win=True),
            "trips": count_role(),
        },
        needs=(("station", "trips"),),
        sheets="first",
        names={"station": "route", "trips": "boardings"},
        known=named,
        period=settings.period,
        may_overlap=True,
    )
    file, sheets = read_figures(path, kind)
    for own in sheets:
        for label, line in own.lines.items():
            if isinstance(label, str) and label and not named(label):
                own.sheet.faults.add(line, f"the buses' timetable has no route {label[:40]!r}", harmless=True)
    if not (counts := _averaged(sheets, named)):
        raise InputError(path, "names no route of the buses' timetable")
    day = next(day for day in DAY_SIZE if any(day == own for _, own, _ in counts))
    totals: dict[frozenset[str], float] = defaultdict(float)
    for (ids, own_day, minutes), riders in counts.items():
        if own_day == day and not (minutes and (ids, day, frozenset()) in counts):
            totals[ids] += riders
    makes = f"{sum(totals.values()):,.0f} boardings on a {day} on {counted(len(totals), 'route')}"
    doubts = list(_unlikely(totals, routes, kind, any(not minutes for _, _, minutes in counts)))
    findings = file.findings(f"{describe_figures(sheets, kind)} That makes {makes}.")
    return counts, Findings(findings.account, (*doubts, *findings.doubts))


def _named(routes: RegularRoutes, label: str) -> frozenset[str]:
    """The routes of a label such as `10`, `Route 10` or `10 - Harbour`."""
    bare = re.sub(r"(?i)^(route|line|ruta|l[ií]nea|ligne|linie)\s+", "", label)
    number = re.match(r"(\w*\d\w*)(\s+[-–:]|:)?\s+[^\W\d]{3}", bare)
    name = number[1] if number else bare
    # A spreadsheet turns route 007 into 7, or 7 into 7.0.
    spellings = (label, name, name.removesuffix(".0"), name.lstrip("0"), name.zfill(2), name.zfill(3))
    return frozenset(next(filter(None, map(routes.named, spellings)), ())) if label else frozenset()


def _averaged(sheets: Sequence[FigureSheet], named: Callable[[str], frozenset[str]]) -> _Counts:
    """Each route is averaged over the dates or months for which it has figures, since routes come and go."""
    sums: _Counts = defaultdict(float)
    covered: dict[tuple[frozenset[str], DayType], set[Days]] = defaultdict(set)
    for own, sample in ((each, sample) for each in sheets for sample in each.samples):
        days = sample.days
        sizes = {day: 1.0 for day in days.kinds if day} or {"weekday": 1}
        if days.kinds == (None,) and days.summed > 1:
            sizes = {day: size / _MEAN_DAY for day, size in DAY_SIZE.items()}
        spans = list(_spans(own, sample))
        for (label, _), figure in sample.figures.items():
            for day, size in sizes.items() if (ids := named(label)) else ():
                covered[ids, day].add(days)
                for minutes, factor in spans:
                    sums[ids, day, minutes] += figure * factor * size * days.weight / days.summed
    weights = {key: sum(days.weight for days in own) for key, own in covered.items()}
    return {key: riders / weights[key[:2]] for key, riders in sums.items()}


def _spans(sheet: FigureSheet, sample: Sample) -> Iterator[tuple[frozenset[int], float]]:
    """The minutes that a figure covers, and its factor. A short bin joins its hour: it may hold no trip."""
    bin_ = sample.bin
    if bin_ is None and sheet.period == "hour":
        yield from ((Bin(60 * hour, 60 * hour + 60).minutes, 1) for hour in range(24))
    elif bin_ is None:
        yield frozenset(), 1
    else:
        hour = Bin(bin_.start // 60 * 60, bin_.start // 60 * 60 + 60)
        factor = bin_.by_hour().total() / 60 if sheet.is_rate else 1
        yield (hour if bin_.end - bin_.start < 60 else bin_).minutes, factor


def _unlikely(
    totals: dict[frozenset[str], float], routes: RegularRoutes, kind: FigureKind, whole_days: bool
) -> Iterator[Doubt]:
    trips = routes.trips_a_day()
    loads = [riders / own for ids, riders in totals.items() if (own := sum(trips[id_] for id_ in ids))]
    load = median(loads or [1])
    said = (
        f"The ridership file would put {load:,.{0 if load > 1 else 2}f} riders on each trip of a usual route"
    )
    if load > _MOST_A_TRIP:
        periods = [kind.suggest("period", values=sums_over(load / _MOST_A_TRIP * 4))] * (not kind.period)
        yield Doubt(f"{said}. Are its figures sums over a month or a year (borrowing.period)?", periods)
    elif load < _FEWEST_A_TRIP and whole_days:
        yield Doubt(
            f"{said}, so lending a bus seems to harm nobody. Are its figures in thousands, or a sample?"
        )
