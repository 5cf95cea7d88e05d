"""Each factor's shock in each stress test (BCBS 265, 200-201), and each node's P&L under them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, net_rows
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.scenarios.shocks import UnusableSeries, shocks_between
from frtb_spark.standardised.results import NODE, in_order, with_nodes

WrittenShocks = dict[str, dict[str, float]]  # by test, then by factor
_DESK_PNL = pa.schema([("desk", pa.string()), ("stress_test", pa.string()), ("pnl", pa.float64())])


def written_shocks(settings: Settings, catalogue: Catalogue) -> WrittenShocks:
    """Give the shock that each test writes for each factor, or zero, and refuse a test that is unsound.

    The most specific key wins: a factor's id, then its curve, then its family.
    """
    by_test: WrittenShocks = {}
    factor_keys = [
        (factor, (factor.factor_id, f"{family}:{name}", family))
        for (family, name), curve in catalogue.curves.items()
        for factor in curve.factors
    ]
    for name, test in settings.stress_tests.items():
        if unknown := test.shocks.keys() - {key for _, keys in factor_keys for key in keys}:
            raise InputError(
                f"stress test {name}: '{min(unknown)}' is no risk factor, curve (family:name) or "
                "family of the catalogue"
            )
        if test.end and test.end > settings.run_date:
            raise InputError(f"stress test {name} ends after the run date")
        by_test[name] = {
            factor.factor_id: next((test.shocks[key] for key in keys if key in test.shocks), 0.0)
            for factor, keys in factor_keys
        }
        for factor, _ in factor_keys:
            if factor.relative and by_test[name][factor.factor_id] <= -1:
                raise InputError(
                    f"stress test {name}: {factor.factor_id} takes a relative shock, so write a fall of "
                    "30% as -0.3"
                )
    return by_test


def stress_test_shocks(
    factor: RiskFactor, history: pa.Table, written: WrittenShocks, settings: Settings
) -> Floats:
    """Give the factor's written or historical shock in each test, in the order of the setting."""
    shocks = []
    for name, test in settings.stress_tests.items():
        if test.shocks:
            shocks.append(written[name][factor.factor_id])
            continue
        days = np.array([test.start, test.end], dtype="datetime64[D]")
        try:
            episode = shocks_between(factor, history, days, np.array([0]), np.array([1]), settings)
        except UnusableSeries as error:
            raise UnusableSeries(error.series, f"{error.reason} (for the stress test {name})") from None
        shocks.append(episode.values[0])
    return np.array(shocks, dtype=float)


def stress_test_results(pnl_by_desk: Mapping[str, Sequence[float]], context: Context) -> pa.Table:
    """Give rows of `stress_tests` for every node, from each desk's P&L in the order of the setting."""
    rows = [
        {"desk": desk, "stress_test": name, "pnl": pnl}
        for desk, desk_pnl in pnl_by_desk.items()
        for name, pnl in zip(context.settings.stress_tests, desk_pnl, strict=True)
    ]
    by_node = with_nodes(pa.Table.from_pylist(rows, _DESK_PNL), context.reference.entities)
    return in_order(net_rows(by_node, (*NODE, "stress_test"), ["pnl"]), "stress_test")
