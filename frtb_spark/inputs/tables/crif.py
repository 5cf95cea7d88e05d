"""What CRIF-style files do that no other input does."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import choose_text, group_codes, is_filled, with_columns
from frtb_spark.common.problems import Problems
from frtb_spark.files.cells import header_key
from frtb_spark.files.raw import RawRows, UnreadableFile

SUPPLIED = "supplied_sensitivities"
_ENTITY_COLUMNS = ("legalentity", "legalentityid")
# Usual columns that say nothing of an amount, as `header_key` spells them.
HARMLESS_COLUMNS = frozenset(
    {"valuationdate", "tradetype", "productclass", "immodel", "collectregulations", "postregulations"}
    | {"partyid", "cpid", "counterparty", "counterpartyid", *_ENTITY_COLUMNS}
)
_MARGIN_RISK_TYPE = re.compile(r"(risk|param)_\w+|notional|pv", re.IGNORECASE)


def refuse_initial_margin(raw: RawRows, frtb_types: tuple[str, ...]) -> None:
    """Refuse a whole file that has the risk types of initial margin, and none of `frtb_types`."""
    place = raw.find("risk_type")
    if place is None:
        return
    written = pc.unique(raw.columns[place]).drop_null().cast(pa.string()).to_pylist()
    margin_types = [name for name in written if _MARGIN_RISK_TYPE.fullmatch(name)]
    has_frtb_types = set(map(header_key, written)) & set(map(header_key, frtb_types))
    if margin_types and not has_frtb_types:
        raise UnreadableFile(
            f"is a CRIF for initial margin (ISDA SIMM), with risk types such as {margin_types[0]}. "
            "Its buckets and amounts are not those of FRTB: supply FRTB sensitivities, with types such as "
            "GIRR_DELTA"
        )


def with_usd_amounts(rows: pa.Table, problems: Problems) -> pa.Table:
    """Give `rows` with AmountUSD, in dollars, standing for each Amount that the file leaves blank."""
    written = problems.rows
    is_blank = ~is_filled(written["amount"] if "amount" in written.column_names else rows["amount"])
    problems.add(is_blank & ~is_filled(written["amount_usd"]), "amount", "is blank, and so is AmountUSD")
    if not is_blank.any():
        return rows
    return with_columns(
        rows,
        amount=pc.if_else(is_blank, rows["amount_usd"], rows["amount"]),
        amount_currency=choose_text(is_blank, "USD", rows["amount_currency"]),
    )


def warn_of_repeated_ids(rows: pa.Table, problems: Problems) -> None:
    """Warn of the rows that share a SensitivityID, which may be one row written twice."""
    has_id = is_filled(rows["sensitivity_id"])
    if has_id.any():
        codes = group_codes(rows["sensitivity_id"])
        is_repeated = has_id & (np.bincount(codes)[codes] > 1)
        reason = "is on several rows, and each was counted: check that none is a copy"
        problems.add(is_repeated, "sensitivity_id", reason, warning=True)


def warn_of_several_entities(problems: Problems) -> None:
    """Warn if a column such as LegalEntity names several, since the rows offset whatever it says."""
    others = problems.rows["other_columns"].combine_chunks()
    for title in pc.unique(others.keys).to_pylist():
        if header_key(title) in _ENTITY_COLUMNS:
            entity = pc.map_lookup(others, title, "first")
            reason = (
                f"has a {title}, which is not read, so it offsets with other entities' rows unless desks "
                "puts them apart: with permission (CRR 325b), set entities_offset: true"
            )
            problems.add(
                is_filled(entity) & (pc.count_distinct(entity).as_py() > 1), None, reason, warning=True
            )
