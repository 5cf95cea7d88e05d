"""The worked example of expected shortfall, from daily prices to IMCC."""

from frtb_spark.common.arrays import with_columns
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.modelled.scenarios.revaluation import revalue
from frtb_spark.modelled.scenarios.shocks import factor_shocks
from frtb_spark.modelled.shortfall.node_risk import imcc_charges
from frtb_spark.modelled.shortfall.stress_period import every_window
from frtb_spark.modelled.shortfall.windows import node_shortfall
from tests.manual.examples import Example
from tests.support import select, typed

EXAMPLE = Example("expected-shortfall")
COLUMNS = {
    "Stressed": "es_reduced_stressed",
    "Current full": "es_full_current",
    "Current reduced": "es_reduced_current",
    "Scaled": "scaled_es",
}


def bank_with_daily_prices():
    bank, changes = EXAMPLE.bank(), EXAMPLE.rows("market.csv")
    settings = bank.context().settings
    bank.rows["market"] = [
        {"factor_id": series, "date": day, "value": price}
        for day in settings.days_between(changes[0]["date"], settings.run_date).tolist()
        for series, price in [row for row in changes if row["date"] <= str(day)][-1].items()
        if series != "date" and price
    ]
    return bank


def test_the_history_gives_the_stress_period_and_imcc():
    bank = bank_with_daily_prices()
    context, history = bank.context(), typed("market", bank.rows["market"])
    plan = make_plan([("equity", "BIG"), ("equity", "SMALL"), ("commodity", "OIL")], context)
    shocks = {
        name: factor_shocks(factor, history, plan, context.settings).values
        for name, factor in plan.factors.items()
    }
    vectors = with_columns(revalue(bank.legs(), shocks, plan, context.catalogue), scope="firm", node="firm")
    (worst,) = select(every_window(vectors, plan), rank=1)
    assert f"starts on {worst['window_start']}" in " ".join(EXAMPLE.text.split())

    shortfall = node_shortfall(vectors, plan, worst["window_start"])
    for factor_class in ("all", "equity", "commodity"):
        (row,) = select(shortfall, factor_class=factor_class)
        for label, column in COLUMNS.items():
            EXAMPLE.shows(f"{label}, {factor_class}", row[column])
    EXAMPLE.shows("IMCC", *imcc_charges(shortfall, plan.rules)["amount"].to_pylist())
    EXAMPLE.shows("Reduced set's share", select(shortfall, factor_class="all")[0]["reduced_share"])
