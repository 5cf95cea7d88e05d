"""Run settings: frtb.yaml, then --config, then flags."""

from datetime import date
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, NonNegativeInt, PlainSerializer, PlainValidator

from frtb_spark.common.arrays import Dates
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import Location, locate
from frtb_spark.common.resources import Model, merged, read_yaml, validated
from frtb_spark.common.secrets import remember_secrets, with_secrets_hidden
from frtb_spark.common.stores.access import heed_hadoop_options
from frtb_spark.conventions.calendars import business_days, scenario_calendar_name
from frtb_spark.conventions.currencies import METALS, parse_currency, unit_of, why_unknown_currency
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.extracts.setting import Extract, checked_extracts, columns_as_typed, written_extracts
from frtb_spark.inputs.model_settings import ComprehensiveRisk, IncrementalRisk, PdByRating, StressTests
from frtb_spark.rules.rulebook import Rulebook, built_in_rulebooks, load_rulebook

SETTINGS_FILE = "frtb.yaml"
Currency = Annotated[str, BeforeValidator(lambda text: parse_currency(str(text)))]
EngineName = Literal["embedded", "spark"]
InputName = Literal[
    "trades",
    "cash_flows",
    "term_steps",
    "trade_legs",
    "issuers",
    "constituents",
    "tranches",
    "funds",
    "fund_holdings",
    "desks",
    "risk_factors",
    "market",
    "sensitivities",
    "observations",
    "desk_pnl",
    "scenario_pnl",
    "var_pnl",
    "stress_losses",
    "default_losses",
    "hierarchy",
    "limits",
]


def _whole_currency(code: str) -> str:
    if code in METALS:
        raise ValueError(f"{code} is a metal, which is a commodity and no currency (MAR21.82)")
    unit = unit_of(code)
    if unit.size != 1:
        raise ValueError(f"{code} is a minor unit: write {unit.currency}")
    return code


def _as_list(names: object) -> object:
    return [names] if isinstance(names, str) else names


def _by_node(assets: object) -> object:
    """Take a lone amount as the firm's."""
    return assets if isinstance(assets, dict) else {"firm": assets}


def _as_location(place: object) -> Location:
    if not isinstance(place, str | Location):
        raise ValueError("is no path or URI")
    return locate(place)


_Location = Annotated[Location, PlainValidator(_as_location), PlainSerializer(str, when_used="json")]
_SparkOptions = Annotated[
    dict[str, str | bool | int | float], PlainSerializer(with_secrets_hidden, when_used="json")
]
_RunDate = Annotated[date, BeforeValidator(str), Field(ge=date(1990, 1, 1), lt=date(2100, 1, 1))]
_Approaches = Annotated[
    tuple[Literal["sa", "ssa", "ima"], ...], BeforeValidator(_as_list), Field(min_length=1)
]
_Extracts = Annotated[
    dict[InputName, Extract], AfterValidator(checked_extracts), PlainSerializer(written_extracts)
]
_Assets = Annotated[float, Field(gt=0)]
_TotalAssets = Annotated[dict[str, _Assets], BeforeValidator(_by_node)]


_WholeCurrency = Annotated[Currency, AfterValidator(_whole_currency)]
_OwnMultiplier = Annotated[float, Field(gt=0, le=1)]


class Entity(Model):
    """What holds for one legal entity. With any field but `offsets`, it gets a figure of its own too."""

    offsets: bool | None = None  # with the group's other entities. Blank: `entities_offset`.
    rulebook: str | None = None  # Blank: the group's, with its `rules`.
    reporting_currency: _WholeCurrency | None = None
    approach: (
        Annotated[tuple[Literal["sa", "ssa"], ...], BeforeValidator(_as_list), Field(min_length=1)] | None
    ) = None
    rules: dict[str, Any] | None = None
    temporary_reliefs: bool | None = None
    own_multiplier: _OwnMultiplier | None = None
    own_funds: Annotated[float, Field(gt=0)] | None = None
    fx_base_currency: _WholeCurrency | None = None

    @property
    def own_settings(self) -> dict[str, Any]:
        """Give the settings that it states for a figure of its own. With none, it gets no such figure."""
        return self.model_dump(exclude={"offsets"}, exclude_none=True)


class Settings(Model):
    """Everything that a user can set for a run. docs/reference/settings.md describes each field."""

    as_of: _RunDate | None = None
    label: str | None = None
    rulebook: str = "basel-2019"
    reporting_currency: _WholeCurrency = "USD"
    approach: _Approaches = ("sa",)
    rules: dict[str, Any] = Field(default_factory=dict)
    temporary_reliefs: bool = False
    own_multiplier: _OwnMultiplier = 1.0
    fx_base_currency: _WholeCurrency | None = None
    fx_curvature_against_base: bool = False
    entities_offset: bool | None = None
    entities: dict[Annotated[str, BeforeValidator(str)], Entity] = Field(default_factory=dict)
    subsidiary: str | None = None  # Only the engine sets it, on the run of one entity's own figure.
    own_funds: Annotated[float, Field(gt=0)] | None = None
    total_assets: dict[date, _TotalAssets] = Field(default_factory=dict)
    inputs: dict[InputName, _Location] = Field(default_factory=dict)
    market_folder: _Location | None = None
    columns: _Extracts = Field(default_factory=dict)
    run_date_columns: dict[InputName, str] = Field(default_factory=dict)
    store_history_once: bool = False
    carry_history: bool = True
    text: TextFormat = TextFormat()
    on_bad_rows: Literal["fail", "continue"] = "fail"
    calendar: str | None = None
    max_fill_days: NonNegativeInt = 5
    risk_free_curves: dict[Currency, str] = Field(default_factory=dict)
    smile_rule: Literal["sticky_strike", "sticky_delta"] = "sticky_strike"
    fx_rates: dict[Currency, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    tranche_weights: Literal["default_risk", "banking_book"] = "default_risk"
    contributions: bool = True
    shock_whole_catalogue: bool = False
    stress_window: date | None = None
    stress_period: Literal["search", "latest"] = "search"
    stress_tests: StressTests = Field(default_factory=dict)
    pd_by_rating: PdByRating = Field(default_factory=dict)
    incremental_risk: IncrementalRisk | None = None
    comprehensive_risk: ComprehensiveRisk | None = None
    # It moves no figure, and a later stage or a rerun chooses afresh, so `runs` has it in its own column.
    engine: EngineName | None = Field(default=None, exclude=True)
    spark: _SparkOptions = Field(default_factory=dict, repr=False)

    @property
    def run_date(self) -> date:
        """Give `as_of`, or refuse a run that has none."""
        if self.as_of is None:
            raise InputError(f"no run date: pass --as-of YYYY-MM-DD, or set as_of in {SETTINGS_FILE}")
        return self.as_of

    @property
    def base_currency(self) -> str:
        """Give the currency against which FX delta and curvature are measured (MAR21.14)."""
        return self.fx_base_currency or self.reporting_currency

    def rulebook_in_force(self) -> Rulebook:
        """Give the rulebook as it stands on the run date, with the reliefs that the bank elects."""
        return load_rulebook(self.rulebook, self.rules, self.as_of, reliefs=self.temporary_reliefs)

    def under(self, rulebook: Rulebook) -> "Settings":
        """Give these settings for a rulebook that is compared, without the elections that it lacks."""
        elections = {
            "temporary_reliefs": self.temporary_reliefs
            and any(period.relief for period in rulebook.dated.values()),
            "own_multiplier": self.own_multiplier if rulebook.multipliers.allows_own else 1.0,
            "fx_base_currency": self.fx_base_currency if rulebook.methods.sa == "sbm" else None,
        }
        return self.model_copy(update={"rulebook": rulebook.name, "rules": {}, **elections})

    def approaches_under(self, rulebook: Rulebook) -> list[str]:
        """List the approaches that were asked for and that the rulebook has, in its order."""
        wanted = set(self.approach)
        if "ima" in wanted:
            wanted.add("sa")  # Internal models need it too (MAR11.8; BCBS 265, 184).
        return [name for name in rulebook.approaches if name in wanted]

    @property
    def calendar_name(self) -> str:
        """Name the calendar of scenario dates, which by default is the reporting currency's."""
        return self.calendar or scenario_calendar_name(self.reporting_currency)

    def business_days(self) -> np.busdaycalendar:
        """Give the calendar of scenario dates."""
        return business_days(self.calendar_name)

    def days_between(self, first: date | np.datetime64, last: date | np.datetime64) -> Dates:
        """Give the business days of the scenario calendar, both ends included."""
        ends: Dates = np.array([first, last], dtype="datetime64[D]")
        days: Dates = np.arange(ends[0], ends[1] + 1)
        return days[np.is_busday(days, busdaycal=self.business_days())]

    @property
    def warnings(self) -> list[str]:
        """List the doubts about the settings: an unknown currency, or a default reporting one."""
        codes_by_setting = {
            "reporting_currency": [self.reporting_currency],
            "fx_base_currency": [self.fx_base_currency] if self.fx_base_currency else [],
            "fx_rates": list(self.fx_rates),
            "risk_free_curves": list(self.risk_free_curves),
        }
        reasons = {name: why_unknown_currency(*codes) for name, codes in codes_by_setting.items()}
        warnings = [f"the setting {name} {reason}" for name, reason in reasons.items() if reason]
        if "reporting_currency" not in self.model_fields_set:
            warnings.append(f"no reporting currency was given, so it is {self.reporting_currency}")
        return warnings


def _heed_for_stores(spark_options: dict[str, Any]) -> None:
    """Let Hadoop's options under `spark:` reach the stores, before any session has them."""
    remember_secrets(spark_options)
    texts = {name: str(x).lower() if isinstance(x, bool) else str(x) for name, x in spark_options.items()}
    heed_hadoop_options(lambda name: texts.get(f"spark.hadoop.{name}"))


def _from_file(path: Location) -> dict[str, Any]:
    """Give a file's settings, with its paths read from its own folder."""
    content = read_yaml(path)
    if "columns" in content:
        content["columns"] = columns_as_typed(path.read_bytes())
    settings = validated(Settings, content, str(path))
    content["columns"] = {name: extract.as_written() for name, extract in settings.columns.items()}
    content["inputs"] = {name: locate(place, path.parent) for name, place in settings.inputs.items()}
    if settings.market_folder:
        content["market_folder"] = locate(settings.market_folder, path.parent)
    if settings.subsidiary:
        raise InputError(f"{path}: subsidiary: no such setting; see entities")
    for holder in (content, *content.get("entities", {}).values()):
        name = holder.get("rulebook")
        if name and name not in built_in_rulebooks() and locate(name, path.parent).is_file():
            holder["rulebook"] = str(locate(name, path.parent))
    return content


def load_settings(folder: object | None, config: object | None, **flags: Any) -> Settings:
    """Merge the `folder`'s frtb.yaml, then `config`, then the `flags` that are not None. The last wins.

    `folder` and `config` are paths or URIs.
    """
    overrides = _from_file(locate(config)) if config else {}
    _heed_for_stores(overrides.get("spark", {}))  # They may be what opens the folder.
    content: dict[str, Any] = {}
    if folder and (own_file := locate(folder) / SETTINGS_FILE).is_file():
        content = _from_file(own_file)
    content = merged(content, overrides) | {name: x for name, x in flags.items() if x is not None}
    settings = validated(Settings, content, "settings")
    _heed_for_stores(settings.spark)
    return settings
