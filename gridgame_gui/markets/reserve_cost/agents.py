"""Who can pay or be paid, each under a name that no other has."""

from collections import Counter
from dataclasses import dataclass

from gridgame_gui.markets.reserve_cost.size import loaded_buses
from gridgame_gui.study.study import Study

_KIND_AND_GROUP = {
    "units": ("Unit", "GenCos"),
    "lines": ("Line", "TransCos"),
    "wind_farms": ("Wind farm", "Wind farms"),
    "customers": ("Customer", "Customers"),
}


@dataclass(frozen=True)
class Agent:
    name: str
    kind: str
    group: str
    owner: str | None


Agents = dict[tuple[str, str], Agent]
"""By table and id."""


def with_default_customers(study: Study) -> Study:
    """A study without customers gets one for each loaded bus."""
    if study.table("customers").rows:
        return study
    customers = ({"id": f"Load {bus}", "bus": bus} for bus in loaded_buses(study))
    return study.with_tables(study.table("customers").with_rows_added(customers))


def find_agents(study: Study) -> Agents:
    """An id that several tables use, as numbered cases do, is preceded by its kind: Unit 1, Line 1."""
    records = [(table, record) for table in _KIND_AND_GROUP for record in study.table(table).records()]
    uses = Counter(record["id"] for _, record in records)
    taken = set(uses)
    agents = {}
    for table, record in records:
        name, (kind, group) = record["id"], _KIND_AND_GROUP[table]
        if uses[name] > 1:
            while name in taken:
                name = f"{kind} {name}"
            taken.add(name)
        agents[table, record["id"]] = Agent(name, kind, group, record.get("owner"))
    return agents
