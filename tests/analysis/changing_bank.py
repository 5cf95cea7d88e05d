"""A small bank whose ratings reach capital by every route, and the capital of any variant of it."""

from datetime import date

from tests.support import Bank, figures

LAST_WEEK, TOMORROW = date(2024, 1, 8), date(2024, 1, 17)
BOND = {
    "seniority": "senior",
    "start_date": "2023-06-15",
    "maturity": "2028-06-15",
    "coupon": 0.04,
    "frequency": "12M",
    "day_count": "30/360",
}
QUOTES = {"USD": 0.04, "EUR": 0.03, "EURUSD": 1.1, "spread": 0.01, "share": 50.0, "volatility": 0.25}


def new_bank(quotes=QUOTES, **settings):
    """ACME is held outright, and in an index, a fund and a tranche's pool. One notch makes it high yield."""
    bank = Bank(settings).curve("USD", quotes["USD"]).curve("EUR", quotes["EUR"]).fx("EUR", quotes["EURUSD"])
    bank.issuer("ACME", rating="BBB-").issuer("BANK", "financial").issuer("OIL", "energy", rating="BB")
    bank.index("IDX", {"ACME": 0.6, "BANK": 0.4}).tranche("ABS", "auto", rating="BBB-")
    bank.tranche("MEZZ", pool_id="IDX", correlation_trading=True)
    for name in ("ACME", "BANK", "OIL", "IDX"):
        bank.curve(name, quotes["spread"], kind="credit_spread")
    for name in ("ACME", "OIL"):
        bank.factor("equity_price", name, quotes["share"], currency="USD")
    bank.factor("equity_volatility", "ACME", quotes["volatility"])
    bank.fund("FUND", 100, route="look_through", units_outstanding=100)
    bank.holding("FUND", "fixed_bond", issuer="ACME", notional=1e4, **BOND)

    def trade(trade_id, kind, desk, portfolio, **terms):
        bank.trade(kind, desk, trade_id=trade_id, portfolio=portfolio, **terms)

    trade("bond", "fixed_bond", "Credit", "Cash", issuer="ACME", notional=1e5, price=0.97, **BOND)
    trade("euro", "fixed_bond", "Credit", "Cash", issuer="BANK", notional=-4e4, currency="EUR", **BOND)
    trade("index", "cds_index", "Credit", "Swaps", issuer="IDX", notional=-5e4, recovery=0.4, **BOND)
    tranche = {"notional": 2e4, "price": 0.95, "funded": True, "maturity": "2028-06-15"}
    tranche["flows"] = [("2028-06-15", 2e4, 2e3)]
    trade("abs", "securitisation", "Credit", "Swaps", tranche="ABS", **tranche)
    trade("mezz", "securitisation", "Credit", "Swaps", tranche="MEZZ", leverage=2, **tranche)
    trade("fund", "fund", "Shares", "Long", underlying="FUND", quantity=200)
    trade("share", "equity", "Shares", "Long", underlying="OIL", quantity=900)
    option = {"underlying": "ACME", "strike": 48, "option_type": "call"}
    trade("call", "equity_option", "Shares", "Options", quantity=-700, maturity="2024-09-20", **option)
    bank.rows["desks"] = [
        {"desk": "Credit", "legal_entity": "Bank"},
        {"desk": "Shares", "legal_entity": "Broker"},
    ]
    bank.rows["hierarchy"] = [{"node": desk, "parent": "Markets"} for desk in ("Credit", "Shares")]
    return bank


def amended(bank, table, name, **columns):
    """Change the row of a table whose first column is `name`."""
    (row,) = (row for row in bank.rows[table] if next(iter(row.values())) == name)
    row.update(columns)
    return bank


def without(bank, *trade_ids):
    bank.rows["trades"] = [trade for trade in bank.rows["trades"] if trade["trade_id"] not in trade_ids]
    return bank


def capital_of(bank):
    """By scope and node, from the bank's own rows and with no lake."""
    return figures(bank.results()["capital"], "capital")


def stand_alone(bank, portfolio):
    """The capital of a firm that has only that portfolio."""
    others = [trade["trade_id"] for trade in bank.rows["trades"] if trade.get("portfolio") != portfolio]
    alone = Bank(bank.settings, dict(bank.rows))
    return capital_of(without(alone, *others))["firm", "firm"]


def contribution(bank, portfolio):
    """The slope of the firm's capital in the portfolio's size, by a central difference."""

    def at(factor):
        resized = [
            trade | {size: trade[size] * factor for size in ("notional", "quantity") if size in trade}
            if trade.get("portfolio") == portfolio
            else trade
            for trade in bank.rows["trades"]
        ]
        return capital_of(Bank(bank.settings, bank.rows | {"trades": resized}))["firm", "firm"]

    return (at(1 + 1e-3) - at(1 - 1e-3)) / 2e-3
