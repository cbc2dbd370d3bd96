"""The IEEE 14-bus grid with three different feeders."""

from pathlib import Path

from gridgame_gui.examples.ieee14_feeders import packaged_feeder, with_ieee14, with_limits
from gridgame_gui.formats.native.csv_folder import read_csv_folder
from gridgame_gui.study.network.feeders import attach_feeder
from gridgame_gui.study.study import Study

_FEEDERS = (("DN18", "T2", "case18"), ("DN69", "T6", "case69"), ("DN141", "T14", "case141"))
_LIMITS = {
    "L10": 48.4,
    "L17": 16.1,
    "DN18.L5": 1.94,
    "DN18.L9": 4.183,
    "DN69.L58": 1.899,
    "DN69.L59": 1.785,
    "DN141.L11": 2.448,
    "DN141.L52": 3.341,
}


def build(folder: Path) -> Study:
    additions = read_csv_folder(folder)
    network = with_ieee14(Study(), {"T1": 245.747, "T2": 40})
    for dso, bus, case in _FEEDERS:
        network = attach_feeder(network, dso, bus, packaged_feeder(case))
    return with_limits(additions.with_tables(network.table("buses"), network.table("lines")), _LIMITS)
