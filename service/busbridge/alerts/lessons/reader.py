"""This module reads alerts by the rules, and then by the lessons that have their wording."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial

from busbridge.alerts.closures.declared import check_closure
from busbridge.alerts.closures.model import Closure
from busbridge.alerts.decoding.model import Alert
from busbridge.alerts.lessons.example import PreparedLesson, WordedAlert, as_claims
from busbridge.alerts.lessons.form import STATIONS, FormKey, form_of
from busbridge.alerts.lessons.model import Lesson, read_lessons
from busbridge.alerts.lessons.nicknames import Nickname, nicknames
from busbridge.alerts.lessons.parts import explain, extents
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.placing.shapes import Unplaced
from busbridge.alerts.reading.reader import AlertReader
from busbridge.alerts.reading.scope import Scope
from busbridge.alerts.reading.text.alert_words import TextTooLong
from busbridge.alerts.reading.text.texts import TextReader
from busbridge.alerts.reading.verdict import Decision
from busbridge.errors import InputError
from busbridge.railway.network.model import Network
from busbridge.settings.alerts import AlertSettings, Profile

_FEWEST_WORDS = 2
"""With fewer words beside it, the cause is what makes an alert harmless: "Roadworks at A"."""

_Wording = Callable[[PreparedLesson], WordedAlert]


class TaughtReader(AlertReader):
    """A taught reader is an alert reader that also goes by lessons."""

    def __init__(
        self,
        network: Network,
        profile: Profile,
        lessons: Iterable[Lesson] = (),
        languages: tuple[str, ...] = AlertSettings().languages,
    ) -> None:
        super().__init__(network, profile)
        self._languages = languages
        self._lessons: tuple[Lesson, ...] = ()
        self._examples: list[PreparedLesson] = []
        self._familiar: dict[bool, set[FormKey]] = {}
        """The lessons' further sentences, by whether they tell of a closure."""
        self._boilerplate: set[FormKey] = set()
        """Sentences without stations that both closures and harmless alerts have."""
        self._nicknames: list[Nickname] = []
        self._timetable_texts = self._texts
        self.unusable: dict[str, str] = {}
        """By name, why a lesson is not used, as when the timetable no longer has its stations."""
        self.from_file = {lesson.name: lesson for lesson in lessons}
        """By name, the lessons that it began with. Of two about one alert, the later counts."""
        self.use(self.from_file.values())

    @property
    def warnings(self) -> list[str]:
        return [f"Lesson {name} is not used: {cause}." for name, cause in self.unusable.items()]

    def use(self, lessons: Iterable[Lesson]) -> None:
        """Goes by these lessons from now on, and no others. Alerts that are in the feed are read again."""
        if (lessons := tuple(lessons)) == self._lessons:
            return
        self._lessons, self._texts = lessons, self._timetable_texts
        self._learn()
        self._nicknames = nicknames(self._examples)
        if self._nicknames:
            aliases = {" ".join(each.words): (each.station,) for each in self._nicknames}
            profile = self._profile.model_copy(update={"aliases": aliases | self._profile.aliases})
            self._texts = TextReader(self._network, profile)
            self._learn()
        self.read_again()

    def _learn(self) -> None:
        examples, unusable = [], {}
        for lesson in self._lessons:
            try:
                examples.append(self.example(lesson))
            except InputError as error:
                unusable[lesson.name] = error.cause
        self._examples, self.unusable = examples, unusable
        self._familiar = {True: set(), False: set()}
        for example in examples:
            # The sentence that tells of a closure tells of another, where it is met a second time.
            told = example.cast or example.needed if example.closures else ()
            self._familiar[bool(example.closures)].update(example.own.form.keys() - told)
        shared = self._familiar[True] & self._familiar[False]
        self._boilerplate = {key for key in shared if STATIONS not in key.words}

    def example(self, lesson: Lesson) -> PreparedLesson:
        """Raises InputError if nothing can be learnt from the lesson."""
        alert, closures = lesson.example(self._languages), lesson.closures
        for closure in closures:
            check_closure(self._network, closure)
        try:
            ruled, evidence = super()._decide(alert, self._scopes.read(alert.selectors))
            if evidence is None:
                raise InputError("lesson", f"its alert is let go before its text is read: {ruled.reason}")
            language = evidence.words.language or ""
            worded = partial(self._worded, alert, evidence, ruled, language, bool(closures))
            own = worded(True)
        except TextTooLong:
            raise InputError("lesson", "its text is too long") from None
        if not own.evidence.words.sentences:
            raise InputError("lesson", "its alert has no text")
        parts = explain(own.form, own.scope, closures) if closures else []
        words = sum(len(key.own_words) for key in own.form)
        open_cause = bool(parts) and words > 0 if closures else words >= _FEWEST_WORDS
        if not open_cause:
            own = worded(False)
            parts = explain(own.form, own.scope, closures) if closures else []
        return PreparedLesson(lesson.name, own, closures, parts, language, open_cause)

    def _decide(self, alert: Alert, scope: Scope) -> tuple[Decision, Evidence | None]:
        ruled, evidence = super()._decide(alert, scope)
        if evidence is None or not self._examples:
            return ruled, evidence
        if ruled.verdict != "ignored":
            sentences = [said.sentence for said in evidence.words.sentences]
            for each in (each for each in self._nicknames if any(map(each.is_in, sentences))):
                note = f'lesson {each.lesson} says which station "{" ".join(each.words)}" is'
                ruled = ruled._replace(reason=f"{ruled.reason}; {note}")
        forms = cache(partial(self._worded, alert, evidence, ruled))

        def worded(example: PreparedLesson) -> WordedAlert:
            """In the lesson's language, which a short text may not have been taken for."""
            return forms(example.language, bool(example.closures), example.open_cause)

        fitting = [
            (example, other)
            for example in self._examples
            if (
                other := example.fitted(
                    worded(example), self._familiar[bool(example.closures)], self._boilerplate
                )
            )
        ]
        if not fitting:
            return next(self._near_misses(worded, ruled), ruled), evidence
        return _by_lessons(fitting, ruled, evidence, scope)

    def _near_misses(self, worded: _Wording, ruled: Decision) -> Iterator[Decision]:
        """Where the rules got a lesson's alert wrong, they are not trusted with one that is much like it."""
        for example in self._examples:
            at_risk = ruled.verdict == example.own.ruled.verdict != "review" and _corrects_the_rules(example)
            at_risk |= bool(example.closures) and ruled.verdict == "ignored" and not ruled.understood
            if at_risk and example.resembles(worded(example)):
                yield _asked(ruled, f"it is much like lesson {example.name}, but has other words or names")

    def _worded(
        self,
        alert: Alert,
        evidence: Evidence,
        ruled: Decision,
        language: str,
        of_closure: bool,
        open_cause: bool,
    ) -> WordedAlert:
        evidence = self._evidence(alert, evidence.rule, evidence.placer.scope, language)
        return WordedAlert(
            alert, evidence, form_of(evidence, open_cause=open_cause, of_closure=of_closure), ruled
        )


def taught_reader(network: Network, profile: Profile, settings: AlertSettings) -> TaughtReader:
    """With the lessons of the file that the settings name."""
    return TaughtReader(network, profile, read_lessons(settings.lessons), settings.languages)


def _by_lessons(
    fitting: Sequence[tuple[PreparedLesson, WordedAlert]], ruled: Decision, evidence: Evidence, scope: Scope
) -> tuple[Decision, Evidence]:
    """What the lessons that an alert fits make of it, unless they disagree or each has a doubt."""
    meanings, doubts = [], []
    for example, other in fitting:
        try:
            meanings.append((example, other, example.meaning(other)))
        except Unplaced as error:
            doubts.append(str(error))
    example, other, closures = meanings[0] if meanings else (*fitting[0], ())
    rivals = [e for e, _ in fitting if bool(e.closures) != bool(example.closures)]
    rivals += [
        e for e, _, theirs in meanings if extents(theirs, other.scope) != extents(closures, other.scope)
    ]
    if rivals:
        return _asked(ruled, f"lessons {example.name} and {rivals[0].name} read it differently"), evidence
    if meanings:
        return _taught(example, other, closures, scope)
    taught = {station for closure in example.closures for station in closure.stations}
    drops_a_place = any(taught.isdisjoint(closure.stations) for closure in example.own.ruled.closures)
    if ruled.verdict == example.own.ruled.verdict and not (_corrects_the_rules(example) or drops_a_place):
        return ruled, evidence
    return _asked(ruled, f"it is worded like lesson {example.name}, but {doubts[0]}"), evidence


def _taught(
    example: PreparedLesson, other: WordedAlert, closures: tuple[Closure, ...], scope: Scope
) -> tuple[Decision, Evidence]:
    reason = f"worded like lesson {example.name}"
    if not closures:
        return Decision("ignored", f"{reason}, which is harmless", "text"), other.evidence
    ruled = other.ruled
    if ruled.verdict == "closure" and _needed_no_lesson(example):
        return ruled._replace(reason=f"{ruled.reason}; {reason}"), as_claims(other, example)
    decision = Decision("closure", reason, "text", closures)
    bounded = other.alert.periods_s and all(end for _, end in other.alert.periods_s)
    if not other.evidence.is_read and not bounded and any(s.loose_times for s in other.form.values()):
        decision = _asked(decision, f"it is {reason}, but gives a time that cannot be read")
    if scope.unknown and not scope.lines and example.own.scope.names_routes:
        decision = _asked(decision, f"it is {reason}, but the timetable lacks {scope.unknown[0][:60]}")
    return decision, as_claims(other, example)


def _needed_no_lesson(example: PreparedLesson) -> bool:
    """Whether the rules alone give what the lesson says of its own alert."""
    ruled, scope = example.own.ruled, example.own.scope
    if not example.closures:
        return ruled.verdict == "ignored"
    directions = {c.direction_id for c in ruled.closures} == {c.direction_id for c in example.closures}
    same = extents(example.closures, scope) == extents(ruled.closures, scope)
    return ruled.verdict == "closure" and same and directions


def _corrects_the_rules(example: PreparedLesson) -> bool:
    """A lesson that only gives one of the stretches that the rules found casts no doubt on them."""
    ruled, scope = example.own.ruled, example.own.scope
    if not example.closures or ruled.verdict != "closure":
        return not _needed_no_lesson(example)
    return not extents(example.closures, scope) <= extents(ruled.closures, scope)


def _asked(decision: Decision, reason: str) -> Decision:
    return decision._replace(verdict="review", reason=reason, basis="text")
