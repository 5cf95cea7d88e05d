"""Packages of products that are confirmed as one trade."""

from collections.abc import Mapping
from dataclasses import replace

from frtb_spark.importers.fpml.trade import FpmlTrade, Translator


def strategy(trade: FpmlTrade, products: Mapping[str, Translator]) -> None:
    """Book each product of a package. Any other child stays unread, and so refuses the whole."""
    components = [child for child in trade.product.children if child.name in products]
    if not components:
        trade.product.refuse("has no product that is supported")
    for number, component in enumerate(components, 1):
        # Each has bookings of its own, so that its premium stays with it. Facts and assumptions are shared.
        own = replace(trade.translation, bookings=[])
        products[component.name](replace(trade, product=component.seen(), translation=own))
        for booking in own.bookings:
            booking.part = "-".join(filter(None, (str(number), booking.part)))
        trade.translation.bookings += own.bookings
