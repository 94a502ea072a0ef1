import pytest

from busbridge.files.characters import folded, one_line, visible
from busbridge.files.table import heading_key
from busbridge.railway.network.lookup import words_of


@pytest.mark.parametrize(
    ("written", "same"),
    [("Alcalá", "ALCALA"), ("Straße", "STRASSE"), ("King’s Cross", "Kings Cross"), ("Depot №2", "depot no2")],
)
@pytest.mark.parametrize("key", [folded, heading_key, words_of])
def test_names_headings_and_alert_text_fold_alike(key, written, same):
    assert key(written) == key(same)


def test_shown_text_can_neither_move_the_cursor_nor_turn_round():
    assert one_line("a\x1b[2Jb\nc\u202ed\u2028e\ud800") == "a [2Jb c d e"


def test_what_cannot_be_seen_splits_no_word():
    assert visible("Al\xadder\u200b\u202e\tPark") == "Alder\tPark"
