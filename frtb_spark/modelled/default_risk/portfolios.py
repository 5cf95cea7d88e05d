"""Which portfolios have their default risk simulated, and under which loss model."""

from collections.abc import Mapping, Sequence

import pyarrow as pa

from frtb_spark.common.arrays import net_rows, split_by
from frtb_spark.common.problems import first_names
from frtb_spark.conventions.ratings import letter_grade
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.modelled.default_risk.allocation import DeskShares
from frtb_spark.modelled.default_risk.default_losses import DefaultLosses
from frtb_spark.modelled.default_risk.defaults import Defaults
from frtb_spark.modelled.default_risk.exposures import EXPOSURE_AMOUNTS, EXPOSURE_KEYS
from frtb_spark.modelled.default_risk.migrations import Migrations
from frtb_spark.modelled.default_risk.obligors import Loadings, has_loadings, lacks_pd, obligors_of
from frtb_spark.modelled.default_risk.simulation import Paths, Quantile
from frtb_spark.modelled.nodes import DESK, FIRM_NODE, Node
from frtb_spark.modelled.regimes import regime_of


def stand_alone_desks(modelled_desks: Sequence[str], context: Context) -> Sequence[str]:
    """Give the desks that are simulated on their own too, for the disclosures. Only then is it allocated."""
    is_disclosed = context.rulebook.shortfall.is_expected_shortfall and context.settings.contributions
    return modelled_desks if is_disclosed else []


def no_default_losses(desks: Sequence[str]) -> dict[Node, Quantile]:
    """Give the quantiles of the firm and of those desks, where they have no exposure."""
    return dict.fromkeys([FIRM_NODE, *((DESK, desk) for desk in desks)], Quantile(0.0, 0.0, 0.0))


def _obligors_in(exposures: pa.Table, context: Context) -> list[Issuer]:
    """Give the issuers in order of name. One with no pd takes that of its rating, or of its letter grade."""
    by_rating = context.settings.pd_by_rating
    issuers = (context.reference.issuers[name] for name in sorted(set(exposures["obligor"].to_pylist())))
    return [
        issuer._replace(pd=by_rating.get(issuer.rating, by_rating.get(letter_grade(issuer.rating))))
        if issuer.pd is None
        else issuer
        for issuer in issuers
    ]


def lacking_for_default_model(exposures: pa.Table, context: Context) -> str | None:
    """Say what the regime's model needs for those `EXPOSURES` that the bank has not given, if anything."""
    if regime_of(context.rulebook.models).models_migration:
        return None if context.settings.incremental_risk else "the incremental_risk setting"
    obligors = _obligors_in(exposures, context)
    lacking = [f"{one.issuer_id} ({one.rating})" for one in obligors if lacks_pd(one)]
    if not lacking:
        return None
    return f"a pd in issuers, or a rating in pd_by_rating, for {first_names(lacking)}"


def needs_estimated_loadings(exposures: pa.Table, context: Context) -> bool:
    """Say whether any obligor in `EXPOSURES` lacks the bank's own loadings."""
    issuers = context.reference.issuers
    return not all(has_loadings(issuers[name]) for name in set(exposures["obligor"].to_pylist()))


def _paths(exposures: pa.Table, estimated: Mapping[str, Loadings], context: Context) -> Paths:
    rules, incremental = context.rulebook.default_model, context.settings.incremental_risk
    issuers = _obligors_in(exposures, context)
    obligors = obligors_of(issuers, estimated, rules)
    if regime_of(context.rulebook.models).models_migration and incremental:
        return Paths(Migrations(obligors, issuers, exposures, rules, incremental), rules)
    return Paths(Defaults(obligors, issuers, exposures, rules), rules)


def portfolio_paths(
    by_desk: pa.Table, stand_alone: Sequence[str], estimated: Mapping[str, Loadings], context: Context
) -> dict[Node, Paths]:
    """Give the paths of all the `DESK_EXPOSURES` together, then of each `stand_alone` desk that has any."""
    portfolios = {FIRM_NODE: net_rows(by_desk, EXPOSURE_KEYS, EXPOSURE_AMOUNTS)}
    portfolios |= {(DESK, desk): rows for (desk,), rows in split_by(by_desk, "desk") if desk in stand_alone}
    return {node: _paths(exposures, estimated, context) for node, exposures in portfolios.items()}


def desk_shares(by_desk: pa.Table, firm: Paths, context: Context) -> DeskShares:
    """Give the means to share the `firm`'s losses among the desks of its `DESK_EXPOSURES`."""
    issuers, rules = _obligors_in(by_desk, context), context.rulebook.default_model
    return DeskShares(
        firm, {desk: DefaultLosses(issuers, rows, rules) for (desk,), rows in split_by(by_desk, "desk")}
    )
