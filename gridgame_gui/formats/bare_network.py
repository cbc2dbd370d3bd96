"""Takes an imported network to a study that can be run, by generating what its kind needs."""

from collections.abc import Callable, Collection

from gridgame_gui.errors import InputError
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.markets.kinds import kind_named
from gridgame_gui.study.generate.areas import split_into_areas
from gridgame_gui.study.generate.defaults import AREA_COUNT
from gridgame_gui.study.network.topology import find_islands, find_links
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import cell_problems


def with_chosen_areas(build: Callable[[bool], Study], options: ImportOptions) -> Study:
    """The network in the areas that the options ask for. `build(True)` takes its zones for its areas."""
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
    if wanted is None and options.fill_gaps and options.network_import.needs_areas and not find_links(study):
        most = max(map(len, find_islands(study, with_dc_lines=True)))
        return split_into_areas(study, min(AREA_COUNT, most))
    return study


def with_gaps_filled(
    study: Study, options: ImportOptions, reserve_units: Collection[str] | None = None
) -> Study:
    """Has the kind of study generate what the network lacks. Bad cells stay, for validation to name them."""
    importer = options.network_import
    study = study.with_settings(study=kind_named(options.kind).name)
    if options.fill_gaps and not any(cell_problems(study)):
        study = importer.generate(study, options.defaults, reserve_units)
    return importer.adjust_settings(study) if importer.adjust_settings else study
