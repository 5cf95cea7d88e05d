"""What a run says of its rulebook: the reliefs of its date, and what the rules leave in doubt."""

from collections.abc import Iterator, Sequence

from frtb_spark.inputs.context import Context
from frtb_spark.inputs.group import offsetting_warnings
from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.rulebook import Rulebook


def _relief_notes(settings: Settings, rulebook: Rulebook) -> Iterator[str]:
    day = settings.as_of
    reliefs = [period for period in rulebook.dated.values() if period.relief and day and period.holds_on(day)]
    for period in reliefs:
        if settings.temporary_reliefs:
            yield f"{rulebook.name}: {period.relief} are elected, and have been applied"
        else:
            yield f"{rulebook.name}: {period.relief} are not applied; temporary_reliefs: true elects them"
    if settings.temporary_reliefs and not reliefs:
        when = f"on {day}" if day else "without a run date"
        yield f"temporary_reliefs is set, but {rulebook.name} has none {when}"


def rulebook_notes(settings: Settings, rulebook: Rulebook, approaches: Sequence[str]) -> list[str]:
    """Give the lines that a run of those approaches adds to its warnings."""
    notes = list(_relief_notes(settings, rulebook))
    notes += [text for topic, text in rulebook.cautions.items() if topic in approaches]
    if settings.own_multiplier != 1 and not (rulebook.multipliers.allows_own and "sa" in approaches):
        notes.append(
            "own_multiplier has not been applied: it is one of a rulebook's temporary_reliefs, and is not "
            "for the simplified approach"
        )
    if settings.fx_base_currency and not ("sa" in approaches and rulebook.methods.sa == "sbm"):
        notes.append("fx_base_currency has not been applied: only the sensitivities-based method has one")
    return list(dict.fromkeys(notes))


def run_notes(context: Context) -> list[str]:
    """Give the `rulebook_notes` of a run and of its subsidiaries, and say which entities do not offset."""
    notes = [
        text
        for part in (context, *context.subsidiaries)
        for text in rulebook_notes(part.settings, part.rulebook, part.approaches)
    ]
    return list(dict.fromkeys(notes)) + offsetting_warnings(context)
