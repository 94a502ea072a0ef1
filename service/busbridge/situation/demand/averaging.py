"""This module averages figures for dates, months and bins into a day of each type, by the hour."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import median_high

from busbridge.files.doubts import Doubt
from busbridge.files.figures.days import Days
from busbridge.files.figures.samples import FigureSheet, Sample
from busbridge.files.figures.sums import ANYWHERE
from busbridge.files.times import DayType
from busbridge.messages.words import listed
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.counts import Counts, When

StationsOf = Mapping[str, Sequence[str]]
"""By a label in the file, the stations that share its trips."""

_LOW_SHARE = 0.5
_HIGH_SHARE = 3
_MISSING_SHARE = 0.2
"""Of the dates, those that may lack a station unremarked."""
_MISSING_HOURS_SHARE = 0.1
"""Of all trips, those in the hours that a date may lack unremarked."""


def average(
    sheets: Sequence[FigureSheet], stations_of: StationsOf, settings: DemandSettings
) -> tuple[Counts, float]:
    """The counts, and the share of the file's trips that have no station."""
    counts = Counts(per_hour=all(sheet.period == "hour" for sheet in sheets))
    weights: dict[DayType | None, float] = defaultdict(float)
    for days in dict.fromkeys(sample.days for sheet in sheets for sample in sheet.samples):
        for kind in days.kinds:
            weights[kind] += days.weight
    matched = unmatched = 0.0
    covered: set[int] = set()
    for sheet, sample in ((each, sample) for each in sheets for sample in each.samples):
        days, bin_ = sample.days, sample.bin
        trips, lost = [], 0.0
        for (origin, destination), figure in sample.figures.items():
            starts, ends = stations_of.get(origin, ()), stations_of.get(destination, ())
            if starts and ends:
                matched += figure
                trips += [((a, b), figure / len(starts) / len(ends)) for a in starts for b in ends]
            else:
                lost += figure
        unmatched += lost
        if bin_:
            covered |= bin_.minutes or set(range(bin_.start // 60 % 24 * 60, bin_.start // 60 % 24 * 60 + 60))
        for kind in days.kinds:
            profile = settings.weekday_profile if kind in (None, "weekday") else settings.weekend_profile
            factor = days.weight / days.summed / weights[kind]
            factor *= bin_.by_hour().total() / 60 if bin_ and sheet.is_rate else 1
            counts.unmatched[kind] += lost * factor
            shares = list(bin_.shares(profile).items()) if bin_ else [(None, 1.0)]
            for hour, share in shares if trips else ():
                figures = counts.trips[When(kind, hour)]
                for pair, figure in trips:
                    figures[pair] += figure * factor * share
    counts.part_hours = {hour: n for hour, n in Counter(minute // 60 for minute in covered).items() if n < 60}
    return counts, unmatched / (matched + unmatched) if unmatched else 0


def partial_days(
    samples: Sequence[Sample], stations_of: StationsOf, names: Mapping[str, str]
) -> Iterator[Doubt]:
    """They stay in the average, as only the agency can tell a quiet day from a broken count."""
    kinds: dict[object, dict[Days, list[Sample]]] = defaultdict(lambda: defaultdict(list))
    for sample in samples:
        kinds[sample.days.kinds][sample.days].append(sample)
    odd, gappy = [], set()
    for days in (days for days in kinds.values() if len(days) > 1):
        totals = {day: sum(sum(s.figures.values()) for s in own) / day.summed for day, own in days.items()}
        by_hour: Counter[int] = Counter()
        for sample in (sample for own in days.values() for sample in own if sample.bin):
            by_hour[_hour(sample)] += round(sum(sample.figures.values()))
        usual = median_high(totals.values())
        for day, own in days.items():
            hours = {_hour(sample) for sample in own}
            if usual and not _LOW_SHARE <= totals[day] / usual <= _HIGH_SHARE:
                odd.append(f"{day.name} ({totals[day] / usual:.0%} of the usual trips)")
            elif (
                sum(n for hour, n in by_hour.items() if hour not in hours)
                > _MISSING_HOURS_SHARE * by_hour.total()
            ):
                odd.append(f"{day.name} (hours are missing)")
        present = Counter(station for own in days.values() for station in _entered(own, stations_of))
        gappy |= {names[station] for station, n in present.items() if n <= (1 - _MISSING_SHARE) * len(days)}
    if odd:
        yield Doubt(
            f"The demand file looks partial or unusual for {listed(odd, 6)}: averaged in all the same"
            " (demand.drop leaves rows out)."
        )
    if gappy and not (odd and len(gappy) > len(stations_of) / 2):
        yield Doubt(
            f"The demand file lacks {listed(sorted(gappy), 8)} on some dates: no trips count there then."
        )


def _hour(sample: Sample) -> int:
    return sample.bin.start // 60 if sample.bin else 0


def _entered(samples: Sequence[Sample], stations_of: StationsOf) -> set[str]:
    """Between two stations there may well be no trip on a day; a station with no entries was not counted."""
    labels = {
        origin for sample in samples for origin, destination in sample.figures if destination == ANYWHERE
    }
    return {station for label in labels for station in stations_of.get(label, ())}
