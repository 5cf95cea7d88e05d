"""The types of flags' values, and the groups of flags that several commands share."""

from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError
from datetime import date

APPROACHES = ("sa", "ssa", "ima")
_FORMAT_HELP = "the form of the results; table by default"


def iso_date(text: str) -> date:
    """Read a date in the form YYYY-MM-DD."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a date in the form YYYY-MM-DD") from None


def positive_count(text: str) -> int:
    """Read a whole number above zero."""
    if not text.replace("_", "").isdigit() or int(text) < 1:
        raise ArgumentTypeError(f"'{text}' is not a whole number above zero")
    return int(text)


def whole_days(text: str) -> int:
    """Read a count of days, which may be zero."""
    return 0 if text == "0" else positive_count(text)


def exit_status(text: str) -> int:
    """Read an exit status that no failure has."""
    if not text.isdecimal() or int(text) in (1, 2) or int(text) > 255:
        raise ArgumentTypeError(f"'{text}' is neither 0 nor a whole number from 3 to 255")
    return int(text)


LOGS = ArgumentParser(add_help=False)
# With no default here, the flag counts whether it stands before or after the name of a stage.
LOGS.add_argument(
    "--log-format",
    choices=("text", "json"),
    default=SUPPRESS,
    help="the form of standard error; text by default",
)

LAKE = ArgumentParser(add_help=False)
LAKE.add_argument("--lake", required=True, help="a folder or URI of Delta tables, or catalog:SCHEMA")

RESULT_FORMAT = ArgumentParser(add_help=False)
RESULT_FORMAT.add_argument("--format", choices=("table", "json"), default="table", help=_FORMAT_HELP)

ANSWER_FORMAT = ArgumentParser(add_help=False)
ANSWER_FORMAT.add_argument("--format", choices=("table", "csv", "json"), default="table", help=_FORMAT_HELP)

INPUTS = ArgumentParser(add_help=False)
INPUTS.add_argument("input", help="a folder of inputs, or a sensitivities file")
INPUTS.add_argument(
    "--approach",
    action="append",
    choices=APPROACHES,
    help="an approach to compute; repeatable; the settings', or sa, by default",
)

SETTINGS = ArgumentParser(add_help=False)
SETTINGS.add_argument("--as-of", type=iso_date, help="the run date, YYYY-MM-DD")
SETTINGS.add_argument(
    "--rulebook",
    help="basel-2019 (the default), eu-crr, uk-pra, basel-2013, basel-2.5, bafin-2012, banking-book, or a "
    "YAML file",
)
SETTINGS.add_argument(
    "--reporting-currency", metavar="CODE", help="the currency of the results; USD by default"
)
SETTINGS.add_argument("--config", metavar="FILE", help="a YAML file of settings; flags override it")

ENGINE = ArgumentParser(add_help=False)
ENGINE.add_argument(
    "--engine",
    choices=("embedded", "spark"),
    help="embedded needs no Java, and is the default unless a session, a setting or a place asks for Spark",
)

ENGINE_SETTINGS = ArgumentParser(add_help=False, parents=[ENGINE])
ENGINE_SETTINGS.add_argument("--config", metavar="FILE", help="a YAML file, of which engine and spark count")

HOLIDAY = ArgumentParser(add_help=False)
HOLIDAY.add_argument(
    "--holiday-status",
    type=exit_status,
    metavar="N",
    help="if the run date is no business day, do nothing and exit with this status",
)

BREACH = ArgumentParser(add_help=False)
BREACH.add_argument(
    "--breach-status",
    type=exit_status,
    metavar="N",
    help="if a limit is breached, publish the results and then exit with this status",
)

WHICH_RUN = ArgumentParser(add_help=False)
WHICH_RUN.add_argument("--as-of", type=iso_date, help="the run date; the latest by default")
WHICH_RUN.add_argument("--rulebook", help="the rulebook's name; that of the latest run by default")

WHICH_APPROACH = ArgumentParser(add_help=False)
WHICH_APPROACH.add_argument("--approach", choices=APPROACHES, help="the approach to ask about; sa by default")

IN_THE_TREE = ArgumentParser(add_help=False)
IN_THE_TREE.add_argument("--node", help="a portfolio, desk, business line or legal entity, or firm")

WHICH_NODE = ArgumentParser(add_help=False, parents=[IN_THE_TREE])
WHICH_NODE.add_argument("--desk", help="a desk; the firm by default")
WHICH_NODE.add_argument("--entity", help="a legal entity")
WHICH_NODE.add_argument("--top", type=positive_count, help="lines to show of each kind")

INGESTED_DATE = ArgumentParser(add_help=False)
INGESTED_DATE.add_argument("--as-of", type=iso_date, required=True, help="the date that was ingested")
