"""What a default swap protects against: a name's debt of one rank, or an index."""

import re

from frtb_spark.importers.fpml.markets.terms import check_number, is_set, positive
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.ranks import NON_PREFERRED, SENIOR, SUBORDINATED, Rank
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_RANKS = {
    **dict.fromkeys(("Senior", "SeniorSec", "SeniorUnSec"), SENIOR),
    "SeniorLossAbsorbingCapacity": NON_PREFERRED,
    **dict.fromkeys(("Subordinate", "SubTier1", "SubTier3", "SubLowerTier2", "SubUpperTier2"), SUBORDINATED),
}
_NON_PREFERRED = re.compile(r"Non[- ]?Preferred", re.IGNORECASE)
_SUBORDINATED = re.compile(r"Subordinated|\bSub\b|SUBFIN|FINSUB", re.IGNORECASE)
_NO_BOND_INDEX = re.compile(r"\b(T?ABX|CMBX|MBX|PrimeX|IOS|LCDX|LevX)\b", re.IGNORECASE)
ON_LOANS = "makes it a swap on secured loans, whose spread and early end are not modelled"
_NEEDS_CORRELATION = "needs a correlation of defaults, which a confirmation does not give"


def rank_of(trade: FpmlTrade, stated: Element | None, labels: str) -> Rank:
    """Read a rank of debt. With none it is senior, unless a name or a legal term in `labels` says not."""
    if stated:
        return stated.choice(_RANKS)
    for words, rank in ((_SUBORDINATED, SUBORDINATED), (_NON_PREFERRED, NON_PREFERRED)):
        if words.search(labels):
            trade.translation.assume(
                "Debt with no seniority is not senior if its name or legal terms call it subordinated or "
                "non-preferred."
            )
            return rank
    trade.translation.assume("Debt is senior where its file gives no rank.")
    return SENIOR


def _refuse_other_debt(information: Element) -> None:
    if mortgage := information.peek("referenceObligation/mortgage"):
        mortgage.refuse("makes it a securitisation, which needs a price and expected cash flows")
    loan = information.peek("referenceObligation/loan")
    if loan or is_set(information, "securedList"):
        (loan or information.get("securedList")).refuse(ON_LOANS)


def _single_name(trade: FpmlTrade, information: Element) -> Row:
    entity = information.get("referenceEntity")
    name, ids = entity.find("entityName"), [each.text for each in entity.find_all("entityId")]
    issuer = ids[0] if ids else entity.get("entityName").text
    trade.translation.state("issuers", issuer_id=issuer, name=name.text if name else None)
    check_number(information, "referencePrice", 1, "par")
    _refuse_other_debt(information)
    bond = information.find("referenceObligation/bond")
    documents = trade.element.peek("documentation")
    labels = " ".join(each.raw_text for each in documents.descendants()) if documents else ""
    securities = [each.text for each in bond.find_all("instrumentId")] if bond else []
    if described := information.peek("referenceObligation/bond/description"):
        labels += f" {described.raw_text}"
    rank = rank_of(trade, bond.find("seniority") if bond else None, labels)
    return {"issuer": issuer, "security_id": securities[0] if securities else None, **rank._asdict()}


def _index(trade: FpmlTrade, information: Element) -> Row:
    if tranche := information.peek("tranche"):
        tranche.refuse(_NEEDS_CORRELATION)
    if excluded := information.peek("excludedReferenceEntity"):
        excluded.refuse("needs its weight in the index, which a confirmation does not give")
    named, ids = information.find("indexName"), [each.text for each in information.find_all("indexId")]
    if named and _NO_BOND_INDEX.search(named.text):
        named.refuse(f"'{named.text}' is an index of loans or securitisations")
    # A name may leave out its series, and each series and version has a spread of its own.
    marks = {"S": information.find("indexSeries"), "V": information.find("indexAnnexVersion")}
    issue = [f"{letter}{element.integer}" for letter, element in marks.items() if element]
    name = " ".join([ids[0] if ids and not named else information.get("indexName").text, *issue])
    issuer = ids[0] if ids else name
    trade.translation.state("issuers", issuer_id=issuer, name=name, sector="index")
    return {"issuer": issuer, **rank_of(trade, information.find("seniority"), name)._asdict()}


def reference_terms(trade: FpmlTrade, general: Element) -> tuple[Row, float]:
    """Give the columns that name the credit, and the share of the notional that has not defaulted."""
    if basket := general.peek("basketReferenceInformation"):
        basket.refuse(_NEEDS_CORRELATION)
    share_alive = 1.0
    if index := general.find("indexReferenceInformation"):
        terms = _index(trade, index)
        if factor := index.find("indexFactor"):
            share_alive = positive(factor) if factor.number <= 1 else factor.refuse("is above one")
        else:
            trade.translation.assume("No name of a credit index has defaulted. Else reduce the notional.")
    else:
        terms = _single_name(trade, general.get("referenceInformation"))
    trade.translation.assume("A CDS is priced at a recovery of 40%, or of 20% on subordinated debt.")
    return terms, share_alive
