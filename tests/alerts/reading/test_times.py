"""Dates, hours and causes in invented texts, read on Thursday 12 March 2026 at 09:00 in Berlin."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from busbridge.alerts.decoding.model import Alert, Selector, Snapshot
from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.reader import AlertReader
from tests.support import gtfs

ZONE = ZoneInfo("Europe/Berlin")
NOW = datetime(2026, 3, 12, 9, tzinfo=ZONE)
NAMES = {"A": "Alder", "B": "Birch", "C": "9 de Julio", "D": "Police Academy", "E": "Elm"}
EN, DE = "no trains between Birch and Elm", "kein Betrieb zwischen Birch und Elm"
FR, ES = "trafic interrompu entre Birch et Elm", "sin servicio entre Birch y Elm"
NL = "geen treinen tussen Birch en Elm"


def timetable(folder, timezone):
    return gtfs.network(folder, [gtfs.Line("R", "A B C D E F", 120)], names=NAMES, timezone=timezone)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return timetable(tmp_path_factory.mktemp("berlin"), ZONE.key)


def at(text):
    """ "15 22:00" in March, or "4/2 22:00" in another month."""
    return datetime.strptime(f"2026/{text if '/' in text else '3/' + text}", "%Y/%m/%d %H:%M").replace(
        tzinfo=ZONE
    )


def alert(text, periods=(), **fields):
    header, _, description = text.partition(" || ")
    periods_s = tuple(tuple(end and int(at(end).timestamp()) for end in period) for period in periods)
    selectors = (Selector(route_id="R"),)
    return Alert(
        "1", header=header, description=description, periods_s=periods_s, selectors=selectors, **fields
    )


def read(network, text, periods=(), now=NOW, profile="standard", **fields):
    snapshot = Snapshot(now, False, (alert(text, periods, **fields),), ())
    return AlertReader(network, find_profile(profile, {})).read(snapshot)[0]


def shown(moment):
    if moment is None:
        return ""
    local = moment.astimezone(ZONE)
    return f"{'' if local.month == 3 else f'{local.month}/'}{local.day} {local:%H:%M}"


def when(found):
    if found.verdict != "closure":
        return found.verdict
    periods = [f"{shown(period.start)}>{shown(period.end)}" for period in found.periods]
    return ", ".join(periods[:3]) + (f" +{len(periods) - 3}" if periods[3:] else "")


TIMES = {
    "12 03:00>": [f"{EN} this morning due to a power failure"],
    "15 03:00>16 03:00": [
        f"On Sunday, {EN}",
        f"On Sunday, March 15, there will be {EN} due to planned work. Service will resume Monday at 6 a.m.",
        f"{EN} next Sunday",
        f"{EN} from first to last service, Sunday 15 March",
        f"{EN} from the first until the last service on Sunday",
        f"{EN} on Sun 15 Mar 2026",
        f"{EN} on 15/03",
        f"{EN} on the 15th",
        f"{EN}. Work will take place on Sunday.",
        f"{EN} on 2026-03-15",
        f"Engineering works on Sunday 15th March || There are {EN}.",
        f"{EN}. Updated 11/03 at 10:00. When: Sunday 15 March.",
        f"Am Sonntag, 15. März, {DE}",
        f"{DE} am 15.03.2026",
        "Die Züge fallen am So., 15.3., zwischen Birch und Elm aus.",
        f"Le dimanche 15 mars, {FR}",
        f"Le 15/03, {FR} en raison de travaux",
        f"Dimanche prochain, {FR}",
        f"El domingo 15 de marzo, {ES} por obras",
        f"El próximo domingo, {ES}",
    ],
    "14 03:00>16 03:00": [
        f"This weekend, {EN}",
        f"{EN} on Saturday 14 and Sunday 15 March",
        f"{EN}, March 14-15",
        f"{EN} from Saturday to Sunday",
        f"{EN} Sat & Sun",
        f"{EN} for works over the weekend of 14/15 March",
        f"{EN} Saturday and Sunday, March 14 and 15",
        f"{EN} from Saturday until Monday morning",
        "Geen treinen tussen Birch en Elm in het weekend van 14 en 15 maart",
        f"Vom 14. bis 15. März {DE}",
        f"Am Wochenende {DE}",
        f"{DE} || Zeitraum:\n14.03. - 15.03.2026",
        f"Du 14 au 15 mars inclus, {FR}",
        f"Les samedi 14 et dimanche 15 mars, {FR}",
        f"Del 14 al 15 de marzo, {ES}",
        f"Los días 14 y 15 de marzo, {ES}",
    ],
    "13 22:00>16 04:00": [
        f"{EN} from 10pm Friday to 4am Monday",
        f"{DE} || Von: 13.03.2026 22:00\nBis: 16.03.2026 04:00",
        f"{EN} || Start: 13/03/2026 22:00\nEnd: 16/03/2026 04:00",
        "Geen treinen tussen Birch en Elm van vrijdagavond 13 maart 22.00 uur tot maandagochtend 4.00 uur",
        f"{EN} from 10 p.m. on Friday, March 13 until 4 a.m. on Monday, March 16",
        f"Fri 13 Mar 22:00 - Mon 16 Mar 04:00: {EN}",
        f"Von Freitag, 13.03., 22 Uhr bis Montag, 16.03., 4 Uhr {DE}",
        f"{DE} vom 13. März ab 22.00 Uhr bis 16. März ca. 4.00 Uhr",
        f"Du vendredi 13 mars à 22h au lundi 16 mars à 4h, {FR}",
        f"Desde las 22:00 del viernes 13 hasta las 04:00 del lunes 16 de marzo, {ES}",
    ],
    "13 23:00>16 03:00": [
        f"Starting at 11 p.m. on Friday, March 13, {EN} this weekend",
        f"This weekend, from 11pm on Friday, {EN}",
    ],
    "12 21:30>13 05:00": [f"{EN} between 21:30 and 05:00"],
    "14 03:00>15 03:00": [f"{EN} the day after tomorrow", f"Übermorgen {DE}", f"Après-demain, {FR}"],
    "11 09:00>11 15:00, 12 09:00>12 15:00, 13 09:00>13 15:00 +65": [f"{DE} Mo-Fr 9-15 Uhr"],
    "16 05:00>": [f"From 5am on Monday, {EN}"],
    "13 18:00>14 03:00, 14 18:00>15 03:00": [f"{EN} tomorrow night and Saturday night, 13 & 14 March"],
    "15 10:00>15 14:00": [
        f"{EN} from 10am to 2pm on Sunday",
        f"On Sunday between 10:00 and 14:00, {EN}",
        f"{EN} on Sunday 15 March, 10-2pm",
        f"Am Sonntag von 10 bis 14 Uhr {DE}",
        f"Dimanche 15 mars de 10 h à 14 h, {FR}",
        f"El domingo de 10 a 14 horas, {ES}",
        f"{EN} on Sunday. || From 10:00 until 14:00.",
    ],
    "16 22:00>17 03:00, 17 22:00>18 03:00, 18 22:00>19 03:00": [
        f"{EN}, starting 10 p.m., nightly Monday, March 16 to Wednesday, March 18",
        f"{EN} from 10pm to last service each night, Monday 16 to Wednesday 18 March",
        f"Vom 16. bis 18. März jeweils ab 22 Uhr {DE}",
        f"Du 16 au 18 mars à partir de 22h (derniers départs vers 21h40), {FR}",
        f"Del 16 al 18 de marzo, a partir de las 22:00, {ES}",
    ],
    "11 22:00>12 03:00, 16 22:00>17 03:00, 17 22:00>18 03:00": [
        f"Jusqu'au 17/03, du lundi au mercredi à partir de 22h, {FR} en raison de travaux"
    ],
    "14 03:00>15 03:00, 21 03:00>22 03:00": [
        f"{EN} on 14 and 21 March",
        f"{EN} on Saturdays from 13 to 27 March",
    ],
    "12 21:00>13 03:00": [
        f"{EN} tonight from 9pm for track work",
        f"Ce soir à partir de 21h, {FR} pour travaux",
    ],
    "12 21:00>12 23:30": [f"{EN} from 9 to 11.30pm", f"Hoy de 21:00 a 23:30 {ES}"],
    "13 03:00>14 03:00": [f"{EN} tomorrow", f"Morgen {DE}", f"Demain, {FR}", f"Mañana {ES}"],
    "15 03:00>15 12:00": [f"{EN} on Sunday morning", f"El domingo por la mañana, {ES}"],
    "15 03:00>15 10:00": [f"On Sunday, {EN} until 10:00", f"{EN} until 10am on Sunday for track work"],
    "16 03:00>": [
        f"From Monday 16 March, {EN}",
        f"Ab 16. März bis auf Weiteres {DE}",
        f"À partir du 16 mars, {FR}",
    ],
    ">4/4 03:00": [f"{EN} until 3 April", f"Jusqu'au 03/04, {FR}", f"{ES} hasta el 3 de abril"],
    "14 22:00>15 04:00": [
        f"In der Nacht vom 14. auf den 15. März von 22 bis 4 Uhr {DE}",
        f"Dans la nuit du 14 au 15 mars, de 22h à 4h, {FR}",
    ],
    "19 03:00>6/1 03:00": [f"Chantier. 19/3/26-mai 2026, {FR}", f"{EN} from 19 March until late May"],
    "4/24 03:00>5/8 03:00": [f"Chantier. 24/4-7/5, {FR}", f"Werken. 24/4-7/5, {NL}"],
    "2/27 03:00>1/1 03:00": [f"Jusque fin 2027, travaux. Dès le 27/2, {FR}", f"{EN}, 27 Feb to mid 2027"],
    "14 22:00>15 10:00": [f"From 22:00 Saturday 14 to 10:00 Sunday 15 March there are {EN}"],
    "14 22:00>16 03:00": [
        f"Saturday 14 March, from 2200 and all day Sunday 15 March, {EN}",
        f"{EN} after 10pm on Saturday and all day Sunday",
        f"{FR} samedi 14 mars dès 22h et dimanche 15 mars toute la journée",
        f"{EN} from 10pm on Saturday, March 14 until the very early hours of Monday, March 16",
        f"March 14-15: Birch to Elm closure\n{EN} from 10pm on March 14 to the end of service on March 15",
        f"{NL} van zaterdag 14 maart 22:00 uur tot en met zondag 15 maart",
    ],
    "14 03:00>14 10:00, 15 03:00>15 12:00": [f"{EN} Saturday until 1000, and Sunday until 1200"],
    "14 20:30>15 03:00": [f"{EN} Saturday 14 March after 2030"],
    "14 04:00>16 01:30": [f"{DE} vom 14.03. (Sa), ca. 4 Uhr bis 16.03. (Mo), ca. 1:30 Uhr"],
    "14 00:00>16 05:00": [f"{EN} from midnight on Friday until Monday 5am"],
    "15 09:00>15 15:00": [f"{EN} 9am-3 on Sunday"],
    "4/26 18:00>4/27 03:00": [f"{DE} (Nacht 26./27. April)"],
    "16 22:00>17 04:00, 17 22:00>18 04:00": [f"{DE} in den Nächten 16./17. und 17./18. März, 22 bis 4 Uhr"],
    ">12 14:00": ["Buses replace trains between Birch and Elm every 10 minutes until 2pm", f"{EN} until 2pm"],
    "28 22:00>29 05:00": [f"{EN} from 22:00 on 28 March until 05:00 on 29 March"],
    "": [
        EN,
        f"{EN} since 08:15",
        f"{EN}. Also: works on line 4 this weekend.",
        f"{ES} por obras. Viernes y sábado con horario extendido.",
        "Buses continue to replace trains between Birch and Elm after planned weekend work",
        f"{EN} until further notice",
        f"{EN} after a derailment on Friday",
        f"{EN} following last night's storm",
        f"{EN} due to a signal failure. Next update at 10:00. Call us Monday to Friday from 9am to 5pm.",
        f"{EN} due to a signal failure until 2pm",
        f"{EN}. Shuttle buses run every 10 minutes from 5am to 1am.",
        "Sin servicio entre 9 de Julio y Elm. 08:24",
        f"Linie 3: {DE}, so dass Busse fahren",
    ],
    "review": [
        f"{EN} on selected nights",
        f"{EN} during the Easter holidays",
        f"{EN} next week",
        f"{EN} in two weeks",
        f"{EN} from 14 March for two weeks",
        f"{EN} from April to June",
        f"{EN} from 4 August to December 2026",
        f"{EN} from 9 to 3 on Sunday",
        f"{EN} from 9:30 to 3:30 on Sunday",
        f"{EN} on the weekend of March 21",
        f"{EN} in the week of 23 March",
        f"{EN} on selected days from 16 to 27 March",
        f"{EN} Saturday night into Sunday morning",
        f"{EN} on Good Friday",
        f"{EN} after 8:45 PM, Mar 16-19",
        f"{EN} from 25:99 on Sunday",
        f"{EN}. We thank all of our riders for bearing with us on Sunday.",
        f"{EN} in the evenings",
        f"{EN} overnight",
        f"{EN} from Friday evening to Monday morning",
        f"{EN} in September",
        f"{EN} on 31 April",
        f"{EN} on Sunday 14 March",
        f"{EN} from 16 to 20 March except Wednesday",
        f"{EN} from 10pm Monday to Thursday",
        f"An einzelnen Wochenenden {DE}",
        f"En soirée, {FR}",
        f"On Saturday, {EN}. On Sunday, no trains between Alder and Birch.",
    ],
}


@pytest.mark.parametrize(
    ("text", "expected"), [(text, want) for want, texts in TIMES.items() for text in texts]
)
def test_a_text_says_when(network, text, expected):
    assert when(read(network, text)) == expected


@pytest.mark.parametrize(
    ("text", "periods", "expected"),
    [
        (f"{EN} on Sunday", [("9 08:00", "20 00:00")], "15 03:00>16 03:00"),
        (f"{EN} on Saturday", [("28 00:00", "30 00:00")], "28 00:00>29 03:00"),
        (f"{EN} this weekend", [("13 21:00", "16 05:00")], "13 21:00>16 05:00"),
        (f"{EN} tomorrow", [("11 12:00", None)], "12 03:00>13 03:00"),
        (f"{EN} from 9pm to 11pm", [("16 00:00", "18 00:00")], "16 21:00>16 23:00, 17 21:00>17 23:00"),
        (f"{EN} overnight", [("13 23:00", "14 05:00")], "13 23:00>14 05:00"),
        (f"{EN} overnight", [("13 23:00", "20 05:00")], "review"),
        (f"{EN} on 22 March", [("9 08:00", "20 00:00")], "review"),
        (f"{EN} today due to a fault", [("12 08:00", "12 11:00")], "12 08:00>12 11:00"),
    ],
)
def test_the_text_narrows_the_periods_and_never_widens_them(network, text, periods, expected):
    assert when(read(network, text, periods)) == expected


def test_a_profile_with_exact_periods_keeps_them(network):
    found = read(network, f"{EN} on selected Sundays", [("9 08:00", "20 00:00")], profile="mbta")
    assert when(found) == "9 08:00>20 00:00"


def test_north_america_writes_the_month_first(tmp_path):
    found = read(timetable(tmp_path, "America/Chicago"), f"{EN} on 4/5")
    assert found.periods[0].start.date().isoformat() == "2026-04-05"


def test_a_date_in_january_is_next_years_in_december(network):
    found = read(network, f"{EN} from 30 December to 2 January", now=datetime(2026, 12, 20, tzinfo=ZONE))
    assert [f"{end:%Y-%m-%d}" for end in dict(found.periods[0]).values()] == ["2026-12-30", "2027-01-03"]


def test_a_reading_does_not_drift_while_its_alert_is_in_the_feed(network):
    reader = AlertReader(network, find_profile("standard", {}))
    alerts = (alert(f"{EN} tomorrow"), alert(f"{EN}. Expected to resume in 40 minutes."))
    first, later = (reader.read(Snapshot(NOW + timedelta(hours=h), False, alerts, ())) for h in (0, 30))
    assert first == later


def test_hours_that_repeat_without_end_do_not_run_out(network):
    reader = AlertReader(network, find_profile("standard", {}))
    for days in range(0, 200, 20):
        now = NOW + timedelta(days=days)
        (found,) = reader.read(Snapshot(now, False, (alert(f"{EN} every night from 10pm"),), ()))
        assert any(period.holds(now.replace(hour=23)) for period in found.periods)
        assert not any(period.holds(now) for period in found.periods)


def test_a_feed_without_a_time_is_read_as_of_the_time_given(network):
    snapshot = Snapshot(None, False, (alert(f"{EN} on Sunday"),), ())
    (found,) = AlertReader(network, find_profile("standard", {})).read(snapshot, NOW)
    assert when(found) == "15 03:00>16 03:00"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{EN}. Service is expected to resume at 10:30.", "12 10:30"),
        (f"{EN} due to a fault. Disruption is expected until 11am.", "12 11:00"),
        (f"{EN} due to a fault until 2pm", "12 14:00"),
        (f"{EN}. Est resumption time: 00:30am.", "13 00:30"),
        (f"{EN}. Trains should resume in 40 minutes.", "12 09:40"),
        (f"{DE}. Die Störung dauert voraussichtlich bis 10:15 Uhr.", "12 10:15"),
        (f"{DE}. Voraussichtliche Dauer: Montag, 16. März 2026, 04:00 Uhr.", "16 04:00"),
        (f"{DE} bis voraussichtlich 12 Uhr", "12 12:00"),
        (f"{FR}. Reprise estimée vers 9h45.", "12 09:45"),
        (f"{FR}. Heure de reprise estimée : 08:50.", "12 08:50"),
        (f"{ES}. Tiempo estimado de solución más de 2 horas.", "12 11:00"),
        (f"{FR}. Pas de reprise prévue d'ici la fin de service.", "13 03:00"),
    ],
)
def test_an_expected_resumption_does_not_end_the_alert(network, text, expected):
    found = read(network, text)
    assert (shown(found.resumes_at), when(found), found.planned) == (expected, "", False)


@pytest.mark.parametrize(
    ("text", "fields", "expected"),
    [
        (f"{EN} after a person was hit by a train", {}, "ACCIDENT"),
        (f"{EN} due to a trespasser", {}, "POLICE_ACTIVITY"),
        (f"{EN} || A signal failure is being repaired.", {}, "TECHNICAL_PROBLEM"),
        (f"{EN} because of a fire", {}, "OTHER_CAUSE"),
        ("No trains between Birch and Police Academy", {}, None),
        (f"{EN} for planned work to repair flood damage", {}, "MAINTENANCE"),
        (f"Rettungseinsatz || {DE}", {}, "MEDICAL_EMERGENCY"),
        (f"Wegen einer Weichenstörung {DE}", {}, "TECHNICAL_PROBLEM"),
        (f"{FR} en raison d'un accident grave de personne", {}, "ACCIDENT"),
        (f"{FR} en raison d'un bagage oublié", {}, "POLICE_ACTIVITY"),
        (f"{ES} por huelga", {}, "STRIKE"),
        (f"{ES} por obras", {}, "CONSTRUCTION"),
        (EN, {"cause": "WEATHER"}, "WEATHER"),
        (f"{EN} due to a track problem", {"cause": "MAINTENANCE"}, "TECHNICAL_PROBLEM"),
        (EN, {"cause": "OTHER_CAUSE", "cause_detail": "Police action"}, "POLICE_ACTIVITY"),
        ("Inga tåg mellan Birch och Elm", {"cause": "STRIKE"}, "STRIKE"),
    ],
)
def test_the_cause_comes_from_the_type_or_the_text(network, text, fields, expected):
    assert read(network, text, **fields).cause == expected


@pytest.mark.parametrize(
    ("text", "periods", "fields", "planned"),
    [
        (f"{EN} on Sunday for track work", [], {}, True),
        (f"{EN} on Sunday", [], {}, True),
        (EN, [("12 05:00", "12 18:00")], {"cause": "CONSTRUCTION"}, True),
        (EN, [("12 08:00", "12 11:00")], {"category": "Planned - Part Suspended"}, True),
        (EN, [("12 08:47", "12 10:52")], {"cause": "MAINTENANCE"}, False),
        (f"{EN} for emergency repairs", [("12 08:00", "12 11:00")], {}, False),
        (f"{EN} due to a signal failure", [("12 08:00", "13 03:00")], {}, False),
        (EN, [("12 08:00", "13 03:00")], {}, False),
        (f"{EN} for track work", [], {}, False),
    ],
)
def test_planned_means_announced_ahead_with_a_firm_end(network, text, periods, fields, planned):
    assert read(network, text, periods, **fields).planned is planned
