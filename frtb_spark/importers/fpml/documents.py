"""The trades of FpML documents and messages."""

from collections.abc import Iterator
from pathlib import Path

from frtb_spark.importers.fpml import markets, rates
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Request, SourceTrade, Translation, translate_whole
from frtb_spark.importers.xml.element import Element
from frtb_spark.importers.xml.stream import stream_elements

PRODUCTS = rates.PRODUCTS | markets.PRODUCTS


class FpmlReader:
    """Reads confirmations from the side of one party."""

    def __init__(self, request: Request) -> None:
        self._request = request

    def trades(self, path: Path) -> Iterator[SourceTrade]:
        """Give each trade of a file. A fault of the file itself is a `Refusal`."""
        # Parties come after the trades, so the file is read twice.
        parties = list(stream_elements(path, lambda names: names[1:] == ["party"]))
        ids = [party.attributes["id"] for party in parties]
        bank = ids[0] if self._request.party == "first" else str(self._request.party)
        for element in stream_elements(path, lambda names: names[-1] == "trade"):
            yield self._trade(element, bank)

    def _trade(self, element: Element, bank: str) -> SourceTrade:
        product = next((child for child in element.children if child.name != "tradeHeader"), element)

        def fill(translation: Translation) -> None:
            translate = PRODUCTS.get(product.name) or product.refuse("is not supported")
            translate(FpmlTrade(element, product.seen(), bank, self._request.as_of, translation))

        source_id = next((each.raw_text for each in element.descendants() if each.name == "tradeId"), "")
        outcome = translate_whole(element, "fpml", fill)
        return SourceTrade(source_id, product.name, element.line, None, *outcome)
