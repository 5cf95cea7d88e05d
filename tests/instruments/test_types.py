"""The declarations of the instrument types agree with their list, and with the schema of `trades`."""

import importlib
import pkgutil

import pytest

from frtb_spark.common.declarations import schema_of
from frtb_spark.instruments import asset_classes
from frtb_spark.instruments.checks.shared_curves import TERMS
from frtb_spark.instruments.children import CHILD_TABLES
from frtb_spark.instruments.declaration import InstrumentType
from frtb_spark.instruments.types import TYPES


def test_every_declared_type_is_listed_under_a_name_of_its_own():
    modules = [
        importlib.import_module(f"{asset_classes.__name__}.{module.name}")
        for module in pkgutil.iter_modules(asset_classes.__path__)
    ]
    items = [item for module in modules for item in (*vars(module).values(), *module.TYPES)]
    declared = {id(item): item for item in items if isinstance(item, InstrumentType)}.values()
    assert sorted(item.name for item in declared) == sorted(TYPES)


@pytest.mark.parametrize("name", TYPES)
def test_a_type_names_each_column_once_and_only_those_of_trades(name):
    columns = [*TYPES[name].needs, *TYPES[name].optional]
    assert len(set(columns)) == len(columns)
    assert set(columns) <= {*schema_of("trades").names, *CHILD_TABLES}
    assert TYPES[name].floating_period_column in (None, *set(columns).intersection(TERMS))
