"""What the `columns` setting may say. docs/how-to/extracts.md describes it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from difflib import get_close_matches
from typing import Annotated, Any, ClassVar, Self

import yaml
from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from frtb_spark.common.declarations import ColumnDeclaration, declaration
from frtb_spark.common.resources import Model
from frtb_spark.files.cells import header_key
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.inputs.tables.values import NUMBER_TYPES, why_not_a_constant


def _as_text(value: object) -> object:
    """Take a number, a date or a truth value from Python as the text that a file would have."""
    if value == "":
        raise ValueError("is empty: write a text, or null where a blank is meant")
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).strip() if isinstance(value, str | int | float | date) else value


def _as_list(items: object) -> object:
    return items if isinstance(items, list | tuple) else [items]


def _as_rules(rules: object) -> object:
    """Take a lone rule for a list of one, and a header for the rule that reads it."""
    listed = rules if isinstance(rules, list | tuple) else [rules]
    if not listed or None in listed or "" in listed:
        raise ValueError("needs a header, or a rule such as {from: HEADER} or {value: CONSTANT}")
    return [{"from": rule} if isinstance(rule, str | int) else rule for rule in listed]


_Text = Annotated[str, Field(min_length=1), BeforeValidator(_as_text)]
_Texts = Annotated[tuple[_Text, ...], BeforeValidator(_as_list)]
_Cells = Annotated[tuple[_Text | None, ...], Field(min_length=1), BeforeValidator(_as_list)]


class Side(Model):
    """A column such as Buy/Sell, which gives an amount its sign."""

    header: _Text = Field(alias="from")
    positive: _Texts
    negative: _Texts

    @model_validator(mode="after")
    def _has_one_sign_for_each_code(self) -> Self:
        if both := set(self.positive) & set(self.negative):
            raise ValueError(f"'{min(both)}' is both positive and negative")
        return self


class Rule(Model):
    """One way to fill a column: from a header or with a constant, in the rows that `when` picks."""

    header: _Text | None = Field(default=None, alias="from")
    plus: _Texts = ()
    minus: _Texts = ()
    value: _Text | None = None
    codes: Annotated[dict[_Text, _Text | None], Field(min_length=1)] | None = None
    scale: float = 1.0
    sign: Side | None = None
    when: dict[_Text, _Cells] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _has_no_comma_in_a_number(cls, content: object) -> object:
        """Explain `{scale: 1,000}`, which YAML reads as a scale of 1 and a key 000."""
        if isinstance(content, dict):
            is_split = any(re.fullmatch(r"[\d.]+", str(key)) for key in content)
            if is_split or "," in str(content.get("scale")):
                raise ValueError("has a number with a comma: write it plainly, as 1000 or 0.01")
        return content

    @model_validator(mode="after")
    def _has_one_meaning(self) -> Self:
        stated = self.model_fields_set
        if blank := [name for name in stated if getattr(self, name) is None]:
            raise ValueError(f"{blank[0].replace('header', 'from')} is blank")
        if self.value is not None and stated & {"header", "codes", "scale"}:
            raise ValueError("a value is a constant, so it takes no from, codes or scale")
        if self.codes and "scale" in stated:
            raise ValueError("codes give values in the engine's units, so they take no scale")
        if self.is_sum and stated & {"value", "codes"}:
            raise ValueError("plus and minus add up an extract's numbers, so they take no value or codes")
        if len(set(map(header_key, self.value_headers))) < len(self.value_headers):
            raise ValueError("a header is twice among from, plus and minus")
        if not self.scale:
            raise ValueError("the scale is zero")
        return self

    @property
    def is_sum(self) -> bool:
        """Say whether the rule adds up several headers."""
        return bool(self.plus or self.minus)

    @property
    def states_scale(self) -> bool:
        """Say whether the rule settles the unit of its numbers, if only by `scale: 1`."""
        return bool(self.model_fields_set & {"scale", "value", "codes"})

    @property
    def may_turn(self) -> bool:
        """Say whether a number may come out with another sign than its cell has."""
        return bool(self.sign or self.minus) or self.scale < 0

    @property
    def value_headers(self) -> list[str]:
        """List the headers of the cells that give the rule's value."""
        return [*([self.header] if self.header else []), *self.plus, *self.minus]

    @property
    def headers_read(self) -> list[str]:
        """List the headers of the rule's cells and of its side."""
        return self.value_headers + ([self.sign.header] if self.sign else [])

    def listed_codes(self) -> Iterator[tuple[str, Iterable[str | None]]]:
        """Give each header for which the rule lists codes, with those codes."""
        yield from self.when.items()
        if self.header and self.codes:
            yield self.header, self.codes
        if self.sign:
            yield self.sign.header, (*self.sign.positive, *self.sign.negative)

    @property
    def headers(self) -> list[str]:
        """List the headers that the rule reads or tests."""
        return [*self.headers_read, *self.when]


_Rules = Annotated[tuple[Rule, ...], BeforeValidator(_as_rules)]


class Extract(Model):
    """One input's mapping: the rules of each of the engine's columns, and the headers to ignore."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, _Rules] = Field(init=False)

    ignore: _Texts = ()

    @property
    def rules(self) -> dict[str, tuple[Rule, ...]]:
        """Give the rules by the engine's column, in the order in which they are tried."""
        return self.__pydantic_extra__

    def each_rule(self) -> Iterator[tuple[str, Rule]]:
        """Give every rule, with its column."""
        return ((name, rule) for name, rules in self.rules.items() for rule in rules)

    @property
    def headers(self) -> list[str]:
        """List the headers that a file must have."""
        return list(dict.fromkeys(header for _, rule in self.each_rule() for header in rule.headers))

    def as_written(self) -> dict[str, Any]:
        """Give it as a settings file could have it. Each value is a list, so that no two rules merge."""
        content: dict[str, Any] = {
            name: [rule.model_dump(mode="json", by_alias=True, exclude_unset=True) for rule in rules]
            for name, rules in self.rules.items()
        }
        return content | ({"ignore": list(self.ignore)} if "ignore" in self.model_fields_set else {})


def table_of(input_name: str) -> str:
    """Name the table that an input is read into."""
    return SUPPLIED if input_name == "sensitivities" else input_name


def columns_of(table: str) -> dict[str, ColumnDeclaration]:
    """Give the columns of an input table that a file can hold."""
    return {name: column for name, column in declaration(table).columns.items() if name != "other_columns"}


def nearest(name: str, names: Iterable[str], cutoff: float = 0.7) -> str | None:
    """Give the one of `names` that is spelt most like `name`, if any is that near, on a scale of 0 to 1."""
    by_key = {header_key(other): other for other in names}
    return next((by_key[key] for key in get_close_matches(header_key(name), by_key, 1, cutoff)), None)


def _check_rule(rule: Rule, declared: ColumnDeclaration, place: str) -> None:
    if (rule.scale != 1 or rule.sign) and declared.type not in NUMBER_TYPES:
        raise ValueError(f"{place} holds no number, so it takes no scale or sign")
    if rule.is_sum and declared.type not in NUMBER_TYPES:
        raise ValueError(f"{place} holds no number, so it takes no plus or minus")
    for value in filter(None, [rule.value, *(rule.codes or {}).values()]):
        if reason := why_not_a_constant(value, declared):
            raise ValueError(f"{place}: '{value}' {reason}")


def _check_conditions(extract: Extract, input_name: str) -> None:
    """Refuse a `when` that waits for a code which the header's own `codes` would refuse."""
    listed = {
        header_key(rule.header): rule.codes
        for rule, *_ in extract.rules.values()
        if rule.header and rule.codes and not rule.when
    }
    for name, rule in extract.each_rule():
        for header, cells in rule.when.items():
            codes = listed.get(header_key(header))
            if codes and (unknown := [cell for cell in cells if cell and cell not in codes]):
                raise ValueError(
                    f"{input_name}.{name}: when takes the extract's own codes, and '{unknown[0]}' is not "
                    f"among those of {header}"
                )


def _checked(extract: Extract, input_name: str) -> Extract:
    declared = columns_of(table_of(input_name))
    names = {header_key(name): name for name in declared}
    rules_by_name: dict[str, list[Rule]] = {}
    for title, rules in extract.rules.items():
        if (name := names.get(header_key(title))) is None:
            near = nearest(title, [*declared, "ignore"])
            advice = f"did you mean {near}?" if near else "the engine's name goes on the left"
            raise ValueError(f"{input_name} has no column '{title}': {advice}")
        if name in rules_by_name:
            raise ValueError(f"{input_name}.{name} is given twice")
        if any(rule.value and not rule.when for rule in rules[:-1]):
            raise ValueError(f"{input_name}.{name}: no row gets past a value with no when, so put it last")
        for rule in rules:
            _check_rule(rule, declared[name], f"{input_name}.{name}")
        rules_by_name[name] = [
            rule if rule.header or rule.value else rule.model_copy(update={"header": name}) for rule in rules
        ]
    checked = Extract.model_validate(
        rules_by_name | extract.model_dump(include={"ignore"}, exclude_unset=True)
    )
    _check_conditions(checked, input_name)
    return checked


def checked_extracts(extracts: Mapping[str, Extract]) -> dict[str, Extract]:
    """Set each input's mapping against its columns. Give it under their declared names, with every `from`."""
    return {name: _checked(extract, name) for name, extract in extracts.items()}


def written_extracts(extracts: Mapping[str, Extract]) -> dict[str, Any]:
    """Give the setting as a file could have it."""
    return {name: extract.as_written() for name, extract in extracts.items()}


class _TextLoader(yaml.SafeLoader):
    """A loader that keeps what was typed. Plain YAML makes NO false, and 007 the number 7."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]


_TextLoader.add_implicit_resolver("tag:yaml.org,2002:null", re.compile("^(null|~)$"), ["n", "~"])
_TextLoader.add_implicit_resolver("tag:yaml.org,2002:merge", re.compile("^<<$"), ["<"])


def columns_as_typed(settings_file: bytes) -> object:
    """Give the `columns` of a valid settings file that has them, with every code as text."""
    return yaml.load(settings_file, Loader=_TextLoader)["columns"]
