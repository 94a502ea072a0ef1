"""This module gives each alert's text the words and station names of its language."""

import re
from collections.abc import Sequence, Set

from busbridge.alerts.decoding.model import Alert
from busbridge.alerts.reading.languages.choice import LanguageChoice, LanguageChooser
from busbridge.alerts.reading.languages.lexicon import Lexicon
from busbridge.alerts.reading.names.gazetteer import Gazetteer
from busbridge.alerts.reading.text.alert_words import AlertWords
from busbridge.alerts.reading.text.mentions import ReadingContext
from busbridge.alerts.reading.text.tokens import Token, tokens, without_links
from busbridge.railway.network.model import Network
from busbridge.settings.alerts import Profile

_SAMPLE_WORDS, _SAMPLE_CHARACTERS = 10, 240
"""Enough to tell a language by."""
_PART_END = re.compile(r"\n|//|\||[.!?]\s")
_SHORTEST_PART, _SHARE_TRANSLATED = 5, 0.35


class TextReader:
    """A text reader picks an alert's language and prepares its words for parsing."""

    def __init__(self, network: Network, profile: Profile) -> None:
        self._network, self._profile = network, profile
        names = {*(s.name for s in network.stations.values()), *(r.name for r in network.routes.values())}
        self._chooser = LanguageChooser(
            profile, {token.word for token in tokens(" ".join([*names, *profile.aliases]))}
        )
        self._gazetteers: dict[str, Gazetteer] = {}

    def of(
        self,
        alert: Alert,
        stations: Set[str],
        tagged: Set[str],
        *,
        header_only: bool,
        language: str | None = None,
    ) -> tuple[AlertWords, bool]:
        """Its words, and whether their language is one that is read. `language` forces one."""
        header, description = alert.header or alert.description, alert.description if alert.header else ""
        given = None if language is None else self._chooser.given(language)
        choice = given or self._language(header, description, alert.language)

        def context(lexicon: Lexicon) -> ReadingContext:
            if lexicon.code not in self._gazetteers:
                self._gazetteers[lexicon.code] = Gazetteer(self._network, self._profile, lexicon)
            gazetteer = self._gazetteers[lexicon.code]
            return ReadingContext(
                self._network, lexicon, gazetteer, stations, tagged, self._profile.text_first
            )

        usual = context(choice.lexicon)

        def context_of(sentence: Sequence[Token]) -> ReadingContext:
            lexicon = choice.lexicon if given else self._chooser.of_sentence(sentence, choice.lexicon)
            return usual if lexicon is choice.lexicon else context(lexicon)

        words = AlertWords(
            header,
            "" if header_only or description == header else description,
            choice.code if header else None,
            usual,
            context_of,
            self._profile.directions,
        )
        return words, choice.is_read

    def is_doubtful(self, words: AlertWords) -> bool:
        """Whether some of the text may be in another language than it was read in, and is no translation."""
        strange = [
            said
            for said in words.sentences
            if self._chooser.is_doubtful(said.sentence.tokens, said.sentence.context.lexicon)
        ]
        rest = [said for said in words.sentences if said not in strange and said.statements]
        explained = {name for said in rest for name in said.sentence.stations_named()}
        named = {name for said in strange for name in said.sentence.stations_named()}
        return bool(strange) and (not rest or not named <= explained)

    def _language(self, header: str, description: str, tag: str) -> LanguageChoice:
        sample = tokens(without_links(header[:_SAMPLE_CHARACTERS]))
        if len(sample) < _SAMPLE_WORDS:
            sample += tokens(without_links(description[:_SAMPLE_CHARACTERS]))
        choice = self._chooser.of_alert(sample, tag)
        if choice.is_read:
            return choice
        # A translation may follow, in the same field.
        parts = [tokens(part) for part in _PART_END.split(without_links(f"{header}\n{description}"))]
        read = [
            token
            for part in parts
            if len(part) >= _SHORTEST_PART and self._chooser.of_alert(part, "").is_read
            for token in part
        ]
        translated = len(read) >= _SHARE_TRANSLATED * sum(map(len, parts)) and len(parts) > 1
        return self._chooser.of_alert(read, "") if read and translated else choice
