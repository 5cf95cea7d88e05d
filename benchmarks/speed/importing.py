"""`frtb import`, as a whole process, beside itself on a tenth of the trades."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.speed.timing import FRTB, Finding, Setup, medians, timed_process

_CURRENCIES = ("EUR", "GBP", "CHF", "CAD")
_SHARES = 500


def _leg(number: int, kind: str, tenor: str, terms: str) -> str:
    return (
        f"<LegData><LegType>{kind}</LegType><Payer>{'true' if kind == 'Fixed' else 'false'}</Payer>"
        f"<Currency>EUR</Currency><Notionals><Notional>{1_000_000 + number}</Notional></Notionals>"
        f"<DayCounter>A360</DayCounter><PaymentConvention>MF</PaymentConvention><ScheduleData><Rules>"
        f"<StartDate>2023-03-{1 + number % 27:02}</StartDate>"
        f"<EndDate>{2025 + number % 20}-03-{1 + number % 27:02}</EndDate><Tenor>{tenor}</Tenor>"
        f"<Calendar>TARGET</Calendar><Convention>MF</Convention><Rule>Backward</Rule></Rules></ScheduleData>"
        f"<{kind}LegData>{terms}</{kind}LegData></LegData>"
    )


def _swap(number: int) -> str:
    fixed = _leg(number, "Fixed", "1Y", "<Rates><Rate>0.025</Rate></Rates>")
    floating = _leg(number, "Floating", "6M", "<Index>EUR-EURIBOR-6M</Index><FixingDays>2</FixingDays>")
    return f"<TradeType>Swap</TradeType><SwapData>{fixed}{floating}</SwapData>"


def _fx_forward(number: int) -> str:
    return (
        f"<TradeType>FxForward</TradeType><FxForwardData><ValueDate>{2025 + number % 3}-06-16</ValueDate>"
        f"<BoughtCurrency>{_CURRENCIES[number % len(_CURRENCIES)]}</BoughtCurrency>"
        f"<BoughtAmount>{1_000_000 + number}</BoughtAmount><SoldCurrency>USD</SoldCurrency>"
        "<SoldAmount>1100000</SoldAmount></FxForwardData>"
    )


def _equity_option(number: int) -> str:
    return (
        "<TradeType>EquityOption</TradeType><EquityOptionData><OptionData><LongShort>Long</LongShort>"
        "<OptionType>Call</OptionType><Style>European</Style><ExerciseDates>"
        "<ExerciseDate>2025-06-20</ExerciseDate></ExerciseDates></OptionData>"
        f"<Name>SHARE-{number % _SHARES}</Name><Currency>USD</Currency><Strike>{80 + number % 40}</Strike>"
        "<Quantity>100</Quantity></EquityOptionData>"
    )


def write_portfolio(file: Path, trades: int) -> Path:
    """Write an ORE portfolio that is a third each of swaps, FX forwards and equity options."""
    products = (_swap, _fx_forward, _equity_option)
    with file.open("w", encoding="utf-8") as text:
        text.write("<Portfolio>\n")
        text.writelines(f'<Trade id="T{n}">{products[n % 3](n)}</Trade>\n' for n in range(trades))
        text.write("</Portfolio>\n")
    return file


def run(setup: Setup) -> Iterator[Finding]:
    """Time an import of 100,000 trades beside one of 10,000. A refused trade fails it."""
    counts = setup.sized(100_000), setup.sized(10_000)
    files = [write_portfolio(setup.folder / f"portfolio-{count}.xml", count) for count in counts]
    command = partial(timed_process, FRTB, "import", "--from", "ore", "--as-of", "2024-01-16", "--output")
    many, few = medians([partial(command, file.with_suffix(""), file) for file in files], setup.repeats)
    work = f"`frtb import`, {counts[0]:,} ORE trades"
    yield Finding(work, many, f"{counts[1]:,} trades", few, "at most 10x its time, and 1.2x its memory")
