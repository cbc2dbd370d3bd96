"""What one agent's copy of the report holds of the inputs."""

from gridgame_gui.markets.reserve_cost.market.reading import find_agents
from gridgame_gui.study.own_rows import rows_where, with_own_series
from gridgame_gui.study.study import Study


def players_of(study: Study) -> list[str]:
    return [agent.name for agent in find_agents(study).values()]


def inputs_of(study: Study, agent: str) -> Study:
    """Its own row, with its offer blocks or its column of the scenarios."""
    own = Study()
    for (table, name), found in find_agents(study).items():
        if found.name == agent:
            own = own.with_tables(rows_where(study.table(table), {name}, "id"))
    own = own.with_tables(rows_where(study.table("offer_blocks"), own.table("units").row_of_id, "unit"))
    return with_own_series(own, study, ("wind_scenarios", "load_scenarios"))
