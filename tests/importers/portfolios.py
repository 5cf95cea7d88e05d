"""Small ORE portfolios, for the tests of what surrounds the translators."""

from datetime import date

from frtb_spark import import_trades

AS_OF = date(2024, 1, 16)


def fx_forward(trade_id="F1", bought="EUR", sold="USD"):
    return f"""<Trade id="{trade_id}"><TradeType>FxForward</TradeType><FxForwardData>
    <ValueDate>2025-01-15</ValueDate><BoughtCurrency>{bought}</BoughtCurrency><BoughtAmount>1000</BoughtAmount>
    <SoldCurrency>{sold}</SoldCurrency><SoldAmount>1125</SoldAmount></FxForwardData></Trade>"""


def equity_option(trade_id="E1", share="ACME", currency="USD"):
    return f"""<Trade id="{trade_id}"><TradeType>EquityOption</TradeType><EquityOptionData><OptionData>
    <LongShort>Long</LongShort><OptionType>Call</OptionType><Style>European</Style>
    <ExerciseDates><ExerciseDate>2025-01-15</ExerciseDate></ExerciseDates></OptionData>
    <Name>{share}</Name><Currency>{currency}</Currency><Strike>100</Strike><Quantity>10</Quantity>
    </EquityOptionData></Trade>"""


def portfolio(path, *trades):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(["<Portfolio>", *trades, "</Portfolio>"]), encoding="utf-8")
    return path


def import_into(book, *trades, as_of=AS_OF):
    return import_trades(portfolio(book.with_suffix(".xml"), *trades), source="ore", as_of=as_of, output=book)
