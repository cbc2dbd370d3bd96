"""Settings that the operator gives for one run, in place of the study's own."""

import re
from collections.abc import Iterable, Mapping

from gridgame_gui.errors import InputError
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.markets.kinds import kind_of
from gridgame_gui.study.cells import to_cell
from gridgame_gui.study.numbers import typed_number
from gridgame_gui.study.scenarios.recording import record_edit
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.schema.scenarios import SAVED_RESULTS
from gridgame_gui.study.schema.spec import Cell, CellType, ColumnSpec
from gridgame_gui.study.series.horizon import has_horizon
from gridgame_gui.study.study import Study
from gridgame_gui.study.times import is_time_zone
from gridgame_gui.study.validation import value_fault
from gridgame_gui.study.wording import list_text, suggestion, value_text

_OF_EVERY_KIND = ("name", "currency", "agreed_rule")
_RANGE_FLAGS = {"first_period": "--from", "last_period": "--to"}


def parse_settings(pairs: Iterable[str], decimal_mark: str | None = None) -> dict[str, Cell]:
    """The settings in texts such as Value_of_lost_load=2500,5. Nothing after the sign means the default."""
    settings: dict[str, Cell] = {}
    for pair in pairs:
        typed, sign, text = (part.strip() for part in pair.partition("="))
        key = re.sub(r"[\s-]+", "_", typed.lower())
        try:
            if not sign or not key:
                raise InputError("Write it as KEY=VALUE, such as value_of_lost_load=3000.")
            if key not in SETTINGS:
                raise InputError(f"'{typed}' is not a setting.{suggestion(key, SETTINGS)}")
            value = _value(SETTINGS[key], text, decimal_mark)
            if settings.setdefault(key, value) != value:
                raise InputError(f"{key} is already set to another value.")
        except InputError as fault:
            raise InputError(f"--set {pair}: {fault}") from None
    return settings


def _value(spec: ColumnSpec, text: str, decimal_mark: str | None) -> Cell:
    value = to_cell(spec, text)
    if spec.is_numeric and isinstance(value, str) and value not in spec.choices:
        is_fraction = spec.type is CellType.NUMBER and not spec.unit
        value = typed_number(text, decimal_mark, may_be_percent=is_fraction)
    if fault := value_fault(spec, value):
        raise InputError(fault + suggestion(text, spec.choices))
    if spec.name == "time_zone" and text and not is_time_zone(text):
        raise InputError(f"'{text}' is not a time zone, such as Europe/Berlin or UTC.")
    return value


def with_overrides(stored: Study, options: ImportOptions) -> Study:
    """The study with the options' settings and range of days, in the base and in every scenario."""
    values, flags = dict(options.settings), {key: f"--set {key}" for key in options.settings}
    for (key, flag), day in zip(_RANGE_FLAGS.items(), (options.first_day, options.last_day), strict=True):
        if day and key in values:
            raise InputError(f"Give {flag} or --set {key}, not both.")
        if day:
            values[key], flags[key] = day.isoformat(), flag
    if not values:
        return stored
    try:
        tree = ScenarioTree.read(stored)
    except InputError:  # no scenario can be run, and the checks will say why
        return stored.with_settings(**values)
    for key, flag in flags.items():
        faults = [_why_unread(key, tree.study(name), options.kind) for name in tree.names]
        if all(faults):
            raise InputError(f"{flag} would have no effect: {faults[0]}")
    return _in_every_scenario(stored, tree, values)


def _why_unread(key: str, study: Study, kind_name: str | None) -> str | None:
    kind = kind_of(study, kind_name)
    if key in _OF_EVERY_KIND:
        return None
    if key not in kind.setting_names:
        if key in _RANGE_FLAGS:
            return f"a study of the kind {kind.name} has no series, and so no days to choose from."
        known = list_text(kind.setting_names, most=len(kind.setting_names))
        return f"a study of the kind {kind.name} does not read this setting. It reads {known}."
    if SETTINGS[key] in kind.horizon_settings and not has_horizon(study, kind.table_names):
        return "it applies to a study over periods, and this one has no series and no timed bids."
    return None


def _in_every_scenario(stored: Study, tree: ScenarioTree, values: Mapping[str, Cell]) -> Study:
    if not tree.scenarios:
        return stored.with_settings(**values)
    original = tree
    for name in tree.names:
        tree = record_edit(tree, name, tree.study(name).with_settings(**values))
    study = tree.stored.with_tables(stored.table(SAVED_RESULTS.name))
    for key, value in values.items():
        own = [
            name
            for name, scenario in original.scenarios.items()
            if original.study(name).setting(key)
            not in (original.study(scenario.parent).setting(key), study.setting(key))
        ]
        if own:  # their names may now promise something else
            shown = "blank" if value is None else value_text(value)
            text = f"{key} is {shown} in every scenario, in place of what was set in {list_text(own)}."
            study = study.with_note("assumed", text, "settings")
    return study
