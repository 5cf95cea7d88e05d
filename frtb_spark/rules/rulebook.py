"""A rulebook: a YAML file, what it extends, and the run's overrides, checked as one."""

import hashlib
import json
from datetime import date
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import Location, locate
from frtb_spark.common.resources import CONF, Model, merged, read_yaml, validated, yaml_names
from frtb_spark.rules.dated import DatedRules, Multipliers
from frtb_spark.rules.default_risk import DrcRules, RraoRules, ZeroWeights
from frtb_spark.rules.fields import Positive, require
from frtb_spark.rules.fuller import FullerRules
from frtb_spark.rules.funds import FundRules
from frtb_spark.rules.methods import SECTIONS_OF_METHOD, MethodNames, implied_methods, without_implied_methods
from frtb_spark.rules.models import DefaultModel, ModelRules, ShortfallRules
from frtb_spark.rules.returns import SUMMARY, THRESHOLDS, ReturnRules
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.rules.securitisation import SecuritisationRules
from frtb_spark.rules.simplified import CreditWeights, SimplifiedRules
from frtb_spark.rules.vertex import VertexRules


class Rulebook(Model):
    """Every figure of one set of rules, and the methods that read them."""

    name: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]*$")]
    methods: MethodNames
    rwa_factor: Positive
    home_countries: tuple[str, ...] = ()  # whose governments and banks the rules favour
    zero_weights: ZeroWeights | None = None
    offsetting_needs_permission: bool = False  # between legal entities
    multipliers: Multipliers = Multipliers()
    dated: dict[str, DatedRules] = Field(default_factory=dict)
    # What a run says of an approach that it computes, or of the funds that it holds.
    cautions: dict[Literal["sa", "ssa", "ima", "funds"], str] = Field(default_factory=dict)
    citations: str | None = None  # the part of conf/paragraphs.yaml that goes before Basel's
    funds: FundRules | None = None
    returns: ReturnRules = ReturnRules()
    vertex: VertexRules | None = None
    sbm: SbmRules | None = None
    drc: DrcRules | None = None
    rrao: RraoRules | None = None
    simplified: SimplifiedRules | None = None
    fuller: FullerRules | None = None
    credit: CreditWeights | None = None
    securitisation: SecuritisationRules
    shortfall_rules: ShortfallRules | None = Field(None, alias="shortfall")
    model_rules: ModelRules | None = Field(None, alias="models")
    default_rules: DefaultModel | None = Field(None, alias="default_model")

    @model_validator(mode="before")
    @classmethod
    def _name_the_methods(cls, content: Any) -> Any:
        if not isinstance(content, dict) or content.get("methods") is not None:
            return content
        names = implied_methods(content)
        require(names is not None, "give one of vertex, sbm and fuller")
        return content | {"methods": names}

    @model_validator(mode="after")
    def _has_the_sections_that_it_needs(self) -> Self:
        require(not self.methods.ssa or bool(self.methods.sa), "methods names one for ssa, and none for sa")
        for approach, method in self.methods:
            sections = SECTIONS_OF_METHOD[method] if method else ()
            missing = [section for section in sections if getattr(self, section) is None]
            if method in missing:
                raise ValueError(f"methods.{approach} is {method}, but there is no section {method}")
            further_sections = " and ".join(section for section in sections if section != method)
            require(not missing, f"{method} needs {further_sections}")
        require(
            len({bool(part) for part in (self.shortfall_rules, self.model_rules, self.default_rules)}) == 1,
            "give all of shortfall, models and default_model, or none",
        )
        templates = self.returns.templates
        require(SUMMARY not in templates or self.methods.sa == "sbm", f"{SUMMARY} needs sbm as methods.sa")
        require(THRESHOLDS not in templates or bool(self.simplified), f"{THRESHOLDS} needs simplified")
        return self

    @property
    def approaches(self) -> list[str]:
        """List those of `sa`, `ssa` and `ima` that the rulebook offers, in that order."""
        offered = {"sa": self.methods.sa, "ssa": self.methods.ssa, "ima": self.model_rules}
        return [approach for approach, method in offered.items() if method]

    # These three are for code that runs only under internal models.
    @property
    def shortfall(self) -> ShortfallRules:
        """Give the rules of expected shortfall."""
        assert self.shortfall_rules
        return self.shortfall_rules

    @property
    def models(self) -> ModelRules:
        """Give the rules of internal-models capital and desk tests."""
        assert self.model_rules
        return self.model_rules

    @property
    def default_model(self) -> DefaultModel:
        """Give the rules of the default simulation."""
        assert self.default_rules
        return self.default_rules

    @property
    def horizons(self) -> dict[str, dict[str, int]]:
        """Give the liquidity horizons in days by risk class and category, or none without internal models."""
        return self.shortfall_rules.horizons if self.shortfall_rules else {}

    def as_json(self) -> str:
        """Give the text that `runs` keeps.

        Methods that the sections imply are left out, so that every release reads it and hashes it alike.
        """
        content = without_implied_methods(self.model_dump(mode="json", by_alias=True))
        return json.dumps(content, sort_keys=True)

    def digest(self) -> str:
        """Give the hash that identifies the rulebook's content."""
        return hashlib.sha256(self.as_json().encode()).hexdigest()


def built_in_rulebooks() -> list[str]:
    """List the names of the rulebooks in conf/rulebooks."""
    return yaml_names(CONF / "rulebooks")


def _text_keys(content: Any) -> Any:
    """Make bucket 5 and bucket "5" one key, so that an override replaces the figure that it means to."""
    if not isinstance(content, dict):
        return content
    return {str(key): _text_keys(value) for key, value in content.items()}


def _extended(parent: dict[str, Any], child: dict[str, Any]) -> dict[str, Any]:
    """Lay one rulebook's content over another's. `methods` is replaced whole, never merged."""
    content = merged(parent, child)
    if "methods" in child:
        content["methods"] = child["methods"]
    return content


def _content(name: str, folder: Location, children: tuple[Location, ...]) -> dict[str, Any]:
    """Read a rulebook's file over those that it extends. `children` are the files that led to it."""
    built_in = name in built_in_rulebooks()
    path = CONF / "rulebooks" / f"{name}.yaml" if built_in else locate(name, folder)
    path = path.resolve() if isinstance(path, Path) else path  # and else it is inside a zip file
    if not path.is_file():
        raise InputError(
            f"no rulebook '{name}': use {', '.join(built_in_rulebooks())}, or a YAML file's path"
        )
    if path in children:
        raise InputError(f"{path}: the rulebook extends itself")
    content = {"name": path.stem} | _text_keys(read_yaml(path))
    if not built_in and content["name"] in built_in_rulebooks():
        raise InputError(
            f"{path}: give it a name of its own, or its results would pass for {content['name']}"
        )
    parents = content.pop("extends", [])
    if not isinstance(parents, list):
        parents = [parents]
    inherited = [_content(str(parent), path.parent, (*children, path)) for parent in parents]
    # Names that only restate the sections are not handed down, so a child that adds or nulls a section
    # gets the methods that its own sections imply.
    return without_implied_methods(reduce(_extended, [*inherited, content]))


def load_rulebook(
    name: str, overrides: dict[str, Any] | None = None, as_of: date | None = None, *, reliefs: bool = False
) -> Rulebook:
    """Give a built-in rulebook or that of a file, with `overrides` laid over it, or raise `InputError`.

    With `as_of` it has that day's dated rules too, and with `reliefs` those that a bank must elect.
    """
    content, overrides = _content(name, Path(), ()), _text_keys(overrides or {})
    rulebook = validated(Rulebook, _extended(content, overrides), f"rulebook {name}")
    in_force = [
        period.rules
        for period in rulebook.dated.values()
        if as_of and period.holds_on(as_of) and (reliefs or not period.relief)
    ]
    if not in_force:
        return rulebook
    return validated(
        Rulebook, reduce(_extended, [content, *in_force, overrides]), f"rulebook {name} on {as_of}"
    )


def with_overrides(rulebook: Rulebook, overrides: dict[str, Any], origin: str) -> Rulebook:
    """Lay `overrides` over a rulebook as the `rules` setting does, or refuse them in the name of `origin`."""
    return validated(Rulebook, _extended(json.loads(rulebook.as_json()), _text_keys(overrides)), origin)
