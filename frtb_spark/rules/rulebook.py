"""A rulebook: a YAML file, what it extends, and the run's overrides, checked as one."""

import hashlib
import json
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from frtb_spark.common.errors import InputError
from frtb_spark.common.resources import CONF, Model, merged, read_yaml, validated, yaml_names
from frtb_spark.rules.fields import Positive, require
from frtb_spark.rules.fuller import FullerRules
from frtb_spark.rules.models import DefaultModel, ModelRules, ShortfallRules
from frtb_spark.rules.sbm import DrcRules, RraoRules, SbmRules, SecuritisationRules
from frtb_spark.rules.simplified import CreditWeights, SimplifiedRules
from frtb_spark.rules.vertex import VertexRules


class Rulebook(Model):
    name: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]*$")]
    rwa_factor: Positive
    vertex: VertexRules | None = None
    sbm: SbmRules | None = None
    drc: DrcRules | None = None
    rrao: RraoRules | None = None
    simplified: SimplifiedRules | None = None  # `ssa` beside another method, and else `sa`
    fuller: FullerRules | None = None
    credit: CreditWeights | None = None  # with no other method, the banking-book comparator
    securitisation: SecuritisationRules
    shortfall_rules: ShortfallRules | None = Field(None, alias="shortfall")
    model_rules: ModelRules | None = Field(None, alias="models")
    default_rules: DefaultModel | None = Field(None, alias="default_model")

    @model_validator(mode="after")
    def _has_one_standardised_approach(self) -> Self:
        require(
            sum(map(bool, (self.vertex, self.sbm, self.fuller))) < 2, "give one of vertex, sbm and fuller"
        )
        require(not self.fuller or bool(self.credit), "fuller needs credit")
        require(
            len({bool(part) for part in (self.shortfall_rules, self.model_rules, self.default_rules)}) == 1,
            "give all of shortfall, models and default_model, or none",
        )
        require(
            not self.sbm or all([self.drc, self.rrao]),
            "sbm needs drc and rrao",
        )
        return self

    @property
    def approaches(self) -> list[str]:
        main = self.vertex or self.sbm or self.fuller
        has = {
            "sa": main or self.simplified or self.credit,
            "ssa": main and self.simplified,
            "ima": self.model_rules,
        }
        return [name for name, rules in has.items() if rules]

    def simplified_in(self, approach: str) -> SimplifiedRules | None:
        """The simplified method's rules, if that is what `approach` means here."""
        return self.simplified if approach == ("ssa" if "ssa" in self.approaches else "sa") else None

    # These three are for code that runs only under internal models.
    @property
    def shortfall(self) -> ShortfallRules:
        assert self.shortfall_rules
        return self.shortfall_rules

    @property
    def models(self) -> ModelRules:
        assert self.model_rules
        return self.model_rules

    @property
    def default_model(self) -> DefaultModel:
        assert self.default_rules
        return self.default_rules

    @property
    def horizons(self) -> dict[str, dict[str, int]]:
        return self.shortfall_rules.horizons if self.shortfall_rules else {}

    def as_json(self) -> str:
        return json.dumps(self.model_dump(mode="json", by_alias=True), sort_keys=True)

    def digest(self) -> str:
        return hashlib.sha256(self.as_json().encode()).hexdigest()


def built_in_rulebooks() -> list[str]:
    return yaml_names(CONF / "rulebooks")


def _text_keys(content: Any) -> Any:
    """Bucket 5 and bucket "5" are one key, so that an override replaces the figure it means to."""
    return {str(k): _text_keys(v) for k, v in content.items()} if isinstance(content, dict) else content


def _content(name: str, folder: Path, children: tuple[Path, ...]) -> dict[str, Any]:
    built_in = name in built_in_rulebooks()
    path = CONF / "rulebooks" / f"{name}.yaml" if built_in else folder / name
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
    inherited = [
        _content(str(parent), path.parent, (*children, path))
        for parent in (parents if isinstance(parents, list) else [parents])
    ]
    return reduce(merged, [*inherited, content])


def load_rulebook(name: str, overrides: dict[str, Any] | None = None) -> Rulebook:
    content = merged(_content(name, Path(), ()), _text_keys(overrides or {}))
    return validated(Rulebook, content, f"rulebook {name}")
