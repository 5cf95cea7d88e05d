"""The trades of ORE portfolio files."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from frtb_spark.importers.ore import markets, rates
from frtb_spark.importers.ore.envelope import desk_of, read_breaks
from frtb_spark.importers.ore.reference import Reference
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Request, SourceTrade, Translation, translate_whole
from frtb_spark.importers.xml.element import Element
from frtb_spark.importers.xml.stream import stream_elements

PRODUCTS = rates.PRODUCTS | markets.PRODUCTS


def _is_trade(names: list[str]) -> bool:
    """Take all that a portfolio holds, so that a misspelt `Trade` is refused and not lost."""
    return names[-1] == "Trade" or names[-2:-1] == ["Portfolio"]


class OreReader:
    """Reads portfolios, with the reference data of one request."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._reference = Reference(request.references)

    def look_ahead(self, paths: Iterable[Path]) -> None:
        """Do nothing, since ORE's trades have no versions."""

    def trades(self, path: Path) -> Iterator[SourceTrade]:
        """Give each trade of a file. A fault of the file itself is a `Refusal`."""
        # In ORE a blank element has its default, as an absent one has.
        for element in stream_elements(path, _is_trade, drops_blanks=True, day_first=True):
            yield self._trade(element)

    def _trade(self, element: Element) -> SourceTrade:
        def fill(translation: Translation) -> None:
            if element.name != "Trade":
                element.refuse("is not a Trade")
            translate = element.get("TradeType").choice(PRODUCTS)
            trade = OreTrade(element, self._request.as_of, self._reference, translation)
            translate(trade)
            read_breaks(trade)

        source_id = element.attribute("id") or ""
        product = named.raw_text if (named := element.peek("TradeType")) else ""
        return SourceTrade(
            source_id, product, element.line, desk_of(element), *translate_whole(element, "ore", fill)
        )
