"""A group's legal entities: which of them offset, and which get a figure under rules of their own."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import isnan

from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.conventions.currencies import rate_of
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.settings import Entity, Settings
from frtb_spark.rules.rulebook import Rulebook


def offsetting_warnings(context: Context) -> list[str]:
    """Name the entities that are capitalised alone only because nothing says that they may offset."""
    settings = context.settings
    stated = {name for name, entity in settings.entities.items() if entity.offsets is not None}
    unstated = sorted(set(context.desks_alone.values()) - stated)
    if not unstated or settings.entities_offset is not None:
        return []
    return [
        f"{context.rulebook.name} lets legal entities offset only with permission (CRR 325b), so the "
        f"firm's figure adds up those of {first_names(unstated)}: with permission, set entities_offset: true"
    ]


def require_one_modelled_pool(context: Context) -> None:
    """Refuse internal models over desks that may not offset, since their P&L would be added."""
    alone = context.desks_alone
    if len({alone.get(desk) for desk in context.reference.nominated}) > 1:
        raise InputError(
            f"internal models pool the nominated desks, but under {context.rulebook.name} their legal "
            "entities may not offset: set entities_offset: true if they have permission, or nominate one "
            "entity's desks"
        )


def _subsidiary_settings(name: str, entity: Entity, group: Context) -> Settings:
    """Give the settings of an entity's own figure. Permissions that are the group's do not pass to it."""
    settings = group.settings
    approaches = tuple(one for one in group.approaches if one != "ima")
    own = {
        "subsidiary": name,
        "entities": {},
        "approach": approaches or ("sa",),
        "calendar": settings.calendar_name,  # so that a price is as fresh for it as for the group
        "own_multiplier": 1.0,
        "own_funds": None,
        "fx_base_currency": None,
    }
    if entity.rulebook:
        own |= {"rules": {}, "temporary_reliefs": False}
    rate = rate_of(entity.reporting_currency or settings.reporting_currency, group.fx_rates)
    if isnan(rate):
        raise InputError(
            f"entities.{name}: {entity.reporting_currency} has no FX rate into {settings.reporting_currency}"
        )
    own["fx_rates"] = {code: worth / rate for code, worth in settings.fx_rates.items()}
    own["total_assets"] = {
        day: dict.fromkeys(("firm", name), assets[name] / rate)
        for day, assets in settings.total_assets.items()
        if name in assets
    }
    return settings.model_copy(update=own | entity.own_settings)


def _subsidiary_rulebook(settings: Settings) -> Rulebook:
    """Give the entity's rulebook, under a name that keeps its results apart from the group's."""
    rulebook = settings.rulebook_in_force()
    if lacking := [name for name in settings.approach if name not in rulebook.approaches]:
        raise InputError(
            f"entities.{settings.subsidiary}: {rulebook.name} has no {lacking[0]}: set its approach"
        )
    suffix = re.sub(r"[^A-Za-z0-9_-]+", "-", str(settings.subsidiary)).strip("-")
    return rulebook.model_copy(update={"name": f"{rulebook.name}.{suffix}"})


def _subsidiaries(group: Context, build: Callable[[Settings, Rulebook], Context]) -> Iterator[Context]:
    known = sorted(set(group.reference.entities.values()))
    for name, entity in group.settings.entities.items():
        if name not in known:
            raise InputError(
                f"entities.{name}: is no legal_entity of desks, which has {first_names(known) or 'none'}"
            )
        if entity.own_settings:
            settings = _subsidiary_settings(name, entity, group)
            yield build(settings, _subsidiary_rulebook(settings))


def with_subsidiaries(group: Context, build: Callable[[Settings, Rulebook], Context]) -> Context:
    """Add the context of each entity that has a figure of its own. `build` gives one on the group's data."""
    subsidiaries = tuple(_subsidiaries(group, build))
    names = [subsidiary.rulebook.name for subsidiary in subsidiaries]
    if len(set(names)) < len(names):
        raise InputError(
            f"entities: two would both be published as {max(names, key=names.count)}: rename one"
        )
    return replace(group, subsidiaries=subsidiaries)
