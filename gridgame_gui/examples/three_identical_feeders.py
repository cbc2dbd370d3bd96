"""One feeder with one order book, at three buses of the IEEE 14-bus grid."""

from pathlib import Path

from gridgame_gui.examples.ieee14_feeders import packaged_feeder, with_ieee14, with_limits
from gridgame_gui.formats.native.csv_folder import read_csv_folder
from gridgame_gui.markets.flexibility.order_book import OrderBookOptions, generate_order_book
from gridgame_gui.study.network.feeders import attach_feeder
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

# L17 brings power from T9 to T14: injection relieves it at T14, hardly matters at T2, and harms at T9.
_BUSES = {"D14": "T14", "D2": "T2", "D9": "T9"}
_HEADROOM_MW = 0.5


def build(folder: Path) -> Study:
    study = with_ieee14(read_csv_folder(folder), {"T1": 226.145, "T2": 40})
    bids = list(generate_order_book(study, OrderBookOptions(0.1, up_prices=(55, 120), seed=1)).records())
    feeder = packaged_feeder("case33bw")
    feeder_bids = generate_order_book(feeder.network, OrderBookOptions(seed=2))
    for dso, bus in _BUSES.items():
        study = attach_feeder(study, dso, bus, feeder, _HEADROOM_MW)
        bids += [
            bid | {"id": f"{dso}.{bid['id']}", "bus": f"{dso}.{bid['bus']}"} for bid in feeder_bids.records()
        ]
    limits = {"L17": 10, **{f"{dso}.L25": 1.3 for dso in _BUSES}}
    return with_limits(study.with_tables(Table.from_records("flex_bids", bids)), limits)
