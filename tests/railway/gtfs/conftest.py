import pytest

from busbridge.railway.gtfs.load import load_network
from busbridge.settings.timetable import TimetableSettings
from tests.support import gtfs


@pytest.fixture
def loaded(tmp_path):
    """From the rows of each table. It is loaded twice, so that what is tested has been through the cache."""

    def load(tables, **settings):
        folder = gtfs.write_tables(tmp_path / "gtfs", tables)
        options = TimetableSettings(cache_dir=tmp_path / "cache", **settings)
        first, again = load_network(folder, options), load_network(folder, options)
        assert first.notes == again.notes
        return again, " ".join(note.text for note in again.notes)

    return load
