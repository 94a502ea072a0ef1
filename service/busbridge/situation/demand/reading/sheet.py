"""One table's figures, with the days and times that they cover made out."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from busbridge.files.table import Table, is_total
from busbridge.messages.words import listed
from busbridge.settings.demand import DemandSettings, Period
from busbridge.situation.demand.counts import Pair
from busbridge.situation.demand.layout.bins import Bin, doubts_on, read_bins
from busbridge.situation.demand.layout.headings import make_a_day, names_a_period, names_exits, period_in
from busbridge.situation.demand.layout.model import Layout
from busbridge.situation.demand.reading.days import DayReader, Days
from busbridge.situation.demand.reading.rows import Slot, Tally, read_rows


@dataclass(frozen=True)
class Sample:
    days: Days
    bin: Bin | None
    trips: dict[Pair, float]


@dataclass(frozen=True)
class Sheet:
    layout: Layout
    period: Period
    is_rate: bool
    """Figures are trips an hour, however long their bin."""
    samples: list[Sample]
    left_out: dict[str, int]
    notes: list[str]


def read_sheet(table: Table, layout: Layout, day: str, settings: DemandSettings) -> Sheet:
    """`day` holds for figures that have none of their own."""
    tally = read_rows(table, layout, settings)
    said = period_in(layout.heading(layout.figures[0].at)) if not layout.figures[0].time else None
    # A scale may be there to turn that sum into a day's trips.
    period = settings.period or (said if said and (said == "hour" or settings.scale == 1) else "day")
    stamps = {s.stamp: s.stamp._replace(day=s.stamp.day or day * (not s.stamp.date)) for s in tally.trips}
    reader = DayReader(stamps.values(), table.source, period, settings)
    times = list(dict.fromkeys(slot.time for slot in tally.trips if slot.time))
    bins, notes = read_bins(times, settings), []
    whole_day = not bins and make_a_day(times)
    if whole_day:
        notes.append(
            f"{listed(times, 8)} are added up to a day, as their hours are not known (demand.periods)."
        )
    _drop_sums(tally, bins)
    samples, read = [], {}
    for slot, trips in tally.trips.items():
        try:
            if slot.time not in bins and times and not whole_day:
                raise ValueError(
                    f"{slot.time[:40]!r} is not an hour; write 8 or 07:00-10:00, or set demand.periods"
                )
            if slot.stamp not in read:
                read[slot.stamp] = reader.read(stamps[slot.stamp])
            samples.append(Sample(read[slot.stamp], bins.get(slot.time), trips))
        except ValueError as error:
            for _ in trips:
                tally.faults.add(tally.lines[slot], error)
    if tally.faults.first and not any(any(sample.trips.values()) for sample in samples):
        raise tally.faults.first
    tally.faults.refuse_if_many(tally.figures)
    if reader.unknown_labels:
        labels = listed(sorted(reader.unknown_labels))
        notes.append(f"The type of day {labels} is not known, so the date is used instead (demand.days).")
    if uneven := [time for time in times if time in bins and bins[time].uneven]:
        notes.append(
            f"The trips of {listed(uneven, 6)} are spread over their hours by a time-of-day profile."
        )
    notes += doubts_on(bins, settings)
    notes += [*_columns_passed_over(layout), *tally.faults.notes(Path(table.source).name, "figure")]
    is_rate = said == "hour" and not settings.period
    return Sheet(layout, period, is_rate, samples, dict(tally.left_out), [*layout.notes, *notes])


def _drop_sums(tally: Tally, bins: dict[str, Bin]) -> None:
    """A figure that is the sum of others beside it would count them twice."""
    minutes = {time: bin_.minutes for time, bin_ in bins.items() if bin_.end > bin_.start}
    parts: dict[str, list[str]] = defaultdict(list, {"": list(bins)})
    for whole, span in minutes.items():
        within = [time for time in minutes if minutes[time] < span]
        # A sum over the whole day also holds the night, for which there may be no bins.
        if within and (len(span) == 24 * 60 or span == frozenset().union(*map(minutes.__getitem__, within))):
            parts[whole] = within
    for slot in [slot for slot in tally.trips if slot.is_sum or parts[slot.time]]:
        finer = [Slot(slot.stamp, time, is_sum) for time in parts[slot.time] for is_sum in (False, True)]
        finer += [slot._replace(is_sum=False)] * slot.is_sum
        covered = {pair for other in finer for pair in tally.trips.get(other, ())}
        rest = {pair: trips for pair, trips in tally.trips[slot].items() if pair not in covered}
        if len(rest) < len(tally.trips[slot]):
            tally.left_out["of totals"] += len(tally.trips[slot]) - len(rest)
            tally.trips[slot] = rest


def _columns_passed_over(layout: Layout) -> list[str]:
    """Among columns for times or days, one that is not understood may well hold trips that no other does."""
    figures = [column.at for column in layout.figures]
    doubtful = [
        layout.name(at)
        for at in layout.unread
        if names_a_period(layout.headings[at]) or (not layout.is_matrix and figures[0] < at < figures[-1])
        if not names_exits(layout.headings[at]) and not is_total(layout.headings[at])
    ]
    text = (
        f"The demand file's figures under {listed(doubtful, 8)} are not read (demand.periods, demand.days)."
    )
    return [text] if doubtful else []
