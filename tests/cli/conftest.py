import pytest

from tests.small_region import VALE


@pytest.fixture
def vale(cli, tmp_path):
    """The command, with the region planned as run 1."""
    VALE.write(tmp_path / "vale")
    cli("run", "vale")
    return cli
