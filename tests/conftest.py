import os
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, settings

from gridgame_gui.formats.registry import FORMATS
from gridgame_gui.games.rules.catalogue import CATALOGUE
from gridgame_gui.markets.kinds import KINDS, register_kind
from gridgame_gui.study.schema import SETTINGS, TABLES
from tests.toys import NETTING_KIND

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def own_folders_apart(tmp_path_factory):
    """Keeps the logs and checkpoints of the tests out of the user's application data."""
    with patch.dict(os.environ, GRIDGAME_HOME=str(tmp_path_factory.mktemp("home"))):
        yield


@pytest.fixture
def registries_restored():
    """Takes back whatever kind of study, rule or file format the test registers."""
    formats = list(FORMATS)
    with patch.dict(KINDS), patch.dict(CATALOGUE), patch.dict(TABLES), patch.dict(SETTINGS):
        yield
    FORMATS[:] = formats


@pytest.fixture
def netting(registries_restored):
    """Makes the toy kind of study over periods known."""
    register_kind(NETTING_KIND)
