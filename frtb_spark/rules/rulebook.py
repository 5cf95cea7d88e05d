"""A rulebook: a YAML file, what it extends, and the run's overrides, checked as one."""

import hashlib
import json
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from frtb_spark.common.errors import InputError
from frtb_spark.common.resources import CONF, Model, merged, read_yaml, validated
from frtb_spark.rules.fields import Positive, require
from frtb_spark.rules.models import DefaultModel, ModelRules, ShortfallRules
from frtb_spark.rules.sbm import DrcRules, RraoRules, SbmRules, SecuritisationRules
from frtb_spark.rules.vertex import VertexRules


class Rulebook(Model):
    name: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]*$")]
    rwa_factor: Positive
    vertex: VertexRules | None = None
    sbm: SbmRules | None = None
    drc: DrcRules | None = None
    rrao: RraoRules | None = None
    securitisation: SecuritisationRules
    shortfall: ShortfallRules
    models: ModelRules
    default_model: DefaultModel

    @model_validator(mode="after")
    def _has_one_standardised_approach(self) -> Self:
        require(not (self.vertex and self.sbm), "give either vertex or sbm")
        require(
            not self.sbm or all([self.drc, self.rrao]),
            "sbm needs drc and rrao",
        )
        return self

    @property
    def has_standardised(self) -> bool:
        return bool(self.vertex or self.sbm)

    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self.model_dump(mode="json"), sort_keys=True).encode()).hexdigest()


def built_in_rulebooks() -> list[str]:
    return sorted(path.stem for path in (CONF / "rulebooks").glob("*.yaml"))


def _text_keys(content: Any) -> Any:
    """Bucket 5 and bucket "5" are one key, so that an override replaces the figure it means to."""
    return {str(k): _text_keys(v) for k, v in content.items()} if isinstance(content, dict) else content


def _content(name: str, folder: Path, children: tuple[Path, ...]) -> dict[str, Any]:
    built_in = name in built_in_rulebooks()
    path = (CONF / "rulebooks" / f"{name}.yaml" if built_in else folder / name).resolve()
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
    parent = content.pop("extends", None)
    return (
        content if parent is None else merged(_content(str(parent), path.parent, (*children, path)), content)
    )


def load_rulebook(name: str, overrides: dict[str, Any] | None = None) -> Rulebook:
    content = merged(_content(name, Path(), ()), _text_keys(overrides or {}))
    return validated(Rulebook, content, f"rulebook {name}")
