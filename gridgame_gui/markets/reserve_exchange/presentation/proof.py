"""What is proved about each coalition's cost, and how."""

from gridgame_gui.markets.reserve_exchange.bilevel.preemptive import Optimum, Proof
from gridgame_gui.markets.reserve_exchange.presentation import SolvedExchange
from gridgame_gui.results.detail import Column, DetailTable, Group, Section

AT_AGREED_SHARES = "At agreed shares every market is a linear programme, solved to optimality."
_LOOSE_BOUND = " Where there is a gap, the lower bound is usually far below what can be reached."
_WIDE_GAP = 5e-5  # less is shown as 0.00%


def proof_section(solved: SolvedExchange) -> Section:
    names = solved.system.links.names
    optima = sorted(solved.optima.items(), key=lambda found: (len(found[0]), sorted(found[0])))
    has_gap = any(optimum.proof is None and gap(optimum) >= _WIDE_GAP for _, optimum in optima)
    table = DetailTable(
        "proof",
        "How each cost was proved",
        (
            Column("Links inside the coalition"),
            Column("Expected cost", "¤"),
            Column("Lower bound", "¤", help="No choice of shares can cost less."),
            Column("Gap", "%", 2),
            Column("Proof"),
        ),
        tuple(
            (
                ", ".join(names[link] for link in sorted(free)) or "None (today)",
                optimum.cost,
                optimum.lower_bound,
                gap(optimum),
                optimum.proof.value if optimum.proof else "Best found, not proved",
            )
            for free, optimum in optima
        ),
        "A coalition's cost depends only on the links among its members. Every cost here was confirmed by "
        f"clearing the three markets at its shares.{_LOOSE_BOUND * has_gap}",
        flagged_rows=tuple(row for row, (_, optimum) in enumerate(optima) if optimum.proof is None),
    )
    return Section("Proof", (table,), Group.CHECKS)


def gap(optimum: Optimum) -> float:
    return (optimum.cost - optimum.lower_bound) / max(abs(optimum.cost), 1e-9)


def _rounded_up(share: float) -> str:
    """A bound as a percentage, which rounding must not turn into 0."""
    return f"{share:.1%}" if share >= 1e-3 else "0.1%"


def solver_status(solved: SolvedExchange) -> str:
    optima = list(solved.optima.values())
    if optima[0].proof is Proof.AGREED:
        return AT_AGREED_SHARES
    unproved = [optimum for optimum in optima if optimum.proof is None]
    status = "Every coalition's cost is proved optimal."
    if unproved:
        status = (
            f"{len(optima) - len(unproved)} of {len(optima)} distinct costs are proved. The others are "
            f"the best found, and their optimum is at most {_rounded_up(max(map(gap, unproved)))} lower; "
            "a higher search effort proves more."
        )
    if any(optimum.proof is Proof.MILP for optimum in optima):
        status += (
            " Proofs by MILP assume that its big-M bounds, which no multiplier reached, are large enough."
        )
    return status
