"""The demo's reference data, as rows of its input tables."""

from typing import Any

from frtb_spark.demo.world import (
    COMPANIES,
    CREDIT_INDEX,
    CURRENCIES,
    DESKS,
    EQUITY_INDEX,
    FUND,
    FUND_SHARES,
    FUND_UNITS,
    INDICES,
    UNEXPLAINED_DESKS,
)

_DEFAULT_PROBABILITIES = {"financial": 0.0006, "technology": 0.0002, "consumer": 0.015, "materials": 0.006}


def desk_rows() -> list[dict[str, Any]]:
    """Give the rows of `desks`, which belong to two legal entities."""
    return [{"desk": desk, "legal_entity": entity} for desk, entity in DESKS.items()]


def issuer_rows() -> list[dict[str, Any]]:
    """Give the rows of `issuers`: governments, companies, indices and two new listings."""
    governments = [
        {
            "issuer_id": f"SYN-GOV-{code}",
            "sector": "sovereign",
            "country": currency.country,
            "rating": "AA",
            "spread_curve": "none",
            "pd": 0.0001,
            "country_loading": 0.5,
            "sector_loading": 0.2,
        }
        for code, currency in CURRENCIES.items()
    ]
    companies = [
        {
            "issuer_id": name,
            "sector": company.sector,
            "country": CURRENCIES[company.currency].country,
            "rating": company.rating,
            "market_cap_usd": company.market_cap_usd,
            "pd": _DEFAULT_PROBABILITIES.get(company.sector, 0.002),
        }
        for name, company in COMPANIES.items()
    ]
    indices = [
        {
            "issuer_id": name,
            "sector": "index",
            "country": "US",
            "rating": "BBB",
            "diversified": name == EQUITY_INDEX,
        }
        for name in INDICES
    ]
    listings = [
        {
            "issuer_id": name,
            "sector": "technology",
            "country": "US",
            "rating": "UNRATED",
            "market_cap_usd": 9e8,
            "pd": 0.01,
        }
        for name, _ in UNEXPLAINED_DESKS.values()
    ]
    return [*governments, *companies, *indices, *listings]


def constituent_rows() -> list[dict[str, Any]]:
    """Give the rows of `constituents`, for the equity index and the credit index."""
    return [
        {"index_id": index, "issuer_id": name, "weight": weight}
        for index, weights in INDICES.items()
        for name, weight in weights.items()
    ]


def tranche_rows() -> list[dict[str, Any]]:
    """Give the rows of `tranches`: two securitisations, an index tranche and a first-to-default basket."""
    cdo = {
        "pool_id": CREDIT_INDEX,
        "asset_class": "corporate_cdo",
        "senior": False,
        "correlation_trading": True,
    }
    rows: list[dict[str, Any]] = [
        {
            "tranche_id": "SYN-RMBS-A",
            "pool_id": "SYN-RMBS",
            "asset_class": "rmbs_prime",
            "rating": "AAA",
            "senior": True,
            "attachment": 0.2,
            "detachment": 1.0,
        },
        {
            "tranche_id": "SYN-CARDS-B",
            "pool_id": "SYN-CARDS",
            "asset_class": "credit_cards",
            "rating": "A",
            "senior": False,
            "attachment": 0.08,
            "detachment": 0.16,
        },
        {
            "tranche_id": "SYN-CDX-3-7",
            "rating": "BBB",
            "attachment": 0.03,
            "detachment": 0.07,
            "index_family": CREDIT_INDEX,
        }
        | cdo,
        {"tranche_id": "SYN-FIRST", "rating": "BB+", "nth": 1} | cdo,
    ]
    return [row | {"region": "north_america"} for row in rows]


def fund_rows() -> list[dict[str, Any]]:
    """Give the rows of `funds`: one, which is looked through."""
    return [{"fund_id": FUND, "units_outstanding": FUND_UNITS}]


def fund_holding_rows() -> list[dict[str, Any]]:
    """Give the rows of `fund_holdings`: the shares that the whole fund holds."""
    return [
        {
            "fund_id": FUND,
            "holding_id": name,
            "type": "equity",
            "currency": COMPANIES[name].currency,
            "underlying": name,
            "quantity": quantity,
        }
        for name, quantity in FUND_SHARES.items()
    ]
