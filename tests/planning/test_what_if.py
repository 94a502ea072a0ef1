import pytest

from busbridge.alerts.closures.declared import check_closure
from busbridge.errors import InputError
from busbridge.planning.what_if import supposed_closure
from busbridge.railway.gtfs.load import load_network
from tests.support import gtfs
from tests.support.junctions import brief, junctions
from tests.support.shared import shared


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return junctions(tmp_path_factory.mktemp("gtfs"))


@pytest.mark.parametrize(
    ("text", "closed"),
    [
        ("Local:C:E", "Local C-D-E"),
        ("local line|C|elm park", "Local C-D-E"),
        ("Local:C:Elm", "Local C-D-E"),
        ("Local,Express:A:E", "Local A-B-C-D-E; Express A-E"),
        ("Local+:C:D", "Branch+Express+Local C-D"),
        ("Local+:D:F", "Express+Local D-E-F; Branch D-E"),
        ("Express+:E:G", "Express+Local E-F-G"),
        ("Round+:C:E", "Round C-W-E"),
        ("Tram+:A:B", "Tram A-B"),
        ("Deep+:F:G", "Deep F-G"),
        ("D:Elm Park", "Branch+Express+Local E-D"),
        ("*:A:E", "Express+Local A-B-C-D-E; Branch C-D-E; Night A-B-C"),
        ("*:C:W:E", "Round C-W-E"),
        ("Loop:l2:l4", "Loop l2-l3-l4"),
        ("Loop:l2:l7:l5", "Loop l5-l6-l7-l8-l3-l2"),
        ("Pair:s2:s5", "Pair s2-e3-e4-s5; Pair s2-w3-w4-s5"),
        ("Pair:s1:e4", "Pair s1-s2-e3-e4; Pair s1-s2-w3-w4"),
        ("Pair:e3:w4", "Pair e3-e4; Pair w3-w4"),
        ("Pair:s1:s2", "Pair s1-s2"),
    ],
)
def test_what_a_person_types(network, text, closed):
    closures = supposed_closure(network, text).closures
    assert brief(closures) == closed
    for closure in closures:
        check_closure(network, closure)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Local", "is not FROM:TO"),
        ("Local::C", "is not FROM:TO"),
        ("Local,Slow:A:B", "no rail route 'Slow'"),
        ("Local:Birch:E", r"fits several stations on route Local; use an id: B \(Birch North\), C \(Birch S"),
        ("Local:A:Station W", r"not a station on route Local; elsewhere: W \("),
        ("Local:Brich North:Elm Prak", "did you mean 'Birch North'.*; and .*did you mean 'Elm Park'"),
        ("Loop:l2:l5", r"via Station l4 \(4 stations\) or via Station l7 \(6 stations\).*Loop:FROM:VIA:TO"),
        ("Local:A:G:C", "no train of Local runs between Station A and Birch South via Station G"),
        ("C:E", r"via Station D \(3 stations, .*Local.*\) or via Station W \(3 stations, Round\)"),
        (
            "F:G",
            r'which way.*Close them all with "(?=[^"]*Deep)(?=[^"]*Local)[^"]*:F:G", or one.*"Deep\+:F:G"',
        ),
        ("T:Q", "no one route runs between"),
    ],
)
def test_what_is_not_clear_is_refused_with_the_choices(network, text, message):
    with pytest.raises(InputError, match=message):
        supposed_closure(network, text)


def test_a_route_with_two_ways_loses_both_but_its_track_must_be_chosen(tmp_path):
    network = gtfs.network(tmp_path, [gtfs.Line("R", "A B C D", 300), gtfs.Line("R", "A X D", 600)])
    assert brief(supposed_closure(network, "R:A:D").closures) == "R A-B-C-D; R A-X-D"
    with pytest.raises(InputError, match="which way"):
        supposed_closure(network, "R+:A:D")


@pytest.mark.parametrize("text", ["B:C", "*:B:C:D", "Metro+:B:D"])
def test_trains_of_two_modes_that_make_the_same_calls_share_the_track(tmp_path, text):
    lines = [gtfs.Line("Metro", "A B C D"), gtfs.Line("Suburban", "B C D E", route_type=2)]
    (closure,) = supposed_closure(gtfs.network(tmp_path, lines), text).closures
    assert set(closure.route_ids) == {"Metro", "Suburban"}


def test_a_tram_above_a_metro_is_closed_only_if_named(tmp_path):
    network = gtfs.network(tmp_path, [gtfs.Line("Metro", "A B C"), gtfs.Line("Tram", "A B C", route_type=0)])
    with pytest.raises(InputError, match='all with "Metro,Tram:A:C"'):
        supposed_closure(network, "A:C")
    assert brief(supposed_closure(network, "Metro,Tram:A:C").closures) == "Metro A-B-C; Tram A-B-C"


def test_the_rest_of_a_one_way_ring_is_not_its_other_direction(tmp_path):
    places = {s: (1, 1 + n / 100) for n, s in enumerate("ABC")}
    places |= {s: (1.01, 1 + n / 100) for n, s in enumerate("FED")}
    network = gtfs.network(tmp_path, [gtfs.Line("R", "A B C D E F A", 600, both_ways=False)], places=places)
    assert brief(supposed_closure(network, "R:C:A").closures) == "R A-B-C"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("feed", "text", "closed"),
    [
        ("bart/gtfs_2018.zip", "West Oakland:Embarcadero", [("01 05 07 11", 2)]),
        ("cities/seattle/gtfs.zip", "Link:Stadium Stn:Capitol Hill", [("100479", 6)] * 2),
        ("cities/portland/gtfs.zip", "200:Rose Quarter:6th & Madison", [("200", 6)] * 2),
        ("madrid-metro/gtfs.zip", "6:Pacifico:Legazpi", [("4__6___", 4)]),
        ("agencies/cta/gtfs.zip", "Clark/Lake:Adams/Wabash", [("Brn G Org P Pink", 3)]),
        ("agencies/cta/gtfs.zip", "Red+:Fullerton:Roosevelt", [("Red", 10)]),
        ("mta/gtfs.zip", "F+:York St:East Broadway", [("F FX", 2)]),
        ("mbta/gtfs.zip", "Orange+:North Station:Haymarket", [("Orange", 2)]),
    ],
)
def test_real_track(feed, text, closed):
    closures = supposed_closure(load_network(shared(f"data/{feed}")), text).closures
    assert [(" ".join(sorted(c.route_ids)), len(c.stations)) for c in closures] == closed
