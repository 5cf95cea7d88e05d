"""FX, equity, commodity and credit products, repos and bond options."""

from functools import partial

from frtb_spark.importers.fpml import rates
from frtb_spark.importers.fpml.markets import (
    bonds,
    commodity,
    credit,
    equity,
    fx,
    fx_options,
    return_swaps,
    variance,
)
from frtb_spark.importers.fpml.markets.strategy import strategy
from frtb_spark.importers.fpml.trade import Translator

_SINGLE_PRODUCTS: dict[str, Translator] = {
    "fxSingleLeg": fx.fx_single_leg,
    "fxSwap": fx.fx_swap,
    "fxOption": fx_options.fx_option,
    "fxDigitalOption": fx_options.fx_digital_option,
    "fxVarianceSwap": variance.fx_variance_swap,
    "creditDefaultSwap": credit.credit_default_swap,
    "creditDefaultSwapOption": credit.credit_default_swap_option,
    "equityOption": equity.equity_option,
    "equityOptionTransactionSupplement": equity.equity_option,
    "brokerEquityOption": equity.equity_option,
    "equityForward": equity.equity_forward,
    "varianceSwap": variance.equity_variance_swap,
    "varianceSwapTransactionSupplement": variance.equity_variance_swap,
    "returnSwap": return_swaps.return_swap,
    "equitySwapTransactionSupplement": return_swaps.return_swap,
    "commoditySwap": commodity.commodity_swap,
    "commodityForward": commodity.commodity_forward,
    "commodityOption": commodity.commodity_option,
    "commodityPerformanceSwap": variance.commodity_variance_swap,
    "repo": bonds.repo,
    "bondOption": bonds.bond_option,
}
PRODUCTS: dict[str, Translator] = _SINGLE_PRODUCTS | {
    "strategy": partial(strategy, products=rates.PRODUCTS | _SINGLE_PRODUCTS)
}
