"""One timetable, saved in the ways that people and spreadsheets save it."""

import csv
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from busbridge.errors import InputError
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.timetable import TimetableSettings
from tests.support import gtfs

UNCACHED = TimetableSettings(cache=False)
TABLES = gtfs.tables(
    [gtfs.Line("R", "007 B C", headway_min=480)],
    names={"007": "Chamartín", "B": "Plaza, Mayor"},
    platforms=True,
    transfers=[("B", "C", 120)],
)


def saved(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def zipped(path, save=saved, name="{}.txt", extra=()):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, data in (
            {name.format(table): save(rows) for table, rows in TABLES.items()} | dict(extra)
        ).items():
            archive.writestr(member, data)
    return path


def understood(path):
    network = load_network(path, UNCACHED)
    times = [trains.times_s.tolist() for trains in network.trains]
    return network.stations, network.routes, network.patterns, network.services, network.transfer_min, times


def decimal_commas(rows):
    return saved(
        [[str(c).replace(".", ",") if isinstance(c, float) else c for c in row] for row in rows],
        delimiter=";",
    )


WAYS = {
    "a folder inside": {"name": "export/gtfs/{}.txt"},
    "windows paths": {"name": "gtfs\\{}.TXT"},
    "csv files": {"name": "{}.csv"},
    "stray files": {
        "extra": {"__MACOSX/stops.txt": b"\0\5", "._stops.txt": b"\0", "old/stops.txt": b"x", "a.pdf": b"%"}
    },
    "an empty optional table": {"extra": {"frequencies.txt": b"", "calendar_dates.txt": b"\n"}},
    "a mark before a quoted header": {"save": lambda rows: saved(rows, "utf-8-sig", quoting=csv.QUOTE_ALL)},
    "windows-1252": {"save": lambda rows: saved(rows, "cp1252", lineterminator="\r\n")},
    "utf-16 with tabs": {"save": lambda rows: saved(rows, "utf-16", delimiter="\t")},
    "old mac line ends": {"save": lambda rows: saved(rows, lineterminator="\r")},
    "semicolons and decimal commas": {"save": decimal_commas},
    "padded": {"save": lambda rows: saved([[f" {cell}   " for cell in row] for row in rows])},
    "capitals in the header": {"save": lambda rows: saved([[c.upper() for c in rows[0]], *rows[1:]])},
    "rows reversed": {"save": lambda rows: saved([rows[0], *rows[:0:-1]])},
    "columns reversed": {"save": lambda rows: saved([row[::-1] for row in rows])},
    "a title and empty rows": {"save": lambda rows: saved([["Our timetable"], [], *rows, [""] * 5, []])},
    "a note under the header": {"save": lambda rows: saved([rows[0], ["# edited"], *rows[1:]])},
    "a repeated header": {"save": lambda rows: saved([*rows, rows[0]])},
    "repeated rows": {"save": lambda rows: saved([*rows, *rows[1:]])},
    "trailing commas": {"save": lambda rows: saved([rows[0], *([*row, "", ""] for row in rows[1:])])},
}


@pytest.mark.parametrize("way", WAYS)
def test_a_timetable_saved_another_way_is_the_same(tmp_path, way):
    expected = understood(gtfs.write_tables(tmp_path / "plain", TABLES))
    assert expected[0]["007"].name == "Chamartín"
    assert understood(zipped(tmp_path / "gtfs.zip", **WAYS[way])) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "{}.xlsx"}, "holds no GTFS tables"),
        ({"name": "{}.xlsx", "extra": {"rail/google_transit.zip": b""}}, "damaged .rail/google_transit.zip"),
        (
            {"name": "a/{}.txt", "extra": {f"b/{t}.txt": saved(TABLES[t]) for t in TABLES}},
            r"rail routes \(a, b\)",
        ),
        ({"extra": {"stops.txt": b"stop_id,stop_name,stop_lon\n"}}, "stops.txt: no column named stop_lat"),
        ({"extra": {"routes.txt": b""}}, "routes.txt: lists no route"),
        (
            {"extra": {"agency.txt": "agency_timezone,agency_name\nUTC,Метро".encode("cp1251")}},
            "save it as UTF-8",
        ),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        load_network(zipped(tmp_path / "gtfs.zip", **options), UNCACHED)


def bundle(tmp_path, **route_types):
    with zipfile.ZipFile(tmp_path / "all.zip", "w", zipfile.ZIP_DEFLATED) as outer:
        for name, route_type in route_types.items():
            routes = saved([TABLES["routes"][0], [*TABLES["routes"][1][:-1], route_type]])
            outer.write(zipped(tmp_path / "one.zip", extra={"routes.txt": routes}), f"{name}/gtfs.zip")
    return tmp_path / "all.zip"


@pytest.mark.parametrize("inner", [{"rail": 1}, {"bus": 3, "rail": 1, "ferry": 4}])
def test_of_the_zips_in_a_zip_the_one_with_rail_routes_is_read(tmp_path, inner):
    assert understood(bundle(tmp_path, **inner)) == understood(zipped(tmp_path / "plain.zip"))


def test_several_rail_timetables_in_a_zip_are_listed(tmp_path):
    with pytest.raises(InputError, match=r"with rail routes \(metro/gtfs.zip, tram/gtfs.zip\)"):
        load_network(bundle(tmp_path, bus=3, metro=1, tram=0), UNCACHED)


@pytest.mark.parametrize(
    ("table", "message"), [("trips", "lacks trips.txt"), ("calendar", "neither calendar")]
)
def test_a_missing_table_is_named(tmp_path, table, message):
    (gtfs.write_tables(tmp_path, TABLES) / f"{table}.txt").unlink()
    with pytest.raises(InputError, match=message):
        load_network(tmp_path, UNCACHED)


@pytest.mark.parametrize("content", [b"", b"<html>404</html>", b"PK\x03\x04 cut short"])
def test_a_file_that_is_no_zip(tmp_path, content):
    (tmp_path / "gtfs.zip").write_bytes(content)
    with pytest.raises(InputError, match="not a GTFS zip or folder"):
        load_network(tmp_path / "gtfs.zip")


def test_a_zip_that_unpacks_beyond_the_limit_is_refused(tmp_path):
    path = zipped(tmp_path / "gtfs.zip", extra={"transfers.txt": b"\n" * 2_000_000})
    with pytest.raises(InputError, match="max_unzipped_mb"):
        load_network(path, TimetableSettings(max_unzipped_mb=1))


def loads_or_refuses(path):
    try:
        return load_network(path, UNCACHED).timezone is not None
    except InputError as error:
        return "\n" not in str(error)


@given(st.lists(st.tuples(st.floats(0, 0.999), st.integers(0, 255)), min_size=1, max_size=4))
def test_a_damaged_zip_loads_or_raises_input_error(tmp_path_factory, damage):
    path = zipped(tmp_path_factory.mktemp("zip") / "gtfs.zip")
    data = bytearray(path.read_bytes())
    for share, byte in damage:
        data[int(share * len(data))] = byte
    path.write_bytes(data)
    assert loads_or_refuses(path)


@given(
    st.sampled_from(list(TABLES)),
    st.floats(0, 1),
    st.binary(max_size=8) | st.sampled_from([b'"', b"9" * 30, b",,"]),
)
def test_a_damaged_table_loads_or_raises_input_error(tmp_path_factory, table, share, inserted):
    data = saved(TABLES[table])
    at = int(share * len(data))
    extra = {f"{table}.txt": data[:at] + inserted + data[at:]}
    assert loads_or_refuses(zipped(tmp_path_factory.mktemp("zip") / "gtfs.zip", extra=extra))
