"""Finds a sentence's days and hours, and which of them are starts and ends."""

from collections.abc import Container

from busbridge.alerts.reading.text.mentions import Sentence
from busbridge.alerts.reading.when.items import DAY_MIN, DAY_START_MIN, PARTS, Item, Items, Role, settled
from busbridge.alerts.reading.when.notation import Notation

_FIXED = {
    "noon": 720,
    "midnight": DAY_MIN,
    "first_train": DAY_START_MIN,
    "last_train": DAY_MIN + DAY_START_MIN,
}
_NAMED_DAYS = ("today", "tomorrow", "in_two_days", "tonight", "weekend", "weekdays")
_FLAGS = (
    "recurring",
    "unclear",
    "exceptions",
    "estimate",
    "open_ended",
    "labels",
    "now",
    "one_night",
    *PARTS,
)
_ROLE_REACH = 3
"""Words from "until" to its time, as in "until about the"."""


def find_items(sentence: Sentence, within: Container[int]) -> Items:
    return _Scanner(sentence, within).scan()


class _Scanner(Notation):
    def __init__(self, sentence: Sentence, within: Container[int]) -> None:
        super().__init__(sentence)
        self._within = within

    def scan(self) -> Items:
        sentence, found = self._sentence, self._found
        if not self._at and not any(word[0].isdigit() for word in sentence.words):
            return found
        # "9 de Julio" may be a station, and "line 3" is no date.
        names = {at for name in sentence.names for at in name.span}
        role: Role = ""
        at = role_at = 0
        while at < len(sentence.words):
            kinds = self._at.get(at, {})
            if at not in self._within or at in names:
                at, role = at + 1, ""
                continue
            if "asides" in kinds:
                at = self._end_of_aside(kinds["asides"].stop)
                continue
            found.flags.update(flag for flag in _FLAGS if flag in kinds)
            role = role if at - role_at <= _ROLE_REACH else ""
            if "open_ended" in kinds:
                at = kinds["open_ended"].stop
            elif item := self._item(at, role):
                item.role = role
                found.items.append(item)
                found.flags.update(
                    f for n in range(at, item.stop) for f in _FLAGS if f in self._at.get(n, ())
                )
                found.words += item.stop - at + bool(role)
                at, role = item.stop, ""
            elif opener := self._role(at, role):
                role, at = opener
                role_at = at
            else:
                found.words += bool(kinds)
                at = max([at + 1, *(kinds[part].stop for part in PARTS if part in kinds)])
        found.items = settled(found.items, found.flags)
        return found

    def _end_of_aside(self, start: int) -> int:
        words = self._sentence.words
        return next((at for at in range(start, len(words)) if words[at] in (")", "-")), len(words))

    def _role(self, at: int, role: Role) -> tuple[Role, int] | None:
        kinds, items = self._at.get(at, {}), self._found.items
        follows = bool(items) and at - items[-1].stop <= 2
        names: tuple[Role, ...] = ("since", "from", "until")
        for name in names:
            if name in kinds:
                # The "a" of "a partir de" and the "vor" of "bis vor" open nothing more.
                return role if role == "until" else name, kinds[name].stop
        if follows and role in ("", "and") and ("to" in kinds or self._word(at) == "-"):
            return "to", at + 1
        if follows and not role and (self._sentence.is_a(at, "and") or self._word(at) in (",", "/")):
            between = items[-1].role == "from" and any(
                self._sentence.is_a(items[-1].start - back, "between") for back in (1, 2, 3)
            )
            return "until" if between and self._word(at) != "," else "and", at + 1
        return None

    def _item(self, at: int, role: Role) -> Item | None:
        kinds = self._at.get(at, {})
        if (weekday := self._numbered(at, "days")) is not None:
            return self._weekday(at, weekday, role)
        if "morning" in kinds and len(kinds["morning"]) > 1 and "today" not in kinds:
            return None
        for kind in sorted((k for k in kinds if k in (*_FIXED, *_NAMED_DAYS)), key=lambda k: -len(kinds[k])):
            if kind in _FIXED:
                return Item(at, kinds[kind].stop, minute=_FIXED[kind])
            stop = kinds["morning"].stop if "morning" in kinds and kind == "today" else kinds[kind].stop
            return Item(at, stop, named=kind)
        if self._sentence.is_a(at - 1, "line", "platform") and not role:
            return None
        return self._date(at, role) or self._clock(at, role)
