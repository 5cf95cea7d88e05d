"""A trade that is the sum of others."""

from collections.abc import Mapping
from dataclasses import replace

from frtb_spark.importers.ore.trade import OreTrade, Translator
from frtb_spark.importers.translation import Translation


def composite_trade(trade: OreTrade, products: Mapping[str, Translator]) -> None:
    """Translate each component, as a part that has its number. One that is refused refuses them all."""
    holder = trade.element.get("CompositeTradeData/Components")
    whole = trade.translation
    for number, component in enumerate(holder.children, start=1):
        if component.name not in ("Trade", "SubTrade"):
            component.refuse("is not understood")
        component.attribute("id")
        own = Translation(facts=whole.facts, assumptions=whole.assumptions)
        product = component.get(f"{component.name}Type")
        translate = product.choice(products)
        product.name = "TradeType"  # A translator may look its own type up, as in any other trade.
        translate(replace(trade, element=component, translation=own))
        whole.bookings += [replace(each, part=f"{number}-{each.part}".rstrip("-")) for each in own.bookings]
