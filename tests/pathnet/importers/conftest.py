import pytest

from pathnet.sources import Choice, read_source
from tests.pathnet.importers.maps import xml


@pytest.fixture
def read(tmp_path):
    """Imports a map."""

    def line(start=None, end=None, content=None, name="map.osm"):
        content = xml() if content is None else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_source(tmp_path / name, Choice(start, end))

    return line
