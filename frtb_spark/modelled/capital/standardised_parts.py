"""Which part of the book is on internal models, and the standardised capital of each part.

One aggregation gives every part: the two parts stand as legal entities, and each desk as two desks.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    as_flags,
    as_floats,
    is_one_of,
    map_text,
    matching_rows,
    with_columns,
)
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.model_settings import ComprehensiveRisk
from frtb_spark.modelled.capital.figures import StandardisedParts
from frtb_spark.modelled.nodes import DESK, FIRM_NODE
from frtb_spark.modelled.regimes import regime_of
from frtb_spark.standardised.results import FIRM, capital_by_node

MODELLED, REST = "modelled", "rest"
PART_SEPARATOR = "/"  # between a part's name and a desk's
_CORRELATION_PORTFOLIO = "csr_sc"
# What decides a risk row's part, beside its desk. The last two are those of `COVERED`.
SPLIT_FLAGS = pa.schema(
    [
        ("stays_standardised", pa.bool_()),
        ("is_supplied", pa.bool_()),
        ("risk_type", pa.string()),
        ("obligor", pa.string()),
    ]
)


@dataclass(frozen=True)
class BookSplit:
    """These say which standardised risk rows are on internal models.

    A row is modelled if it is on one of `modelled_desks`, and no leg of its trade is always standardised.
    A supplied sensitivity must also be among the `covered`.
    """

    modelled_desks: Sequence[str]
    covered: pa.Table  # rows of `supplied.coverage.COVERED`
    replaced_risk_classes: Sequence[str]  # in neither part, since another charge covers them


def split_book(
    modelled_desks: Sequence[str], covered: pa.Table, comprehensive: ComprehensiveRisk | None
) -> BookSplit:
    """Say how the book divides. Comprehensive risk replaces the correlation portfolio's specific risk."""
    return BookSplit(
        modelled_desks=modelled_desks,
        covered=covered,
        replaced_risk_classes=[_CORRELATION_PORTFOLIO] if comprehensive else [],
    )


def _desk_in_part(part: str, desk: str) -> str:
    return f"{part}{PART_SEPARATOR}{desk}"


def is_on_model(rows: pa.Table, split: BookSplit) -> Bools:
    """Say which standardised risk rows are modelled. They have `desk` and the columns of `SPLIT_FLAGS`."""
    is_covered = matching_rows(split.covered, rows, split.covered.column_names) >= 0
    is_eligible = is_one_of(rows["desk"], *split.modelled_desks) & ~as_flags(rows["stays_standardised"])
    return is_eligible & (~as_flags(rows["is_supplied"]) | is_covered)


def without_replaced_classes(rows: pa.Table, split: BookSplit) -> pa.Table:
    """Leave out the standardised risk rows that are in neither part."""
    if not split.replaced_risk_classes:
        return rows
    return rows.filter(~is_one_of(rows["risk_class"], *split.replaced_risk_classes))


def with_part_in_desk(rows: pa.Table, split: BookSplit) -> pa.Table:
    """Put the name of each row's part before its desk. The rows are as `is_on_model` takes them."""
    rows = without_replaced_classes(rows, split)
    part = pa.array(np.where(is_on_model(rows, split), MODELLED, REST), pa.string())
    return with_columns(rows, desk=map_text(_desk_in_part, part, rows["desk"]))


def parts_as_entities(desks: Sequence[str]) -> dict[str, str]:
    """Give the part that owns each half of each desk, in place of the desks' legal entities."""
    return {_desk_in_part(part, desk): part for part in (MODELLED, REST) for desk in desks}


def by_half_desk(by_desk: Mapping[str, str]) -> dict[str, str]:
    """Give each half of each desk what `by_desk` gives the whole."""
    return {_desk_in_part(part, desk): name for part in (MODELLED, REST) for desk, name in by_desk.items()}


def standardised_parts(charges: pa.Table, desks: Sequence[str]) -> StandardisedParts:
    """Give each part's capital, from the `charges` of a book aggregated under `parts_as_entities`."""
    totals = capital_by_node(charges, parts_as_entities(desks), 1.0).to_pylist()
    by_node = {(row["scope"], row["node"]): row["capital"] for row in totals}
    return StandardisedParts(
        whole=by_node[FIRM_NODE],
        modelled=by_node["entity", MODELLED],
        rest=by_node["entity", REST],
        modelled_by_desk={desk: by_node[DESK, _desk_in_part(MODELLED, desk)] for desk in desks},
        rest_by_desk={desk: by_node[DESK, _desk_in_part(REST, desk)] for desk in desks},
    )


def comprehensive_risk(standardised_charges: pa.Table, context: Context) -> ComprehensiveRisk | None:
    """Give the bank's comprehensive risk measure, if the regime has one, with the charge that floors it.

    That charge is the bank's own figure, or else the correlation portfolio's in `standardised_charges`.
    """
    declared = context.settings.comprehensive_risk
    if not declared or not regime_of(context.rulebook.models).allows_comprehensive_risk:
        return None
    if declared.standardised_specific is not None:
        return declared
    is_firm = is_one_of(standardised_charges["scope"], FIRM)
    is_portfolio = is_one_of(standardised_charges["risk_class"], _CORRELATION_PORTFOLIO)
    specific = as_floats(standardised_charges["amount"])[is_firm & is_portfolio].sum()
    return declared.model_copy(update={"standardised_specific": float(specific)})


def require_every_desk_nominated(desks: Iterable[str], nominated: Iterable[str], rulebook_name: str) -> None:
    """Refuse a desk that is not nominated, in a run with no standardised method to charge it."""
    if not_nominated := set(desks) - set(nominated):
        raise InputError(
            f"{rulebook_name} has no standardised method here, so desk {min(not_nominated)} must be nominated"
        )
