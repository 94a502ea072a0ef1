"""Our reading of dates beside dateparser's, on real alerts: python -m tests.benchmarks.dates

dateparser is no dependency of the project; install it to run this. It finds dates and not ranges, so it is
given the easier task: its earliest and latest date must be the closure's first and last day. Where a text
gives only a month or a year as its end, any day in that month or year will do.
"""

from collections import Counter
from datetime import timedelta

from busbridge.alerts.decoding.decode import read_snapshot
from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.reader import AlertReader
from busbridge.railway.gtfs.load import load_network
from tests.support.shared import SHARED

DAYS = {
    "stib-83": ("2026-04-27", "2027-04"),
    "stib-261": ("2026-04-27", "2027-04"),
    "stib-152": ("2026-04-25", "2026-05-08"),
    "stib-153": ("2026-04-25", "2026-05-08"),
    "stib-284": ("2026-04-25", "2026-05-08"),
    "stib-179": ("2026-04-27", "2026"),
    "stib-258": ("2025-08-04", "2026-12"),
    "stib-260": ("2025-08-04", "2026-12"),
    "stib-267": ("2025-05-21", "2027"),
    "stib-269": ("2025-05-21", "2027"),
    "stib-310": ("2026-04-27", "2027"),
    "cgy-c6dc9fad-0": ("2025-08-02", "2025-08-05"),
    "cgy-ee48369a-0": ("2025-08-08", "2025-08-11"),
    "cgy-d57e77a4-0": ("2025-08-23", "2025-08-25"),
    "cgy-7f6b9838-0": ("2025-08-29", "2025-09-01"),
    "cgy-7f6b9838-1": ("2025-08-29", "2025-09-01"),
    "cgy-b48e2acc-0": ("2025-09-13", "2025-09-15"),
    "cgy-eeb0ef91-1": ("2025-09-20", "2025-09-22"),
    "cgy-67c51503-0": ("2026-04-03", "2026-04-06"),
    "to-a-month": ("2027-04-19", "2028-03"),
    "day-month-range": ("2027-04-24", "2027-05-07"),
    "over-two-days": ("2027-04-24", "2027-04-25"),
    "and-all-next-day": ("2027-04-24", "2027-04-25"),
    "one-night": ("2027-04-26", "2027-04-27"),
}
"""The first and last day that each alert gives, model-labelled."""
FOLDERS = [
    "data/more-agencies/brussels-stib",
    "data/more-agencies/calgary-ctrain",
    "faults/alert-times-misread",
]


def judged(alert_id, start, ends):
    first, last = DAYS[alert_id]
    right = f"{start:%F}" == first and any(f"{end:%F}".startswith(last) for end in ends)
    return "right" if right else "wrong"


def ours(reading, zone):
    if reading.verdict != "closure":
        return "asks"
    if len(reading.periods) != 1 or not all(bounds := dict(reading.periods[0]).values()):
        return "wrong"
    start, end = (moment.astimezone(zone) for moment in bounds)
    # A day's service ends in the early hours of the next.
    return judged(reading.alert_id, start, [end, end - timedelta(hours=4)])


def theirs(alert, language, now):
    from dateparser.search import search_dates

    settings = {"RELATIVE_BASE": now.replace(tzinfo=None)}
    found = search_dates(f"{alert.header}\n{alert.description}", [language], settings) or []
    days = sorted(moment.date() for _, moment in found)
    return judged(alert.id, days[0], days[-1:]) if days else "asks"


def main():
    tallies = {"busbridge": Counter(), "dateparser": Counter()}
    for folder in (SHARED / name for name in FOLDERS):
        network = load_network(next(path for path in (folder / "gtfs.zip", folder / "gtfs") if path.exists()))
        for snapshot in map(read_snapshot, sorted(folder.glob("alerts*.json"))):
            readings = AlertReader(network, find_profile("standard", {})).read(snapshot)
            for alert, reading in zip(snapshot.alerts, readings, strict=True):
                if alert.id in DAYS:
                    tallies["busbridge"][ours(reading, network.timezone)] += 1
                    tallies["dateparser"][theirs(alert, reading.language, snapshot.timestamp)] += 1
    print("| reader | right | asks, or finds none | wrong |\n| --- | --- | --- | --- |")
    for name, tally in tallies.items():
        print(f"| {name} | {tally['right']} | {tally['asks']} | {tally['wrong']} |")


if __name__ == "__main__":
    main()
