"""The trades of ORE's priced example, as `frtb import` gives them, on the example's choices of model."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from frtb_spark import import_trades
from tests.importers.support import Imported
from tests.pricing.ore_market import FOLDER, TODAY, YEAR_ON_YEAR, quote

# ORE finds a share's forward on the overnight curve, and ours grows at its discount curve.
_FUNDING = {"USD": "USD-FedFunds", "EUR": "EUR-EONIA"}


def _model_choices(trade):
    """What the example's market and pricing files say, and its portfolio does not."""
    if trade["type"] == "bermudan_swaption":
        return {"mean_reversion": 0.0}
    if trade["type"] == "yoy_inflation_swap":
        return {"underlying": YEAR_ON_YEAR}
    if trade["type"] == "cds":
        return {"recovery": quote(f"RECOVERY_RATE/RATE/{trade['issuer']}")}
    return {"discount_curve": _FUNDING[trade["currency"]]} if trade["type"].startswith("equity") else {}


@cache
def ore_book():
    with TemporaryDirectory() as place:
        folder = Path(place) / "book"
        fixings = [FOLDER / "fixings.txt"]
        import_trades(FOLDER / "portfolio.xml", source="ore", as_of=TODAY, output=folder, reference=fixings)
        book = Imported.read(folder, TODAY)
    for trade in book.trades:
        trade |= _model_choices(trade)
    return book
