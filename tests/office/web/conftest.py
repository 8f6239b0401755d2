import shutil

import pytest

from rampit_schemas.config.folder import SiteFolder
from tests.office.web.jobs import fill, reading
from tests.stores import empty_office


@pytest.fixture(scope="session")
def known_office(tmp_path_factory):
    """Only to be read."""
    scratch = tmp_path_factory.mktemp("page")
    return fill(empty_office(scratch / "office"), scratch)


@pytest.fixture
def own_office(known_office, tmp_path):
    return SiteFolder(shutil.copytree(known_office.path, tmp_path / "офис #1"))


@pytest.fixture(scope="module")
def reader(known_office):
    with reading(known_office) as reader:
        yield reader


@pytest.fixture
def lite(tmp_path):
    return empty_office(tmp_path / "office")
