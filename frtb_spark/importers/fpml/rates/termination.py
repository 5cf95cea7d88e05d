"""Rights and duties to end a trade early at its market value."""

from frtb_spark.importers.fpml.dates import read_date
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.xml.element import Element


def read_early_termination(trade: FpmlTrade, product: Element) -> None:
    """Allow an `earlyTerminationProvision` that pays what the trade is worth, and so is worth nothing."""
    provision = product.find("earlyTerminationProvision")
    if provision is None:
        return
    for name in ("mandatoryEarlyTermination", "optionalEarlyTermination"):
        if (clause := provision.find(name)) and not clause.has("cashSettlement"):
            clause.refuse("has no cashSettlement, so it is not at market value")
    for each in provision.descendants():
        if each.name in ("exerciseFee", "exerciseFeeSchedule"):
            each.refuse("is not supported on an early termination")
    ending = provision.find("mandatoryEarlyTermination/mandatoryEarlyTerminationDate")
    if ending and read_date(trade, ending).adjusted <= trade.as_of:
        ending.refuse("has come, so the trade has ended")
    trade.translation.assume("A right or duty to end a trade early at its market value is left out.")
