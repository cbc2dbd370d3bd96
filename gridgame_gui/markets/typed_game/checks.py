"""What a typed game must hold."""

from collections.abc import Iterable, Iterator, Sequence

from gridgame_gui.study.cells import members_text, parse_members
from gridgame_gui.study.problems import Problem, error, warning
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.wording import list_text


def players_in(coalitions: Iterable[Sequence[str]]) -> tuple[str, ...]:
    """The players of these coalitions, in the order in which they are first named."""
    return tuple(dict.fromkeys(member for members in coalitions for member in members))


def find_problems(study: Study) -> Iterator[Problem]:
    table = study.table("coalitions")
    coalitions = [parse_members(text) for text in table.values("members")]
    if not coalitions:
        yield error(table, None, None, "Add a row for each coalition, such as A+B, with its value.")
    elif faults := list(_row_problems(table, coalitions)):
        yield from faults
    else:
        yield from _missing_coalitions(table, coalitions, is_cost=study.setting("game") == "cost")


def _row_problems(table: Table, coalitions: Sequence[Sequence[str]]) -> Iterator[Problem]:
    first_rows: dict[frozenset[str], int] = {}
    for row, members in enumerate(coalitions):
        first = first_rows.setdefault(frozenset(members), row)
        if "" in members:
            yield error(table, row, "members", "A name is missing beside a +.")
        elif len(set(members)) < len(members):
            yield error(table, row, "members", "A player is named twice.")
        elif first != row:
            yield error(table, row, "members", f"This is a duplicate of '{table.row_label(first)}'.")


def _missing_coalitions(
    table: Table, coalitions: Sequence[Sequence[str]], is_cost: bool
) -> Iterator[Problem]:
    players = players_in(coalitions)
    alone = {members[0] for members in coalitions if len(members) == 1}
    without_cost = [player for player in players if player not in alone]
    left_out = 2 ** len(players) - 1 - len(coalitions)
    if max(map(len, coalitions)) < len(players):
        message = (
            f"There is no row for all the players together, {members_text(players)}. Add it, or correct "
            "a misspelt name."
        )
        yield error(table, None, "members", message)
    elif is_cost and without_cost:
        yield error(table, None, "members", f"Add a row with the cost alone of {list_text(without_cost)}.")
    elif left_out:
        meaning = "to cost what its members pay alone" if is_cost else "to be worth 0"
        count = f"{left_out:,} of the {2 ** len(players) - 1:,} coalitions"
        yield warning(table, None, None, f"No row is given for {count}. Each is taken {meaning}.")
