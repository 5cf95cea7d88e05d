"""What an ORE trade says beside its product: its desk, and any right to end it early."""

from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.xml.element import Element


def desk_of(trade: Element) -> str | None:
    """Give the additional field `desk`, or else `book`, or else the first portfolio id."""
    fields = trade.peek("Envelope/AdditionalFields")
    by_name = {field.name.lower(): field.raw_text for field in fields.children} if fields else {}
    portfolio = trade.peek("Envelope/PortfolioIds/PortfolioId")
    return by_name.get("desk") or by_name.get("book") or (portfolio.raw_text if portfolio else None)


def read_breaks(trade: OreTrade) -> None:
    """Read the trade's actions, of which only a break clause is understood."""
    for action in trade.element.find_all("TradeActions/TradeAction"):
        action.get("Type").choice({"Break": True})
        trade.translation.assume("A break clause ends the trade at its market value, so it is not valued.")
