"""FX, equity, commodity and credit products, and contracts on bonds."""

from collections.abc import Callable
from functools import partial

from frtb_spark.importers.ore import rates
from frtb_spark.importers.ore.markets import (
    averages,
    barriers,
    bond_contracts,
    commodity_swaps,
    credit,
    forwards,
    options,
    total_return,
)
from frtb_spark.importers.ore.markets.composite import composite_trade
from frtb_spark.importers.ore.trade import Translator


def _on_each(prefixes: tuple[str, ...], translators: dict[str, Callable[..., None]]) -> dict[str, Translator]:
    """Give products that ORE names by their asset class, as FxTouchOption and EquityTouchOption."""
    return {
        prefix + product: partial(translate, name=prefix + product, asset_class=prefix.lower())
        for prefix in prefixes
        for product, translate in translators.items()
    }


_WITH_BARRIERS: dict[str, Callable[..., None]] = {
    "DigitalOption": barriers.digital_option,
    "TouchOption": barriers.touch_option,
    "DoubleTouchOption": barriers.touch_option,
    "BarrierOption": barriers.barrier_option,
    "DoubleBarrierOption": barriers.barrier_option,
    "EuropeanBarrierOption": partial(barriers.barrier_option, at_expiry=True),
}
PRODUCTS: dict[str, Translator] = {
    "CashPosition": forwards.cash_position,
    "FxForward": forwards.fx_forward,
    "FxSwap": forwards.fx_swap,
    "FxOption": options.fx_option,
    "FxKIKOBarrierOption": barriers.fx_knock_in_knock_out,
    "EquityPosition": forwards.equity_position,
    "EquityForward": forwards.equity_forward,
    "EquityOption": options.equity_option,
    "EquityFutureOption": options.equity_future_option,
    "EquitySwap": total_return.equity_swap,
    "CommodityForward": forwards.commodity_forward,
    "CommodityOption": options.commodity_option,
    "CommoditySwap": commodity_swaps.commodity_swap,
    "CommodityAveragePriceOption": averages.commodity_average_price_option,
    **_on_each(("Fx", "Equity"), _WITH_BARRIERS),
    **_on_each(("Fx", "Equity"), {"AsianOption": averages.asian_option}),
    **_on_each(("Fx", "Equity", "Commodity"), {"VarianceSwap": averages.variance_swap}),
    "CreditDefaultSwap": credit.credit_default_swap,
    "CreditDefaultSwapOption": credit.credit_default_swap_option,
    "IndexCreditDefaultSwap": credit.index_credit_default_swap,
    "IndexCreditDefaultSwapOption": credit.index_credit_default_swap_option,
    "SyntheticCDO": credit.synthetic_tranche,
    "ForwardBond": bond_contracts.forward_bond,
    "BondOption": bond_contracts.bond_option,
    "BondRepo": bond_contracts.bond_repo,
    "BondTRS": total_return.bond_total_return_swap,
    "TotalReturnSwap": partial(total_return.total_return_swap, name="TotalReturnSwap"),
    "ContractForDifference": partial(total_return.total_return_swap, name="ContractForDifference"),
    "CompositeTrade": lambda trade: composite_trade(trade, rates.PRODUCTS | PRODUCTS),
}
