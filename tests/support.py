"""A small bank, described in rows, that tests can compute in one process or write out as an input folder."""

import csv
import io
import os
import shutil
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pyarrow as pa
import pytest
import yaml
from deltalake import DeltaTable, QueryBuilder

from frtb_spark.cli import main
from frtb_spark.common.declarations import declaration, schema_of, table_names
from frtb_spark.common.problems import Problems, describe_problem
from frtb_spark.files.delimited import read_delimited
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import build_catalogue
from frtb_spark.inputs.market.factor_checks import catalogue_faults
from frtb_spark.inputs.reference.records import build_reference
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.declared import read_table
from frtb_spark.instruments.children import CHILD_TABLES, LEG_ROWS, with_children
from frtb_spark.instruments.flows.steps import STEPS
from frtb_spark.pricing.book import priced_legs
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.trade_checks import check_trades

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
ENGINE = os.environ.get("TEST_ENGINE", "embedded")  # that of the fixture `spark`
TODAY = date(2024, 1, 16)
EXTENDED = {
    "method": "extended",
    "extended": {"volatility_weight": 0.3, "between_volatilities": 0.6, "with_underlyings": 0.1},
}


def needs_shared(part):
    return pytest.mark.skipif(
        not (SHARED / part).exists(), reason=f"../shared/{part} is absent: its data cannot be redistributed"
    )


def on_engine(name, reason):
    return pytest.mark.skipif(name != ENGINE, reason=f"only for the engine {name}: {reason}")


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(
        text, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def write_csv(path, rows):
    path.write_text(as_csv(rows), encoding="utf-8")
    return path


def typed(name, rows):
    if not rows:
        return schema_of(name).empty_table()
    table, problems = read_table(
        read_delimited(as_csv(rows).encode(), f"{name}.csv", TextFormat()), name, TextFormat()
    )
    assert not len(problems.table()), problems.table().to_pylist()
    return table


def messages(problems):
    return [describe_problem(row) for row in problems.to_pylist()]


def select(table, **equal):
    return [row for row in table.to_pylist() if all(row[name] == value for name, value in equal.items())]


def total(table, column="amount", **equal):
    return sum(row[column] for row in select(table, **equal))


@dataclass
class Bank:
    settings: dict = field(default_factory=dict)
    rows: dict = field(default_factory=lambda: {name: [] for name in declaration_names()})

    def issuer(self, issuer_id, sector="industrials", rating="A", country="US", market_cap_usd=5e9, **more):
        self.rows["issuers"].append(
            dict(
                issuer_id=issuer_id,
                sector=sector,
                rating=rating,
                country=country,
                market_cap_usd=market_cap_usd,
                **more,
            )
        )
        return self

    def index(self, index_id, weights, **more):
        self.rows["constituents"] += [
            {"index_id": index_id, "issuer_id": name, "weight": w} for name, w in weights.items()
        ]
        return self.issuer(index_id, "index", **{"rating": "UNRATED", "market_cap_usd": None} | more)

    def tranche(self, tranche_id, asset_class="corporate_cdo", **more):
        usual = {
            "pool_id": "POOL",
            "region": "europe",
            "rating": "A",
            "senior": False,
            "attachment": 0.03,
            "detachment": 0.07,
        }
        self.rows["tranches"].append({"tranche_id": tranche_id, "asset_class": asset_class} | usual | more)
        return self

    def fund(self, fund_id, price=None, currency="USD", **more):
        self.rows["funds"].append({"fund_id": fund_id} | more)
        return self.factor("equity_price", fund_id, price, currency=currency) if price else self

    def holding(self, fund_id, kind, currency="USD", **terms):
        holding_id = f"H{len(self.rows['fund_holdings']) + 1}"
        filled = {name: value for name, value in terms.items() if value is not None and value != []}
        self.rows["fund_holdings"].append(
            {"fund_id": fund_id, "holding_id": holding_id, "type": kind, "currency": currency} | filled
        )
        return self

    def factor(self, kind, name, level, **more):
        """`level` is the run date's value, or a history as {date: value}."""
        factor_id = "-".join(
            str(part)
            for part in (kind, name, more.get("tenor"), more.get("strike"), more.get("underlying_tenor"))
            if part is not None
        )
        self.rows["risk_factors"].append(
            {"factor_id": factor_id, "kind": kind, "name": name, "unit": "decimal"} | more
        )
        history = level if isinstance(level, dict) else {self.all_settings["as_of"]: level}
        self.rows["market"] += [
            {"factor_id": factor_id, "date": day, "value": value} for day, value in history.items()
        ]
        return self

    def curve(self, name, rates, currency=None, kind="zero_rate", **more):
        for tenor, rate in (rates if isinstance(rates, dict) else {1: rates}).items():
            self.factor(
                kind,
                name,
                rate,
                tenor=tenor,
                **({"currency": currency or name[:3]} if kind != "credit_spread" else {}),
                **more,
            )
        return self

    def fx(self, currency, usd, **more):
        return self.factor("fx_rate", currency, usd, currency="USD", quote="direct", **more)

    def trade(self, kind, desk="Desk", currency="USD", **terms):
        trade_id = terms.pop("trade_id", f"T{len(self.rows['trades']) + 1}")
        for day, principal, interest in terms.pop("flows", ()):
            self.rows["cash_flows"].append(
                {"trade_id": trade_id, "date": day, "principal": principal, "interest": interest}
            )
        for name in (STEPS, LEG_ROWS):
            self.rows[name] += [{"trade_id": trade_id} | row for row in terms.pop(name, ())]
        self.rows["trades"].append(
            {"trade_id": trade_id, "desk": desk, "type": kind, "currency": currency} | terms
        )
        if not any(row["desk"] == desk for row in self.rows["desks"]):
            self.rows["desks"].append({"desk": desk, "legal_entity": "Bank"})
        return trade_id

    @property
    def all_settings(self):
        return {"as_of": TODAY, "reporting_currency": "USD"} | self.settings

    def context(self):
        settings = Settings(**self.all_settings)
        rulebook = settings.rulebook_in_force()
        tables = {name: typed(name, rows) for name, rows in self.rows.items() if name != "trades"}
        reference, faults = build_reference(tables)
        factors = tables["risk_factors"].to_pylist()
        assert messages(faults) + messages(catalogue_faults(factors, rulebook.horizons)) == []
        history = tables["market"].sort_by("date").to_pylist()
        latest = pa.Table.from_pylist(
            list({row["factor_id"]: row for row in history}.values()), schema_of("market")
        )
        fixings = pa.Table.from_pylist(
            [row for row in history if "fixing" in row["factor_id"]], schema_of("market")
        )
        return Context(settings, rulebook, reference, build_catalogue(factors, latest, fixings, settings))

    def checked(self):
        tables = {name: typed(name, self.rows[name]) for name in ("trades", *CHILD_TABLES)}
        context, problems = self.context(), Problems(with_children(tables["trades"], tables))
        legs = priced_legs(problems, context)
        check_trades(legs, problems, context)
        return legs, problems

    def faults(self):
        return messages(self.checked()[1].table())

    def legs(self):
        legs, problems = self.checked()
        assert not problems.bad.any(), messages(problems.table())
        return legs

    def value(self, trade_id="T1"):
        """In the reporting currency."""
        rates = self.context().catalogue.fx_rates()
        return sum(
            leg["present_value"] * rates[leg["currency"]] for leg in select(self.legs(), trade_id=trade_id)
        )

    def risk(self):
        """The rows of `positions` or `sensitivities`."""
        context = self.context()
        return method_of(context.rulebook, context.approaches[0]).from_legs(self.legs(), context)

    def results(self):
        context = self.context()
        return aggregate(
            self.risk(),
            context.rulebook,
            context.reference.entities,
            context.approaches[0],
            alone=context.desks_alone,
            own_multiplier=context.settings.own_multiplier,
        )

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "frtb.yaml").write_text(yaml.safe_dump(self.all_settings))
        for name, rows in self.rows.items():
            if rows:
                write_csv(folder / f"{name}.csv", rows)
        return folder


def declaration_names():
    return [name for name in table_names() if declaration(name).is_input and name != "supplied_sensitivities"]


def lake_table(lake, name):
    """As an analyst reads it: plain `deltalake`, the latest version, no Spark."""
    table = DeltaTable(lake / name)
    rows = pa.table(QueryBuilder().register("t", table).execute("SELECT * FROM t").read_all())
    schema = pa.schema(table.schema().to_arrow())
    return rows.select(schema.names).cast(schema)


def frtb(*arguments):
    """The exit status, standard output and standard error of a command, in this process."""
    out, err = io.TextIOWrapper(io.BytesIO(), write_through=True), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return status, out.buffer.getvalue().decode(), err.getvalue()


def succeeds(*arguments):
    """The standard output of a command that must not fail."""
    status, output, error = frtb(*arguments)
    assert status == 0, error
    return output


def figures(table, column, *keys):
    found = {tuple(row[key] for key in ("scope", "node", *keys)): row[column] for row in table.to_pylist()}
    assert len(found) == len(table), "a figure stands twice"
    return found


def check_frtb_net(charges):
    """Every expected charge, to the six decimals that the file gives, and no desk charge besides."""
    keys = ("node", "component", "risk_class", "measure", "scenario")
    with (SHARED / "cases/frtb-net/expected.csv").open() as file:
        expected = {
            tuple(row[key] or None for key in keys): float(row["amount"]) for row in csv.DictReader(file)
        }
    assert len({key[0] for key in expected}) == 5687
    found = {tuple(row[key] for key in keys): row["amount"] for row in charges if row["scope"] == "desk"}
    assert found == pytest.approx(expected, abs=1e-6, rel=0)


def check_cases_of(folder, count, charges):
    """Every expected charge of the EU's or the UK's cases, to their README's tolerance, and no other."""
    keys = ("node", "component", "risk_class", "measure", "scenario")
    with (SHARED / "cases" / folder / "expected.csv").open() as file:
        expected = {
            tuple(row[key] or None for key in keys): float(row["amount"]) for row in csv.DictReader(file)
        }
    assert len({key[0] for key in expected}) == count
    found = {tuple(row[key] for key in keys): row["amount"] for row in charges if row["scope"] == "desk"}
    assert found == pytest.approx(expected, abs=1e-5, rel=1e-8)


@contextmanager
def browse(file, width):
    """A page in headless Chromium. It must log no error, ask for nothing, and fit the window."""
    if not (
        chromium := shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    ):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        page = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page(
            viewport={"width": width, "height": 900}, offline=True
        )
        page.set_default_timeout(120_000)  # The charting library is slow to load on a busy machine.
        errors, requests = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: errors.extend([message.text] * (message.type == "error")))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())
        page.wait_for_selector(".chart:not(:has(.main-svg))", state="detached")
        yield page
        assert (errors, requests) == ([], [file.as_uri()])
        assert page.evaluate("document.documentElement.scrollWidth") <= width
