"""This module judges which sentences of two alerts are alike, and which others change nothing."""

from collections.abc import Container, Set

from busbridge.alerts.lessons.form import WARNINGS, Form, FormKey, FormSentence
from busbridge.alerts.reading.text.cues import is_conditional
from busbridge.alerts.reading.text.statement import OUTAGES

_BESIDE_ANYTHING = frozenset({"routine", "trains_too"})
_BESIDE_A_CLOSURE = frozenset(
    {*_BESIDE_ANYTHING, *OUTAGES, "advice", "lesser", "buses", "resumption", "running", "ending", "suspect"}
)
"""Beside a harmless wording, even "use other routes" or "trains are cancelled" may tell of an outage."""
_LONGEST_APOLOGY = 6
_CLAIMS = frozenset({*OUTAGES, "ending"})


def aligned(form: Form, taught: Form) -> Form:
    """The form, in which a sentence that only adds plain words to a taught one has that one's key."""
    found: Form = {}
    for key, sentence in form.items():
        free = (own for own in taught if own not in form and own not in found)
        like = None if key in taught else next((own for own in free if _adds_plain(key, own, sentence)), None)
        found[like or key] = sentence
    return found


def _adds_plain(key: FormKey, taught: FormKey, sentence: FormSentence) -> bool:
    said = sentence.said.sentence
    kinds_of = said.context.lexicon.phrasebook.kinds_of
    in_phrases = {
        said.words[at] for kind, spans in said.phrases.items() if kind != "plain" for s in spans for at in s
    }
    left = list(taught.words)
    for word in key.words:
        if left[:1] == [word]:
            del left[0]
        elif "plain" not in kinds_of(word) or word in in_phrases:
            return False
    return bool(taught.own_words) and not left


def claims_outage(sentence: FormSentence) -> bool:
    """Whether the rules, too, take the sentence to say that trains do not run."""
    return any(statement.kind in _CLAIMS for statement in sentence.said.statements)


def repeats(key: FormKey, form: Form, others: Container[FormKey]) -> bool:
    """Whether one of the other sentences has all its words and stations, as the text has its title's."""
    words, stations = set(key.own_words), _stations(form[key])
    return any(
        other != key and other in others and words <= set(other.words) and stations <= _stations(sentence)
        for other, sentence in form.items()
    )


def is_aside(key: FormKey, sentence: FormSentence, *, beside_closure: bool) -> bool:
    """Whether the sentence is understood, and changes nothing: advice, an apology, a title of names."""
    words, statements = sentence.said
    if not key.own_words:
        return not (sentence.lists and key.repeat)
    kinds = {statement.kind for statement in statements}
    if _warns(sentence):
        return False
    if not words.context.lexicon.is_read:
        return "routine" in words.phrases and not sentence.lists and len(key.words) <= _LONGEST_APOLOGY
    if not kinds <= (_BESIDE_A_CLOSURE if beside_closure else _BESIDE_ANYTHING):
        return False
    if not beside_closure and sum(map(len, sentence.lists)) > 1:
        return False
    plain = [word for word, proper in words.tokens[1:] if word.isalpha() and not proper]
    unknown = sum(not words.context.lexicon.knows(word) for word in plain if word in key.words)
    if kinds:
        return unknown <= len(plain) // 3
    return bool(plain) and not unknown and sum(map(len, sentence.lists)) <= beside_closure


def says_more(sentence: FormSentence, closed: Set[str]) -> bool:
    """Whether a sentence tells of an outage at other stations than the closed ones, or of trains at those."""
    for statement in sentence.said.statements:
        named = frozenset().union(*statement.places)
        unplaced = statement.vague or not all(stretch.known for stretch in statement.stretches)
        if statement.kind in _CLAIMS and (not named <= closed or (unplaced and statement.stretches)):
            return True
        if statement.kind == "running" and any(len(ends) > 1 and ends <= closed for ends in statement.places):
            return True
    return False


def _warns(sentence: FormSentence) -> bool:
    """The "no" of "no trains" is accounted for, and so is the "if" of "if you can"."""
    words, statements = sentence.said
    cues = {at for statement in statements for at in statement.cue}
    return is_conditional(words) or any(
        kind != "negations" or span.start not in cues
        for kind in WARNINGS
        if kind != "conditions"
        for span in words.phrases.get(kind, ())
    )


def _stations(sentence: FormSentence) -> set[str | None]:
    return {station for names in sentence.lists for station in names}
