"""Every instrument type, gathered from the asset classes in the order of the manual."""

from collections.abc import Callable

import pyarrow as pa

from frtb_spark.common.arrays import Bools, Column, is_one_of, map_text
from frtb_spark.files.cells import header_key
from frtb_spark.instruments.asset_classes import (
    asset_contracts,
    averages,
    barriers,
    bond_contracts,
    bonds,
    callables,
    commodity,
    constant_maturity,
    correlation,
    credit,
    credit_options,
    equity,
    funds,
    fx,
    inflation,
    leg_by_leg,
    money_market,
    rate_options,
    rates,
    swaptions,
    total_return,
    untraded,
    variance,
)
from frtb_spark.instruments.declaration import InstrumentType

_ASSET_CLASSES = (
    bonds,
    money_market,
    bond_contracts,
    rates,
    leg_by_leg,
    rate_options,
    swaptions,
    callables,
    constant_maturity,
    inflation,
    credit,
    credit_options,
    correlation,
    equity,
    funds,
    fx,
    commodity,
    barriers,
    averages,
    asset_contracts,
    variance,
    total_return,
    untraded,
)
TYPES: dict[str, InstrumentType] = {
    declared.name: declared for module in _ASSET_CLASSES for declared in module.TYPES
}
_NAMES_BY_KEY = {header_key(name): name for name in TYPES}


def type_names(trades: pa.Table) -> pa.Array:
    """Give each trade's type as `TYPES` spells it, or a blank for an unknown one."""
    return map_text(lambda name: _NAMES_BY_KEY.get(header_key(name or "")), trades["type"])


def asset_class_of(type_name: str | None) -> str | None:
    """Give the asset class of a type's `underlying`. An unknown type has none."""
    return TYPES[type_name].asset_class if type_name else None


def is_of_type(names: Column, has_fact: Callable[[InstrumentType], bool]) -> Bools:
    """Say which of the type `names` are of a type whose declaration has some fact."""
    return is_one_of(names, *(name for name, declared in TYPES.items() if has_fact(declared)))


def is_on(names: Column, *asset_classes: str) -> Bools:
    """Say which of the type `names` are of a type whose `underlying` is of one of `asset_classes`."""
    return is_of_type(names, lambda declared: declared.asset_class in asset_classes)
