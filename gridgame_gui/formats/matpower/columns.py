"""The columns of Matpower's tables, counted from 0, and the names that a case file may use for them."""

from enum import IntEnum


class Bus(IntEnum):
    """The columns of `mpc.bus`."""

    BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, VA, BASE_KV, ZONE, VMAX, VMIN = range(13)


class Gen(IntEnum):
    """The columns of `mpc.gen` that every case has."""

    GEN_BUS, PG, QG, QMAX, QMIN, VG, MBASE, GEN_STATUS, PMAX, PMIN = range(10)


class Branch(IntEnum):
    """The columns of `mpc.branch` that every case has."""

    F_BUS, T_BUS, BR_R, BR_X, BR_B, RATE_A, RATE_B, RATE_C, TAP, SHIFT, BR_STATUS = range(11)


class Cost(IntEnum):
    """The columns of `mpc.gencost`; the curve's terms start at COST."""

    MODEL, STARTUP, SHUTDOWN, NCOST, COST = range(5)


class DcLine(IntEnum):
    """The columns of `mpc.dcline`. Only those up to PT must be there."""

    F_BUS, T_BUS, BR_STATUS, PF, PT, QF, QT, VF, VT, PMIN, PMAX = range(11)
    QMINF, QMAXF, QMINT, QMAXT, LOSS0, LOSS1 = range(11, 17)


class BusType(IntEnum):
    """The values of a bus's BUS_TYPE; NONE is an isolated bus."""

    PQ, PV, REF, NONE = range(1, 5)


class CostModel(IntEnum):
    """The values of a cost row's MODEL."""

    PW_LINEAR, POLYNOMIAL = range(1, 3)


def _from_one(columns: type[IntEnum]) -> dict[str, int]:
    return {column.name: column + 1 for column in columns}


def _numbered(names: str, first: int) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), first)}


# What each function returns, in the order that it returns it, which is not always that of the columns.
INDEX_FUNCTIONS: dict[str, dict[str, int]] = {
    "idx_bus": {
        **{kind.name: kind.value for kind in BusType},
        **_from_one(Bus),
        **_numbered("LAM_P LAM_Q MU_VMAX MU_VMIN", 14),
    },
    "idx_brch": {
        **_from_one(Branch),
        **_numbered("PF QF PT QT MU_SF MU_ST", 14),
        **_numbered("ANGMIN ANGMAX", 12),
        **_numbered("MU_ANGMIN MU_ANGMAX", 20),
    },
    "idx_gen": {
        **_from_one(Gen),
        **_numbered("MU_PMAX MU_PMIN MU_QMAX MU_QMIN", 22),
        **_numbered("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF", 11),
    },
    "idx_cost": {**{model.name: model.value for model in CostModel}, **_from_one(Cost)},
}
