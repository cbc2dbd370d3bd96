"""Every table, column and setting, declared once.

Validation, editors, tooltips, workbook templates and the table reference all read from here.
"""

from gridgame_gui.study.schema import bids, general, grid, reserve_cost, scenarios, wind
from gridgame_gui.study.schema.spec import ColumnSpec, TableSpec

TABLES: dict[str, TableSpec] = {
    table.name: table
    for table in (
        general.SETTINGS_TABLE,
        *grid.TABLES,
        *wind.TABLES,
        *reserve_cost.TABLES,
        *bids.TABLES,
        general.COALITIONS,
        general.NOTES,
        *scenarios.TABLES,
    )
}

SETTINGS: dict[str, ColumnSpec] = {
    setting.name: setting for setting in (*general.SETTINGS, *reserve_cost.SETTINGS, *bids.SETTINGS)
}
