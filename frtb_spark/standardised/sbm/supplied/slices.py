"""The slices of pools that supplied rows of default risk state, for offsetting by replication."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Column,
    Ints,
    as_floats,
    choose_text,
    first_rows,
    group_codes,
    group_sum,
    is_filled,
    is_one_of,
)
from frtb_spark.common.arrays.encoding import decoded
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.reference.records import Reference
from frtb_spark.rules.securitisation import SecuritisationRules
from frtb_spark.standardised.sbm.pools import POOL_COLUMNS, has_disputed_slice, rounded_edges


def stated_slices(
    supplied: pa.Table, row: Ints, kind: Column, rules: SecuritisationRules
) -> dict[str, Column]:
    """Give the `POOL_COLUMNS` of those rows of `supplied_sensitivities`. `kind` is each one's `label2`."""
    if not is_one_of(supplied["risk_type"], "DRC_SNC", "DRC_SC").any():
        return {}
    rows = decoded(supplied.select(["risk_type", "qualifier", *POOL_COLUMNS]).take(row))
    is_correlation = is_one_of(rows["risk_type"], "DRC_SC")
    is_tranche = (is_correlation | is_one_of(rows["risk_type"], "DRC_SNC")) & ~is_one_of(kind, "SINGLE-NAME")
    is_index = is_correlation & is_one_of(kind, "INDEX")
    attachment = np.where(is_index, 0.0, as_floats(rows["attachment"]))
    detachment = np.where(is_index, 1.0, as_floats(rows["detachment"]))
    # In the correlation portfolio the qualifier is the series.
    pool = choose_text(is_correlation & ~is_filled(rows["pool_id"]), rows["qualifier"], rows["pool_id"])
    is_stated = is_tranche & is_filled(pool) & (detachment > attachment) & rules.replication
    return {
        "pool_id": choose_text(is_stated, pool, choose_text(is_tranche, rows["pool_id"], None)),
        "attachment": pa.array(attachment, mask=~is_stated),
        "detachment": pa.array(detachment, mask=~is_stated),
        "pool_names": choose_text(is_stated, rows["pool_names"], None),
    }


def warn_of_disputed_slices(problems: Problems, obligor: Ints) -> None:
    """Warn of the rows of `sensitivities` whose tranche is given two slices, or whose series two lists."""
    problems.add(
        has_disputed_slice(problems.rows, obligor)[obligor],
        "qualifier",
        "has rows that differ in pool_id, attachment or detachment: they net as one tranche, which does not "
        "offset by replication",
        warning=True,
    )
    rows = problems.rows
    has_names = is_filled(rows["pool_names"])
    pool = group_codes(rows["bucket"], rows["pool_id"])
    first = first_rows(group_codes(pool, rows["pool_names"]))
    lists = group_sum(pool[first], has_names[first].astype(float))[pool]
    problems.add(
        has_names & (lists > 1),
        "qualifier",
        "has rows that differ in pool_names, so it does not offset its names",
        warning=True,
    )


def refuse_other_slices(problems: Problems, reference: Reference) -> None:
    """Refuse the rows of `sensitivities` that put a tranche of `tranches` in another pool or place."""

    def why(
        risk_type: str, name: str, pool: str | None, attachment: float | None, detachment: float | None
    ) -> str | None:
        tranche = reference.tranches.get(name) if risk_type == "DRC_SNC" and pool else None
        if tranche is None:
            return None
        if attachment is None or detachment is None:
            attachment, detachment = tranche.attachment, tranche.detachment
        stated, declared = rounded_edges(
            np.array([[attachment, detachment], [tranche.attachment, tranche.detachment]])
        )
        if pool == tranche.exact_pool and (stated == declared).all():
            return None
        return f"contradicts tranches, where it is {tranche.span} of {tranche.exact_pool}"

    rows = problems.rows
    name = choose_text(is_filled(rows["pool_id"]), rows["qualifier"], None)
    problems.check(
        "qualifier", why, rows["risk_type"], name, rows["pool_id"], rows["attachment"], rows["detachment"]
    )
