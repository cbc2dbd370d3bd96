"""Units of measure in headers and cells, and what they mean for a column."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from functools import lru_cache

from gridgame_gui.study.schema.spec import ColumnSpec


class Measure(Enum):
    POWER = "power"
    REACTIVE_POWER = "reactive power"
    ENERGY = "energy"
    MONEY = "money"
    PRICE = "price"
    RATIO = "ratio"
    PER_UNIT = "per unit"
    ANGLE = "angle"
    HOURS = "hours"


@dataclass(frozen=True)
class Unit:
    measure: Measure
    factor: Decimal = Decimal(1)
    """To MW, MWh, the study's money (which may be M€) and plain fractions."""
    currency: str | None = None

    def suits(self, column: ColumnSpec) -> bool:
        wanted = read_unit(column.unit or "-", "¤")
        return wanted is not None and self.measure in (wanted.measure, *_ALSO_SUITS.get(wanted.measure, ()))


_ALSO_SUITS = {
    Measure.POWER: (Measure.ENERGY,),  # order books state MWh for one hour
    Measure.PRICE: (Measure.MONEY,),
    Measure.PER_UNIT: (Measure.RATIO,),
    Measure.RATIO: (Measure.PER_UNIT,),
}
_PREFIXES = {"": Decimal("1e-6"), "k": Decimal("0.001"), "m": Decimal(1), "g": Decimal(1000)}
_POWER = re.compile(r"([kmg]?)(w|va|wh|var)")
_POWER_MEASURES = {
    "w": Measure.POWER,
    "va": Measure.POWER,
    "wh": Measure.ENERGY,
    "var": Measure.REACTIVE_POWER,
}
_PLAIN = {
    **dict.fromkeys(("-", "1", "0-1", "0..1", "fraction"), Unit(Measure.RATIO)),
    **dict.fromkeys(("%", "percent", "pct"), Unit(Measure.RATIO, Decimal("0.01"))),
    **dict.fromkeys(("pu", "p.u.", "p.u", "perunit"), Unit(Measure.PER_UNIT)),
    **dict.fromkeys(("°", "deg", "degree", "degrees"), Unit(Measure.ANGLE)),
    **dict.fromkeys(("h", "hour", "hours"), Unit(Measure.HOURS)),
}
# fmt: off
_CURRENCIES = {
    **dict.fromkeys(("eur", "euro", "euros"), "€"), **dict.fromkeys(("usd", "us$"), "$"),
    "gbp": "£", "jpy": "¥", "inr": "₹",
    **{code: code.upper() for code in (
        "aud", "bgn", "brl", "cad", "chf", "cny", "czk", "dkk", "huf", "isk", "mxn", "nok", "nzd", "pln",
        "ron", "rsd", "sek", "try", "uah", "zar", "kr", "zł", "kč", "r$",
    )},
}
# fmt: on
_CENTS = ("c", "ct", "cts", "cent", "cents", "¢", "p")
_MULTIPLES = {"": Decimal(1), "k": Decimal(1000), "m": Decimal(1_000_000)}


def currency_named(text: str) -> str:
    """One spelling for €, EUR and M€."""
    return _multiple_and_currency(text)[1]


@lru_cache(maxsize=1024)
def read_unit(text: str, study_currency: str) -> Unit | None:
    word = _plain_word(re.sub(r"[\s_]per[\s_](?!unit)", "/", text.casefold()))
    if word in _PLAIN:
        return _PLAIN[word]
    if power := _POWER.fullmatch(word):
        return Unit(_POWER_MEASURES[power[2]], _PREFIXES[power[1]])
    money, slash, per = word.removesuffix("/h").partition("/")
    amount = _read_money(money, study_currency) if money else Unit(Measure.MONEY)
    if not slash:
        return amount if money else None
    power = _POWER.fullmatch(per)
    if amount is None or power is None:
        return None
    return Unit(Measure.PRICE, amount.factor / _PREFIXES[power[1]], amount.currency)


def _read_money(word: str, study_currency: str) -> Unit | None:
    own_multiple, own = _multiple_and_currency(study_currency)
    for prefix, multiple in _MULTIPLES.items():
        if word == prefix + _plain_word(study_currency):
            return Unit(Measure.MONEY, multiple, own)
    if known := _known_money(word):
        return Unit(Measure.MONEY, known[0] / own_multiple, known[1])
    return Unit(Measure.MONEY, Decimal("0.01") / own_multiple) if word in _CENTS else None


def _multiple_and_currency(text: str) -> tuple[Decimal, str]:
    return _known_money(_plain_word(text)) or (Decimal(1), text.upper())


def _known_money(word: str) -> tuple[Decimal, str] | None:
    for prefix, multiple in _MULTIPLES.items():
        name = word.removeprefix(prefix)
        if name in _CURRENCIES or (len(name) == 1 and unicodedata.category(name) == "Sc" and name != "¢"):
            return multiple, _CURRENCIES.get(name, name)
    return None


def _plain_word(text: str) -> str:
    return re.sub(r"[\s_]+", "", text.casefold())
