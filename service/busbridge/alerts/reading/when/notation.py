"""This module reads the ways in which one date, or one hour of the day, is written."""

import re

from busbridge.alerts.reading.text.mentions import Sentence
from busbridge.alerts.reading.when.items import Role, TimeItem, TimeItems

_CLOCK = re.compile(r"(\d\d?)(?:[:.hu]?([0-5]\d))?(am|pm|a|p|h|hs|hrs|uhr|u)?\.?")
_DOTTED = re.compile(r"(\d\d?)\.(\d\d?)(?:\.(\d{4}|\d\d)?)?")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")


class TimeNotation:
    """A time notation reads single dates and hours from the words of one sentence."""

    def __init__(self, sentence: Sentence) -> None:
        self._sentence, self._word = sentence, sentence.word
        self._lexicon = sentence.context.lexicon
        self._at: dict[int, dict[str, range]] = {}
        for kind, spans in self._lexicon.time_words.find(sentence.words).items():
            for span in spans:
                self._at.setdefault(span.start, {})[kind] = span
        self._found = TimeItems()

    def _weekday(self, at: int, weekday: int, role: Role) -> TimeItem | None:
        start = at + 1 + (self._word(at + 1) == ",")
        start += self._sentence.is_a(start, "articles") and not self._sentence.is_a(start, "from")
        item = self._date(start, "from")
        if not item and self._word(start).isdigit() and int(self._word(start)) <= 31:
            clock = self._clock(start, "from")
            to = self._word(start + 1) == "-" or "to" in self._at.get(start + 1, ())
            # In "22:00 Saturday 24 to 10:00 Sunday", Saturday has its hour already.
            timed = any(other.is_clock and at - other.stop <= 1 for other in self._found.items[-1:])
            clock = (to and not timed and self._clock(start + 2, "until")) or clock
            item = None if clock and clock.is_clock else TimeItem(at, start + 1, day=int(self._word(start)))
        if item:
            item.start, item.weekday = at, weekday
            return item
        # "So", "sun" and "mar" are words too.
        linked = role or self._word(at + 1)[:1] in (*"-/&0123456789",) or "until" in self._at.get(at + 1, ())
        if len(self._word(at)) <= 3 and not (
            self._sentence.tokens[at].proper and (linked or len(self._word(at)) == 3)
        ):
            return None
        coming = any("next" in self._at.get(n, ()) for n in (at - 1, at + 1))
        return TimeItem(at, at + 1, weekday=weekday, named="next" if coming else "")

    def _date(self, at: int, role: Role) -> TimeItem | None:
        word = self._word(at)
        if iso := _ISO.fullmatch(word):
            return TimeItem(at, at + 1, day=int(iso[3]), month=int(iso[2]), year=int(iso[1]))
        if dotted := _DOTTED.fullmatch(word):
            is_date = dotted[3] or (self._lexicon.dotted_dates and "oclock" not in self._at.get(at + 1, ()))
            valid = is_date and 0 < int(dotted[2]) <= 12
            return (
                TimeItem(at, at + 1, day=int(dotted[1]), month=int(dotted[2]), year=_year(dotted[3]))
                if valid
                else None
            )
        if month := self._numbered(at, "months"):
            day = at + 1 + self._sentence.is_a(at + 1, "articles")
            if self._word(day).isdigit() and len(self._word(day)) <= 2:
                return self._with_year(TimeItem(at, day + 1, day=int(self._word(day)), month=month))
            whole = self._with_year(TimeItem(at, at + 1, day=31, month=month, loose=True))
            # "May" and "mar" are words too.
            sure = (
                whole.year or len(word) > 3 or (role and role != "and" and self._sentence.tokens[at].proper)
            )
            return whole if sure else None
        if role in ("from", "since", "until", "to") and self._is_year(at):
            return TimeItem(at, at + 1, day=31, month=12, year=int(word), loose=True)
        if not (word.isdigit() and len(word) <= 2):
            return None
        after = at + 1 + (self._sentence.is_a(at + 1, "articles") or self._word(at + 1) == "-")
        if month := self._numbered(after, "months"):
            return self._with_year(TimeItem(at, after + 1, day=int(word), month=month))
        return self._slashed(at, role) if self._word(at + 1) == "/" and self._word(at + 2).isdigit() else None

    def _slashed(self, at: int, role: Role) -> TimeItem | None:
        first, second = self._word(at), self._word(at + 2)
        year = self._word(at + 4) if self._word(at + 3) == "/" and self._word(at + 4).isdigit() else ""
        if self._numbered(at + 3, "months") or len(second) > 2 or len(year) in (1, 3):
            return None
        if min(int(first), int(second)) > 12:
            return None
        # "4/5 trains" and "24/7" are no dates.
        ranged = self._word(at + 3) == "-" or not {"to", "until"}.isdisjoint(self._at.get(at + 3, ()))
        opened = role or ranged or self._sentence.is_a(at - 1, "prepositions", "articles")
        opened = opened or (at == 0 and self._word(at + 3) in ("", ",", ":"))
        if not (year or len(first + second) == 4 or opened) or (first, second, role) == ("24", "7", ""):
            return None
        zone = self._sentence.context.network.timezone.key
        month_first = self._lexicon.code == "en" and zone.startswith(("America/", "US/", "Pacific/Honolulu"))
        day, month = (int(second), int(first)) if month_first else (int(first), int(second))
        day, month = (month, day) if month > 12 else (day, month)
        return TimeItem(at, at + (5 if year else 3), day=day, month=month, year=_year(year))

    def _with_year(self, item: TimeItem) -> TimeItem:
        at = item.stop + (self._word(item.stop) == "," or self._sentence.is_a(item.stop, "articles"))
        if self._is_year(at, dated=True):
            item.year, item.stop = int(self._word(at)), at + 1
        return item

    def _is_year(self, at: int, *, dated: bool = False) -> bool:
        """ "2030" is half past eight after "until" or beside another hour, and a year after "end of"."""
        word, items = self._word(at), self._found.items
        if not re.fullmatch(r"20\d\d", word) or "oclock" in self._at.get(at + 1, ()):
            return False
        if dated or any("edges" in self._at.get(n, ()) for n in (at - 2, at - 1)):
            return True
        return int(word) % 5 > 0 and not any(item.is_clock for item in items[-1:])

    def _clock(self, at: int, role: Role) -> TimeItem | None:
        word, after = self._word(at), self._at.get(at + 1, {})
        found = _CLOCK.fullmatch(word)
        if not found:
            return None
        announced = "before_hour" in self._at.get(at - 1, ())
        if word.isdigit() and ("minutes" in after or ("hours" in after and not (role or announced))):
            self._found.minutes = (self._found.minutes or 0) + int(word) * (1 if "minutes" in after else 60)
            return None
        hour, minute, unit, stop = int(found[1]), int(found[2] or 0), found[3], at + 1
        if not unit and (
            (self._word(stop) in ("am", "pm") and self._lexicon.code != "de") or "oclock" in after
        ):
            unit, stop = self._word(stop), stop + 1
            if unit == "h" and not found[2] and re.fullmatch(r"[0-5]\d", self._word(stop)):
                minute, stop = int(self._word(stop)), stop + 1
        if not (
            unit
            or announced
            or not word.isdigit()
            or (found[2] and role and len(word) == 4 and self._may_be_hour(at, role))
        ):
            if self._is_day_of_month(at):
                return TimeItem(at, stop, day=hour)
            return TimeItem(at, stop, number=hour) if len(word) <= 2 else None
        if hour > 29:
            return None
        if unit in ("am", "a", "pm", "p") and hour <= 12:
            hour = hour % 12 + 12 * (unit[0] == "p")
            return TimeItem(at, stop, minute=hour * 60 + minute, says_half=True)
        return TimeItem(at, stop, minute=hour * 60 + minute, half_known=hour > 12 or word[0] == "0")

    def _may_be_hour(self, at: int, role: Role) -> bool:
        """Whether four digits are an hour. "Until 2030" alone could as well be a year."""
        beside = self._found.items or any(n in self._at for n in (at + 1, at + 2))
        return self._word(at)[:2] != "20" or (role != "and" and bool(beside))

    def _is_day_of_month(self, at: int) -> bool:
        """As in "on the 15th", but not in "the 15 bus"."""
        sentence, word = self._sentence, self._word(at)
        ends = (
            not self._word(at + 1).isalnum() or at + 1 in self._at or sentence.is_a(at + 1, "causes", "and")
        )
        opened = any(self._at.get(n, {}).get("before_day", range(0)).stop == at for n in range(at - 3, at))
        return len(word) <= 2 and 0 < int(word) <= 31 and opened and ends and at > 0

    def _numbered(self, at: int, table: str) -> int | None:
        return next(
            (int(kind.split()[1]) for kind in self._at.get(at, ()) if kind.startswith(f"{table} ")), None
        )


def _year(text: str | None) -> int | None:
    return int(text) % 100 + 2000 if text else None
