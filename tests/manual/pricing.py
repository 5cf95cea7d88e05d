"""What the tests of the pages on pricing models share."""

from tests.support import total


def shows_values(example, **labels):
    """Check each trade's value under its label, by trade id, and the book's add-on for residual risk."""
    bank = example.bank()
    for trade_id, label in labels.items():
        example.shows(label, bank.value(trade_id))
    example.shows("Residual risk", total(bank.results()["charges"], scope="firm", component="rrao"))
