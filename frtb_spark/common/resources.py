"""The YAML files of conf/ and schemas/, and users' own."""

import re
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError

from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import Location

# A wheel or a bundle carries the two folders inside the package; a checkout has them beside it.
_INSIDE = files("frtb_spark") / "_data"
_ROOT: Any = _INSIDE if _INSIDE.is_dir() else Path(__file__).resolve().parents[2]
CONF = _ROOT / "conf"
SCHEMAS = _ROOT / "schemas"


class Model(BaseModel):
    """A frozen record that refuses unknown keys, so a misspelt setting cannot pass unnoticed."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


M = TypeVar("M", bound=Model)


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """A safe loader that refuses a repeated key."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        # Plain YAML lets the last of two equal keys win in silence.
        keys = [key.value for key, _ in node.value]
        if repeated := [key for key in keys if keys.count(key) > 1]:
            raise yaml.YAMLError(f"'{repeated[0]}' is given twice, from line {node.start_mark.line + 1}")
        return super().construct_mapping(node, deep)


def read_yaml(path: Location) -> dict[str, Any]:
    """Read a YAML file of names and values. Refuse one that is unreadable, or that repeats a key."""
    try:
        content = yaml.load(path.read_bytes(), Loader=_Loader)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from error
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: expected lines of 'name: value'")
    return content or {}


def merged(base: dict[str, Any], override: dict[str, Any]) -> dict[str, Any]:
    """Lay `override` over `base`: mappings merge key by key, and any other value is replaced whole."""
    result = dict(base)
    for key, value in override.items():
        both_mappings = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both_mappings else value
    return result


def validated(model: type[M], content: dict[str, Any], origin: str) -> M:
    """Build `model` from `content`, or refuse it with every cause, under the name `origin`."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        causes = []
        for item in error.errors():
            is_unknown = item["type"] == "extra_forbidden"
            reason = "no such setting" if is_unknown else item["msg"].removeprefix("Value error, ")
            setting = ".".join(map(str, item["loc"]))
            causes.append(f"{setting}: {reason}" if setting else reason)
        raise InputError(f"{origin}: {'; '.join(causes)}") from None  # pydantic's shows the values.


def yaml_names(folder: Any) -> list[str]:
    """List the YAML files of one of the package's folders, which may be inside a zip file."""
    return sorted(
        file.name.removesuffix(".yaml")
        for file in folder.iterdir()
        if re.fullmatch(r"[a-z].*\.yaml", file.name)
    )
