import pytest

from tests.app.serving import serving


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("uploads")
    with serving(folder) as (address, _):
        yield address
    assert list(folder.glob("jara-app-*")) == []
