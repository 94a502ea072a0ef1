"""Invented alerts, read after a lesson. The Red line runs from A to H, and the Blue line from Y by C to Z."""

from datetime import UTC, datetime

import pytest

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.decoding.model import Alert, Selector, Snapshot
from busbridge.alerts.lessons.model import Lesson, as_json, read_lessons, write_lessons
from busbridge.alerts.lessons.reader import TaughtReader
from busbridge.alerts.reading.profiles import find_profile
from busbridge.errors import InputError
from tests.support import gtfs

NOW = datetime(2026, 3, 12, 9, tzinfo=UTC)
NAMES = ["Alder", "Birch", "Cedar", "Dock", "Elm", "Fen Park", "Gorse Park", "Harbour", "Yew", "Zion"]


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    lines = [gtfs.Line("R", "A B C D E F G H", 120, name="Red"), gtfs.Line("S", "Y C Z", 120, name="Blue")]
    names = dict(zip("ABCDEFGHYZ", NAMES, strict=True))
    return gtfs.network(tmp_path_factory.mktemp("lessons"), lines, names=names, timezone="Europe/London")


def alert(text, route="R", stops="", **fields):
    header, _, description = text.partition(" || ")
    selectors = tuple(Selector(route_id=route, stop_id=stop) for stop in stops or [None])
    return Alert("1", header=header, description=description, selectors=selectors, **fields)


def lesson(text, meaning, direction_id=None, **fields):
    """The meaning is "BCD" for a stretch, "-CD" for stations passed, "*" for the route, "" for nothing."""
    kinds = {"-": "station_closed", "*": "route_closed"}
    closures = [
        Closure(
            kind=kinds.get(part[0], "segment_closed"),
            route_ids=("R",),
            direction_id=direction_id,
            stations=tuple(part.lstrip("-*")),
        )
        for part in meaning.split()
    ]
    return Lesson(alert=as_json(alert(text, **fields)), closures=closures)


def read(network, lessons, text, **fields):
    reader = TaughtReader(network, find_profile("standard", {}), lessons)
    assert reader.unusable == {}
    return reader.read(Snapshot(NOW, False, (alert(text, **fields),), ()))[0]


def brief(found):
    assert "could not be read" not in found.reason
    signs = {"segment_closed": "", "station_closed": "-", "route_closed": "*"}
    closed = (signs[c.kind] + "".join(c.stations) * (c.kind != "route_closed") for c in found.closures)
    return " ".join(closed) if found.verdict == "closure" else found.verdict


FERRIED = ("Red Line riders are ferried between Birch and Dock due to a signal failure.", "BCD")
ITALIAN = ("Circolazione sospesa tra Birch e Dock per un guasto. Ci scusiamo.", "BCD")
UNKNOWN = ("Kereta tidak beroperasi antara Birch dan Dock", "BCD")
VENDORS = ("Vendors will set up stalls at Dock on Sunday", "")

LONG = (
    "Sadly no trains betwixt times between Birch and Dock || "
    "Marshals will shepherd riders. Buses run between Birch and Dock.",
    "BCD",
)
CITY = ("No trains between the Old Town and Elm", "BCDE")
STANDING = ("Northbound Red Line trains are dawdling at Dock towards Harbour", "")
NORTH = ("Northbound trains peter out at Elm", "EFGH")


@pytest.mark.parametrize(
    ("taught", "text", "expected"),
    [
        (FERRIED, "Red Line riders will be ferried from Cedar to Elm, expect delays", "CDE"),
        (FERRIED, "Unfortunately Red Line riders are currently being ferried between Cedar - Elm", "CDE"),
        (
            FERRIED,
            "Riders ferried || Red Line riders are ferried between Cedar and Elm. https://a.example/1",
            "CDE",
        ),
        (
            FERRIED,
            "Red Line riders are ferried between Cedar and Elm. Trains run between Elm and Harbour.",
            "CDE",
        ),
        (LONG, "Sadly no trains betwixt times between Cedar and Elm", "CDE"),
        (
            LONG,
            "Sadly no trains betwixt times between Cedar and Elm || Buses run between Alder and Elm.",
            "CDE",
        ),
        (
            ("Swans: riders ferried || Riders are ferried between Birch and Dock due to swans", "BCD"),
            "Loose cattle: riders ferried || Riders are ferried between Cedar and Elm due to loose cattle",
            "CDE",
        ),
        (
            ("The three stations from Birch to Dock are dark", "-BCD"),
            "The two stations from Dock to Elm are dark",
            "-DE",
        ),
        (CITY, "Buses replace trains from Dock to Old Town", "BCD"),
        (ITALIAN, "Circolazione sospesa tra Alder e Cedar per un guasto", "ABC"),
        (("Hoardings at Dock hide Mill Street", ""), "Hoardings at Elm hide King Street", "ignored"),
        (STANDING, "Red Line trains are dawdling near Elm", "ignored"),
        (NORTH, "Northbound trains peter out at Dock", "DEFGH"),
        (FERRIED, "Red Line riders are ferried between Elm and Cedar due to flooding", "CDE"),
        (FERRIED, "Red Line riders are ferried between Cedar Station and Elm Station", "CDE"),
        (FERRIED, "Due to a swan, Red Line riders are ferried between Cedar and Elm until 2pm", "CDE"),
        (FERRIED, "Red Line riders are ferried between Alder and Cedar due to a fire at Birch", "ABC"),
        (FERRIED, "Red Line riders are ferried between Alder, Cedar and Elm. Expect delays.", "ABCDE"),
        (ITALIAN, "Circolazione sospesa tra Elm e Harbour per maltempo. Ci scusiamo.", "EFGH"),
        (ITALIAN, "Circolazione sospesa tra Alder e Cedar fino alle 14:30. Ci scusiamo.", "ABC"),
        (UNKNOWN, "Kereta tidak beroperasi antara Harbour dan Fen Park", "FGH"),
        (("Birch駅 Dock駅", ""), "No trains between Birch and Dock", "BCD"),
        (("Tåg går bara Alder - Elm", "EFGH"), "Tåg går bara Dock - Harbour", "ABCD"),
        (
            ("Signal fault: Birch to Dock has gone dark. We apologise for the inconvenience.", "BCD"),
            "Power failure: Cedar to Elm has gone dark",
            "CDE",
        ),
        (("Dock is off limits", "-D"), "Birch, Cedar and Elm is off limits", "-BCE"),
        (("Cedar and Dock are off limits", "BCDE"), "Fen Park and Gorse Park are off limits", "EFGH"),
        (("Pociągi kończą bieg na stacji Elm", "EFGH"), "Pociągi kończą bieg na stacji Dock", "DEFGH"),
        (("Riders are ferried from Town to Elm", "CDE"), "Riders are ferried from Town to Dock", "CD"),
        (("Red Line is having a lie down", "*"), "Red Line is having a lie down due to snow", "*"),
        (
            ("Trouble at Cedar: riders are ferried from Alder to Dock", "ABCD"),
            "Trouble at Harbour: riders are ferried from Elm to Gorse Park",
            "EFG",
        ),
        (
            ("Birch - Dock: stopp. Fen Park - Harbour: stopp.", "BCD FGH"),
            "Alder - Birch: stopp. Dock - Elm: stopp.",
            "AB DE",
        ),
        (("No trains between Cedar and Dock", "BCDE"), "No trains between Dock and Elm", "CDEF"),
        (VENDORS, "Vendors will set up stalls at Elm from 9am to 5pm on 14 March", "ignored"),
        (("Ritardi tra Birch e Dock per un guasto", ""), "Ritardi tra Alder e Elm per neve", "ignored"),
    ],
)
def test_an_alert_of_the_same_form_is_read_the_same_way(network, taught, text, expected):
    assert brief(read(network, [lesson(*taught)], text)) == expected


@pytest.mark.parametrize(
    ("taught", "text"),
    [
        (FERRIED, "Red Line riders are not ferried between Cedar and Elm"),
        (FERRIED, "Red Line riders were ferried between Cedar and Elm"),
        (FERRIED, "Red Line riders are ferried between Cedar and Elm due to a strike if it goes ahead"),
        (FERRIED, "Red Line riders are ferried between Cedar and Elm. Trains run between Cedar and Elm."),
        (FERRIED, "Red Line riders are ferried between Cedar and Elm. No trains between Elm and Atlantis."),
        (LONG, "Sadly no trains betwixt times between Cedar and Elm || This only affects freight."),
        (NORTH, "Southbound trains peter out at Dock"),
        (("Trains peter out at Cedar", "ABC"), "Trains peter out at Gorse Park"),
        (("Kereta berhenti Birch Dock 14.03 - 16.03", "BCD"), "Kereta berhenti Birch Elm 21.03 - 22.03"),
        (("Trains towards Harbour peter out at Elm", "EFGH"), "Harbour-bound trains peter out at Dock"),
        (
            ("Works between Birch and Dock. Shuttle buses are provided.", "BCD"),
            "Works between Cedar and Elm.",
        ),
        (("No trains between Cedar and Park", "CDEF"), "Buses replace trains between Birch and Park"),
        (("The northbound track at Dock is kaput", ""), "The track at Elm is kaput"),
        (STANDING, "Red Line trains are dawdling at Elm, use other routes instead of Elm and Dock"),
        (FERRIED, "Some Red Line riders are ferried between Cedar and Elm"),
        (FERRIED, "Red Line riders are ferried between Cedar and Park"),
        (FERRIED, "Red Line riders are ferried between Cedar and Elm South"),
        (FERRIED, "Red Line riders are ferried between Cedar and Zion"),
        (FERRIED, "Red Line riders are ferried between Cedar and Elm. This was a mistake."),
        (FERRIED, "Red Line riders are ferried between Cedar and Elm on selected nights"),
        (ITALIAN, "Circolazione sospesa tra Alder e Cedar per un guasto. Ci scusiamo. Ora è tutto risolto."),
        (ITALIAN, "Circolazione non sospesa tra Alder e Cedar per un guasto. Ci scusiamo."),
        (UNKNOWN, "Kereta tidak beroperasi antara Birch dan Elm mulai 22:00"),
        (("Kereta berhenti Birch Dock pukul 08:00", "BCD"), "Kereta berhenti Birch Elm pukul 22:00"),
        (("Fire at Cedar, riders beware", "ABCDE"), "Fire at Dock, riders beware"),
        (("No trains between Cedar and Dock", "BCDE"), "No trains between Dock and Elm now or later"),
        (VENDORS, "Vendors will set up stalls at Elm on Sunday. Elm is off limits."),
        (("Maintenance in progress at Dock", ""), "Collision in progress at Elm"),
        (
            ("No trains between Alder and Birch and between Elm and Harbour", "AB"),
            "No trains between Birch and Cedar and between Elm and Harbour",
        ),
        (VENDORS, "Vendors will set up stalls at Elm. Trains are cancelled."),
        (VENDORS, "Vendors will set up stalls at Elm after the line collapsed"),
        (ITALIAN, "Circolazione sospesa tra Alder e Cedar per alcuni treni. Ci scusiamo."),
        (("Ritardi tra Birch e Dock per un guasto", ""), "Ritardi tra Alder e Elm per linea interrotta"),
        (("Roadworks at Dock", ""), "Collision at Elm"),
        (("No trains between Birch and Dock", ""), "No trains between Cedar and Elm"),
        (("Ritardi tra Birch e Dock", ""), "Ritardi tra Birch e Dock. Circolazione sospesa."),
        (("A causa di lavori ritardi tra Birch e Dock", ""), "A causa di lavori stop tra Birch e Dock"),
    ],
)
def test_doubtful_names_and_further_words_are_still_a_review(network, taught, text):
    assert brief(read(network, [lesson(*taught)], text)) == "review"


@pytest.mark.parametrize("fields", [{"effect": "NO_SERVICE"}, {"stops": "CD"}])
def test_a_harmless_lesson_gives_way_to_the_type_and_the_tags(network, fields):
    taught = [lesson("Ritardi tra Birch e Dock", "")]
    assert read(network, taught, "Ritardi tra Birch e Elm", **fields).verdict != "ignored"


def test_a_harmless_lesson_leaves_a_closure_in_a_further_sentence(network):
    text = "Vendors will set up stalls at Elm. No trains between Birch and Dock."
    assert brief(read(network, [lesson(*VENDORS)], text)) == "BCD"


def test_the_reason_names_the_lesson_and_other_lines_and_times_are_read(network):
    taught = lesson(*FERRIED)
    found = read(
        network, [taught], "Blue Line riders are ferried between Zion and Cedar on Sunday", route="S"
    )
    assert (brief(found), found.route_ids) == ("CZ", ("S",))
    assert found.reason == f"worded like lesson {taught.name}"
    assert [f"{p.start:%a %H}-{p.end:%a %H}" for p in found.periods] == ["Sun 03-Mon 03"]


def test_times_are_read_in_a_language_that_is_only_recognised(network):
    text = "Circolazione sospesa tra Alder e Cedar sabato 14 marzo dalle 10:00 alle 14:00. Ci scusiamo."
    (period,) = read(network, [lesson(*ITALIAN)], text).periods
    assert f"{period.start:%d %H}-{period.end:%d %H}" == "14 10-14 14"


def test_a_nickname_is_named_in_the_reason_and_goes_with_its_lesson(network):
    reader = TaughtReader(network, find_profile("standard", {}), [taught := lesson(*CITY)])
    snapshot = Snapshot(NOW, False, (alert("Buses replace trains from Dock to Old Town"),), ())
    assert f'lesson {taught.name} says which station "old town" is' in reader.read(snapshot)[0].reason
    reader.use([])
    assert reader.read(snapshot)[0].verdict == "review"


def test_lessons_that_differ_on_a_nickname_teach_none(network):
    taught = [lesson(*CITY), lesson("Service is suspended between Old Town and Elm", "CDE")]
    assert read(network, taught, "Buses replace trains from Dock to Old Town").verdict == "review"


@pytest.mark.parametrize(
    ("wording", "when", "other", "expected"),
    [
        (
            "Buses replace evening trains between {} {}",
            "from 2 to 4 March",
            "from 16 to 17 March",
            "16 18-17 03 17 18-18 03",
        ),
        ("No trains between {} {}. Staff can advise you about parcels on Saturdays.", "", "", ""),
        ("No trains between {} {}", "from 4 August to December 2026", "from 4 August to December 2026", ""),
        (
            "No trains between {} {}",
            "from 4 August to December 2026",
            "from 9 September to December 2026",
            None,
        ),
        ("No trains between {} {}", "on selected nights in March", "on selected nights in March", None),
        ("No trains between {} {}", "next week", "next week", None),
        ("No trains between {} {}", "on 2 March", "in the evenings", None),
    ],
)
def test_a_lesson_answers_the_doubt_about_times_that_its_own_alert_raised(
    network, wording, when, other, expected
):
    text = wording.format("Cedar and Elm", other)
    assert read(network, [], text).verdict == "review"
    found = read(network, [lesson(wording.format("Birch and Dock", when), "BCD")], text)
    hours = " ".join(f"{p.start:%d %H}-{p.end:%d %H}" for p in found.periods)
    assert (brief(found), hours) == ("review" if expected is None else "CDE", expected or "")


def test_a_dotted_date_is_no_hour_where_the_language_writes_dates_so(network):
    taught = [lesson("Od 14.03 do 16.03 pociągi nie kursują na odcinku Birch - Dock", "BCD")]
    (period,) = read(network, taught, "Od 21.03 do 22.03 pociągi nie kursują na odcinku Cedar - Elm").periods
    assert f"{period.start:%d %H}-{period.end:%d %H}" == "21 03-23 03"


def test_the_tags_may_play_the_part(network):
    taught = [lesson("Stopp i trafiken", "BCD", stops="BCD")]
    assert brief(read(network, taught, "Stopp i trafiken", stops="DEFG")) == "DEFG"


def test_one_direction_follows_the_words_or_is_asked_about(network):
    taught = [lesson("Ingen trafik från Birch mot Dock", "BCD", direction_id=0)]
    assert read(network, taught, "Ingen trafik från Cedar mot Elm").closures[0].direction_id == 0
    assert read(network, taught, "Ingen trafik från Elm mot Cedar").verdict == "review"


def test_lessons_that_disagree_are_both_named(network):
    taught = [lesson(*UNKNOWN), lesson("Kereta tidak beroperasi antara Alder dan Elm", "")]
    found = read(network, taught, "Kereta tidak beroperasi antara Cedar dan Elm")
    assert found.verdict == "review"
    assert all(each.name in found.reason for each in taught)


def test_a_new_lesson_and_its_withdrawal_reach_alerts_that_are_in_the_feed(network):
    reader = TaughtReader(network, find_profile("standard", {}))
    snapshot = Snapshot(NOW, False, (alert(UNKNOWN[0]),), ())
    verdicts = []
    for lessons in ([], [lesson(*UNKNOWN)], []):
        reader.use(lessons)
        verdicts.append(reader.read(snapshot)[0].verdict)
    assert verdicts == ["review", "closure", "review"]


def test_a_lesson_that_the_timetable_cannot_hold_is_named_and_not_used(network):
    taught = lesson("Stopp mellan Birch och Dock", "BQ")
    reader = TaughtReader(network, find_profile("standard", {}), [taught])
    assert reader.unusable == {taught.name: "'Q' is not the id of a station on route R"}


def test_a_file_keeps_lessons_and_their_names(tmp_path):
    taught = (lesson(*ITALIAN), lesson(*VENDORS, effect="DETOUR", stops="D"))
    write_lessons(tmp_path / "lessons.json", taught)
    again = read_lessons(tmp_path / "lessons.json")
    assert (again, [each.name for each in again]) == (taught, [each.name for each in taught])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[]", "object"),
        ('{"lessons": [{"closures": []}]}', "lessons.0.alert: Field required"),
        ('{"lessons": [{"alert": {"words": "x"}}]}', "only unknown fields"),
        ('{"lessons": [{"alert": {}, "closure": []}]}', "unknown field 'closure'"),
        ('{"version": 2, "lessons": []}', "version"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "lessons.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_lessons(tmp_path / "lessons.json")
