"""Loadings estimated from share prices, for the issuers that the bank gives none."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.default_risk.obligors import Loadings, systematic_variance
from frtb_spark.modelled.regimes import regime_of
from frtb_spark.modelled.scenarios.shocks import shocks_between
from frtb_spark.modelled.scenarios.vectors import list_column
from frtb_spark.rules.models import DefaultModel

RETURNS = pa.schema([("issuer", pa.string()), ("returns", pa.list_(pa.float64()))])
_YEAR, _MONTH = 250, 21  # business days


class Share(NamedTuple):
    """This is a single name's share price, taken as a relative factor whatever the catalogue says."""

    issuer_id: str
    price: RiskFactor


def listed_shares(context: Context) -> dict[str, Share]:
    """Give the catalogue's shares of single names, by factor id."""
    issuers = context.reference.issuers
    return {
        curve.factors[0].factor_id: Share(name, curve.factors[0]._replace(relative=True))
        for (family, name), curve in context.catalogue.curves.items()
        if family == "equity" and name in issuers and not issuers[name].is_index
    }


def estimation_days(context: Context, stress_start: date) -> Dates:
    """Give the business days of the loadings' estimate: the last years, and back to the stress period.

    MAR33.20(2) and BCBS 265, 186(b) ask for that period. The incremental risk charge has no such rule.
    """
    first = context.today - round(365.25 * context.rulebook.default_model.estimation_years)
    if not regime_of(context.rulebook.models).models_migration:
        # Every one-year return that ends in that period counts, as far back as the search needed history.
        start = max(stress_start - timedelta(365), context.rulebook.shortfall.search_from)
        first = min(first, np.datetime64(min(start, stress_start)))
    return context.settings.days_between(first, context.today)


def yearly_returns(share: Share, history: pa.Table, days: Dates, settings: Settings) -> pa.Table:
    """Turn a share's rows of `market` into one row of `RETURNS`: one-year log returns, a month apart."""
    end = np.arange(len(days) - 1, _YEAR - 1, -_MONTH)[::-1]
    try:
        shocks = shocks_between(share.price, history, days, end - _YEAR, end, settings)
    except InputError:
        return RETURNS.empty_table()  # too short a history; `obligors_of` names the issuer if it matters
    return pa.table([[share.issuer_id], list_column([np.log1p(shocks.values)])], schema=RETURNS)


def _peer_factor(scores: Floats, labels: Sequence[str]) -> Floats:
    """Give each share the standardised sum of its peers' scores. Both are (shares, dates)."""
    _, group, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    totals = np.zeros((len(sizes), scores.shape[1]))
    np.add.at(totals, group, scores)
    peers = np.where((sizes[group] > 1)[:, None], totals[group], scores.sum(axis=0)) - scores
    return np.asarray(peers / np.maximum(peers.std(axis=1, keepdims=True), 1e-12))


def estimate_loadings(
    returns: Mapping[str, Floats], issuers: Mapping[str, Issuer], rules: DefaultModel
) -> dict[str, Loadings]:
    """Estimate each issuer's loadings from one-year log returns of shares, all on the same dates.

    A factor is the mean standardised return of the other shares in the country or sector, or of all the
    others if there are none: with its own return in it, a lone name would explain itself.
    """
    names = sorted(name for name, series in returns.items() if series.std() > 0)
    if len(names) < 2:
        return {}
    scores = np.array([(returns[name] - returns[name].mean()) / returns[name].std() for name in names])
    country_factor = _peer_factor(scores, [issuers[name].country for name in names])
    sector_factor = _peer_factor(scores, [issuers[name].sector for name in names])
    design = np.stack([country_factor, sector_factor], axis=-1)
    betas = (np.linalg.pinv(design, rcond=1e-8) @ scores[..., None])[..., 0]
    explained = np.minimum((design @ betas[..., None])[..., 0].var(axis=1), rules.most_systematic)
    # The simulation's factors have their own correlation, so the betas are scaled to keep the variance.
    simulated = np.maximum(systematic_variance(betas[:, 0], betas[:, 1], rules), 1e-24)
    scaled = betas * np.sqrt(explained / simulated)[:, None]
    return {
        name: (float(country), float(sector)) for name, (country, sector) in zip(names, scaled, strict=True)
    }
