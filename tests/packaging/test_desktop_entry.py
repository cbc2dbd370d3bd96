import configparser
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are for Linux")
def test_the_menu_entry_leads_to_the_application_wherever_it_is(tmp_path):
    application, data = tmp_path / "Études à 100% $5", tmp_path / "data"
    application.mkdir()
    for name in ("packaging/add-to-menu.sh", "packaging/gridgame.desktop", "resources/gridgame.svg"):
        shutil.copy(PROJECT / name, application)
    command = ["sh", application / "add-to-menu.sh"]
    environment = {**os.environ, "XDG_DATA_HOME": str(data)}
    assert subprocess.call(command, env=environment) == 1
    assert not data.exists()

    (application / "gridgame-window").touch(0o755)
    assert subprocess.call(command, env=environment) == 0
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(data / "applications/gridgame.desktop", encoding="utf-8")
    assert entry["Desktop Entry"]["Exec"] == rf'"{tmp_path}/Études à 100%% \\$5/gridgame-window" %f'
    assert (data / f"icons/hicolor/scalable/apps/{entry['Desktop Entry']['Icon']}.svg").exists()
