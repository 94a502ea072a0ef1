"""This module reads the times of day that a file's figures cover: bins of any width, and named periods."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from busbridge.files.doubts import Doubt
from busbridge.files.figures.headings import is_about_figures, names_a_period
from busbridge.files.figures.kind import FigureKind
from busbridge.files.table import heading_key
from busbridge.files.tables.options import FigureOptions
from busbridge.files.times import minutes_in

_DAY_MIN = 24 * 60
_EVEN_MIN = 4 * 60
"""A named period longer than this is too long for its trips to be taken as even."""
_OPEN_ENDS = (
    (r"\b(?:opening|open|closing|close|(?:start|end)(?: of service)?)\b", "4:00am"),
    (r"\b(?:before|until)\s*(\d.*)|(\d.*)이전", r"4:00am-\1\2"),
    (r"\bafter\s*(\d.*)|(\d.*?)(?:이후|\+|onwards)", r"\1\2-4:00am"),
)
"""A service day is taken to start and end at 04:00."""
_SPELLINGS = (
    (r"\b(?:12 ?)?noon\b", "12:00pm"),
    (r"\b(?:12 ?)?midnight\b", "12:00am"),
    (r"[시時时点點]|(?<![a-z])(?:uhr|hrs?|hours?|time|from)(?![a-z])|^[hx](?=[ _]?\d)", ""),
    (r"(?<=\d)\s*(?:[~_−]|\ba\b|\bbis\b)\s*(?=\d)|(?<=\d{4})\.(?=\d{4})", "-"),
    (r"(?<![\d:.])(\d\d)([0-5]\d)(?![\d:])", r"\1:\2"),
    (r"(?<![\d:.])(\d)([0-5]\d)(?=\s*-)|(?<=-)(\d)([0-5]\d)(?![\d:])", r"\1\3:\2\4"),
    (r"(?<=\d)([ap])\b(?!\.m)", r"\1m"),
    ("_", " "),
)
_TIMES = re.compile(r"(\D*?)(\d.*\d(?:h\b|\s*[ap]\.?m\b\.?)?|\d(?:h\b|\s*[ap]\.?m\b\.?)?)(\D*)")


@dataclass(frozen=True)
class Bin:
    """A bin is a part of the day, in minutes from midnight. One with no width is a moment."""

    start: int
    end: int
    uneven: bool = False

    @property
    def minutes(self) -> frozenset[int]:
        return frozenset(minute % _DAY_MIN for minute in range(self.start, self.end))

    def by_hour(self) -> Counter[int]:
        """Its minutes in each hour; a moment stands for the whole of its hour."""
        return Counter(minute // 60 for minute in self.minutes) or Counter({self.start // 60 % 24: 60})

    def shares(self, profile: Sequence[float]) -> dict[int, float]:
        weights = {hour: float(minutes) for hour, minutes in self.by_hour().items()}
        if self.uneven and any(profile[hour] for hour in weights):
            weights = {hour: minutes * profile[hour] for hour, minutes in weights.items()}
        return {hour: weight / sum(weights.values()) for hour, weight in weights.items()}


def given_bin(label: str, options: FigureOptions) -> Bin | None:
    for name, hours in options.periods.items():
        if heading_key(name) == heading_key(label) and (span := minutes_in(hours)):
            start, end = span[0], span[1] if span[1] > span[0] else span[0] + 60
            return Bin(start, end, end - start > _EVEN_MIN)
    return None


@lru_cache(maxsize=4096)
def written_bin(label: str) -> Bin | None:
    """`8`, `0800-0815`, `H08`, `entries 8am`, `AM Peak (Open-9:30am)`; but not `Zone 2`."""
    text, open_ended = label.casefold(), False
    for form, meant in _OPEN_ENDS:
        text, times = re.subn(form, meant, text)
        open_ended |= bool(times)
    for form, meant in _SPELLINGS:
        text = re.sub(form, meant, text)
    found = _TIMES.fullmatch(text)
    span = minutes_in(found[2]) if found else None
    if not found or not span or found[1].endswith("-"):
        return None
    start, end = span[0], span[1] + (span[1] > span[0] and span[1] % 5 == 4)  # 08:00-08:59 is an hour.
    named = not all(map(is_about_figures, re.findall(r"[^\W\d_]+", f"{found[1]} {found[3]}")))
    if named and not (end > start and (names_a_period(label) or re.search("[:m]", found[2]))):
        return None
    if open_ended and start == end:
        return None
    return Bin(start, end, open_ended or (named and end - start > _EVEN_MIN))


def read_bins(labels: Collection[str], options: FigureOptions) -> dict[str, Bin]:
    """Those labels that can be read. What one means may show only beside the others."""
    given = {label: bin_ for label in labels if (bin_ := given_bin(label, options))}
    rest = [label for label in labels if label not in given]
    bins = {label: bin_ for label, text in _as_clocks(rest).items() if (bin_ := written_bin(text))}
    starts = sorted({bin_.start for bin_ in bins.values() if bin_.start == bin_.end})
    if width := _width(starts):
        bins = {label: replace(b, end=b.end + width * (b.start == b.end)) for label, b in bins.items()}
    ranges = sorted({(bin_.start, bin_.end) for bin_ in bins.values()})
    gaps = {after[0] - before[1] for before, after in pairwise(ranges)}
    if not starts and len(ranges) > 3 and gaps == {60} and all(end - start > 60 for start, end in ranges):
        bins = {
            label: replace(b, end=b.end + 60) for label, b in bins.items()
        }  # 7-9, 10-15: both ends count.
    return bins | given


def doubts_on(bins: Mapping[str, Bin], kind: FigureKind) -> Iterator[Doubt]:
    """Times that stand hours apart may start long bins, or be chosen hours."""
    alone = {
        label: b for label, b in bins.items() if _is_moment(label) and not given_bin(label, kind.options)
    }
    starts = sorted({bin_.start for bin_ in alone.values()})
    steps = {after - before for before, after in pairwise(starts)}
    width = max((bin_.end - bin_.start for bin_ in alone.values()), default=0)
    if width > 60 or (len(starts) > 2 and len(steps) == 1 and min(steps) > 60):
        text = (
            f"The {kind.noun} file's times are {min(steps)} minutes apart: each figure is taken to cover the"
            f" {width or 60} minutes from its time ({kind.section}.periods)."
        )
        spans = {label: (b.start, b.start + (width or 60)) for label, b in alone.items()}
        hours = {k: "-".join(f"{m // 60 % 24:02}:{m % 60:02}" for m in span) for k, span in spans.items()}
        yield Doubt(text, [kind.suggest("periods", label, values=[own]) for label, own in hours.items()])


def _is_moment(label: str) -> bool:
    bin_ = written_bin(label)
    return bin_ is None or bin_.start == bin_.end


def _as_clocks(labels: list[str]) -> dict[str, str]:
    """A column of numbers may be 8.5 for 08:30, or 830 for it."""
    try:
        numbers = {
            label: float(label.replace(",", ".")) for label in labels if re.fullmatch(r"[\d.,]+", label)
        }
    except ValueError:
        numbers = {}
    clocks = {label: label for label in labels}
    if any(re.fullmatch(r"\d\d?[.,](5|75)", label) for label in numbers):
        return clocks | {label: f"{int(n)}:{round(n % 1 * 60):02}" for label, n in numbers.items() if n < 31}
    hundreds = [n for n in numbers.values() if n >= 100]
    if 2 * len(hundreds) > len(numbers) and all(n % 5 == 0 and n % 100 < 60 for n in numbers.values()):
        return clocks | {label: f"{n:04.0f}" for label, n in numbers.items()}
    return clocks


def _width(starts: list[int]) -> int:
    """Of bins that are labelled by their starts alone; 0 if these are only moments or chosen hours."""
    steps = Counter(after - before for before, after in pairwise(starts))
    step = min(steps, default=0)
    if step > 60:
        return step if steps[step] >= max(3, len(starts) - 2) else 0
    regular = step in (5, 10, 15, 20, 30, 60) and all(other % step == 0 for other in steps)
    return step if regular and 2 * steps[step] > steps.total() else 0
