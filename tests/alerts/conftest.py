import pytest

from tests.support.town import town


@pytest.fixture(scope="package")
def network(tmp_path_factory):
    return town(tmp_path_factory.mktemp("town"))
