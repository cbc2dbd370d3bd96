"""Takes an imported network to a study that can be run, by generating what its kind needs."""

from collections.abc import Callable, Collection

from gridgame_gui.errors import InputError
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.markets.reserve_cost.importing import with_quick_starts
from gridgame_gui.markets.reserve_exchange.importing import with_tie_line_limits
from gridgame_gui.study.generate.areas import split_into_areas
from gridgame_gui.study.generate.defaults import AREA_COUNT
from gridgame_gui.study.generate.supply import with_merit_order, with_missing_supply, with_reserve_offers
from gridgame_gui.study.generate.wind import with_wind_farms, with_wind_scenarios
from gridgame_gui.study.network.topology import find_islands, find_links
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation.cells import cell_problems

_KINDS_WITH_AREAS = (None, "reserve_exchange", "capacity_auction")


def with_chosen_areas(build: Callable[[bool], Study], options: ImportOptions) -> Study:
    """`build` makes the study with the source's zones as its areas, or else with the source's areas."""
    study = build(options.areas_from == "zones")
    count, wanted = len(study.table("areas")), options.areas
    if options.areas_from in ("file", "zones"):
        if wanted not in (None, count):
            raise InputError(
                f"{wanted} areas were asked for, but the choice '{options.areas_from}' gives {count}."
            )
        return study
    if options.areas_from == "split":
        return split_into_areas(study, wanted or AREA_COUNT)
    if wanted not in (None, count):
        by_zone = build(True)
        return by_zone if len(by_zone.table("areas")) == wanted else split_into_areas(study, wanted)
    if wanted is None and options.fill_gaps and options.kind in _KINDS_WITH_AREAS and not find_links(study):
        return split_into_areas(study, min(AREA_COUNT, max(map(len, find_islands(study)))))
    return study


def with_gaps_filled(
    study: Study, options: ImportOptions, reserve_units: Collection[str] | None = None
) -> Study:
    """A study with bad cells stays as it is, for validation to name them."""
    kind = options.kind or "reserve_exchange"
    if kind == "game":
        raise InputError("A network cannot be made into a typed game, which is only a table of coalitions.")
    study = study.with_settings(study=kind)
    if not options.fill_gaps or any(cell_problems(study)):
        return study
    if kind == "flexibility":
        from gridgame_gui.markets.flexibility.importing import with_flexibility_market

        return with_flexibility_market(study, options.defaults.seed)
    study = with_merit_order(study)
    if not study.table("wind_farms").rows:
        study = with_missing_supply(study)
    study = _with_wind(with_reserve_offers(study, options.defaults, reserve_units), options)
    if kind == "reserve_cost":
        return with_quick_starts(study)
    if study.table("offer_blocks").rows:
        text = "Reserve exchange does not use the offer blocks: each unit offers at its one price."
        study = study.with_note("left_out", text, "offer_blocks")
    return with_tie_line_limits(study, options.defaults.tie_line_factor)


def _with_wind(study: Study, options: ImportOptions) -> Study:
    if study.table("wind_farms").rows or not options.defaults.wind_share:
        return study
    study = with_wind_farms(study, options.defaults.wind_share)
    return with_wind_scenarios(study, options.wind_options) if study.table("wind_farms").rows else study
