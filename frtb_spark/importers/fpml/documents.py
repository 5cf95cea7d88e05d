"""The trades of FpML documents and messages."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from frtb_spark.importers.fpml import markets, rates
from frtb_spark.importers.fpml.conventions import day
from frtb_spark.importers.fpml.parties import FIRST, Bank
from frtb_spark.importers.fpml.payments import add_payments, read_payment
from frtb_spark.importers.fpml.repeats import Repeats, Versions
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Request, SourceTrade, Translation, translate_whole
from frtb_spark.importers.xml.element import Element, Refusal
from frtb_spark.importers.xml.stream import stream_elements

PRODUCTS = rates.PRODUCTS | markets.PRODUCTS
# Under these roots a `trade` is a live one. Any other may retract it, dispute it or only ask about it.
_STATEMENTS = (
    "dataDocument",
    "requestConfirmation",
    "confirmationAgreed",
    "executionNotification",
    "executionAdvice",
    "clearingConfirmed",
    "nonpublicExecutionReport",
)
# These may stand beside a live trade. Anything else there is taken for an event that changes one.
_BESIDE_A_TRADE = (
    *("trade", "party", "account", "portfolio", "portfolioReference", "quote", "originatingEvent"),
    *("header", "validation", "onBehalfOf", "isCorrection", "asOfDate", "asOfTime"),
    *("correlationId", "parentCorrelationId", "sequenceNumber"),
)


class _Survey:
    """What a first reading of a file finds. Parties come after the trades, so the file is read twice."""

    def __init__(self, path: Path, party: str) -> None:
        self.bank = Bank(party)
        self.root, self.event = "", ""
        self.has_trades = self.is_correction = False
        for element in stream_elements(path, self._is_wanted):
            if element.name == "party":
                self.bank.consider(element)
            else:
                self.is_correction = element.boolean

    def _is_wanted(self, names: list[str]) -> bool:
        self.root = names[0]
        if self.root == "FpML":
            raise Refusal("the root FpML is that of FpML 4 or earlier, and only FpML 5 is read")
        if len(names) != 2:
            return False
        self.has_trades |= names[1] == "trade"
        if names[1] not in _BESIDE_A_TRADE:
            self.event = self.event or names[1]
        return names[1] in ("party", "isCorrection")

    @property
    def objection(self) -> str | None:
        """Say why the file is no plain statement of live trades."""
        if self.event:
            return f"the message holds {self.event}, and so is no plain statement of a live trade"
        if self.root not in _STATEMENTS:
            return f"a message of the type {self.root} is no plain statement of a live trade"
        if self.is_correction:
            return "the message corrects an earlier one, and the two could book one trade twice"
        return None


def _is_trade(names: list[str]) -> bool:
    return names[1:] == ["trade"]


def _add_other_payments(trade: FpmlTrade) -> None:
    """Add the brokerage and the like that the bank pays or receives."""
    for holder in trade.element.find_all("otherPartyPayment"):
        if any(each.attributes.get("href") == trade.bank for each in holder.children):
            add_payments(trade, [read_payment(trade, holder)], as_fee=False)
        else:
            # A payment between two others is nothing to the bank, whatever its terms.
            holder.pass_over()


class FpmlReader:
    """Reads confirmations from the side of one party."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._repeats, self._versions = Repeats(), Versions()

    def look_ahead(self, paths: Iterable[Path]) -> None:
        """Note each trade's versions, so that the latest is booked in whatever order the files come."""
        for path in paths:
            with suppress(Refusal, OSError):  # The fault is reported when the file's trades are read.
                if any(stream_elements(path, lambda names: names[-1] == "versionedTradeId")):
                    self._note_versions(path)

    def _note_versions(self, path: Path) -> None:
        survey = _Survey(path, self._request.party or FIRST)
        for element in () if survey.objection else stream_elements(path, _is_trade):
            if (version := survey.bank.version(element)) is not None:
                self._versions.add(survey.bank.trade_id(element), version)

    def trades(self, path: Path) -> Iterator[SourceTrade]:
        """Give each trade of a file. A fault of the file itself is a `Refusal`."""
        if self._request.party is None:
            raise Refusal(f"a confirmation shows both sides: name the bank with --party, or give '{FIRST}'")
        survey = _Survey(path, self._request.party)
        if survey.objection and not survey.has_trades:
            raise Refusal(survey.objection)
        for element in stream_elements(path, _is_trade):
            yield self._trade(element, survey)

    def _trade(self, element: Element, survey: _Survey) -> SourceTrade:
        product = next((child for child in element.children if child.name != "tradeHeader"), element)

        def fill(translation: Translation) -> None:
            if survey.objection:
                element.refuse(f"is not booked: {survey.objection}")
            if (version := survey.bank.version(element)) is not None:
                self._versions.refuse_superseded(element, source_id, version)
            translate = PRODUCTS.get(product.name) or product.refuse("is not supported")
            bank = survey.bank.id_in(product)
            trade = FpmlTrade(element, product.seen(), bank, self._request.as_of, translation)
            translate(trade)
            _add_other_payments(trade)
            if dealt := element.find("tradeHeader/tradeDate"):
                for booking in translation.bookings:
                    booking.terms["trade_date"] = day(dealt)

        source_id, desk = survey.bank.trade_id(element), survey.bank.desk(element)
        translation, reason = translate_whole(element, "fpml", fill)
        if translation and source_id:
            reason = self._repeats.objection(element, source_id, translation)
        return SourceTrade(
            source_id, product.name, element.line, desk, None if reason else translation, reason
        )
