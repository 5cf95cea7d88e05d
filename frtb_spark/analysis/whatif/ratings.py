"""`--downgrade`: issuers and tranches at other ratings, and what is held fixed meanwhile."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches

from frtb_spark.analysis.question import sql_list
from frtb_spark.analysis.whatif.proposal import Assumptions
from frtb_spark.common.errors import InputError
from frtb_spark.conventions.ratings import DEFAULTED, SCALE, UNRATED, is_rated_at_least, parse_rating
from frtb_spark.inputs.reference.records import Issuer, Reference
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.sbm.labels import types_of
from frtb_spark.standardised.sbm.supplied.relabelling import Rerating, stated_rating

_HELD_FIXED = (
    "a downgrade changes ratings alone: spreads, prices and volatilities are held fixed, so the loss that it "
    "would bring is in no figure"
)


def _supplied_rating(run: PublishedRun, name: str, reference: Reference) -> str | None:
    """Give the rating that supplied rows state for a name that they alone know, if they state one."""
    credit = sql_list(types_of("csr_ns", "csr_snc", "csr_sc"))
    sql = f"""SELECT DISTINCT risk_type, credit_quality FROM {SUPPLIED}
        WHERE qualifier IN {sql_list([name])} AND risk_type IN {credit}"""
    if not (rows := run.query(sql, SUPPLIED).to_pylist()):
        listed = {one.casefold(): one for one in (*reference.issuers, *reference.tranches)}
        near = "".join(f" Is it {listed[close]}?" for close in get_close_matches(name.casefold(), listed, 1))
        raise InputError(f"the run of {run.row['as_of']} has no issuer or tranche '{name}'.{near}")
    # A covered bond may be rated above its bank, so its rating counts only if no default exposure has one.
    of_defaults = [row for row in rows if row["risk_type"] in types_of("drc")]
    rated = of_defaults or [row for row in rows if row["credit_quality"]]
    ratings = {stated_rating(row["credit_quality"]) for row in rated}
    return ratings.pop() if len(ratings) == 1 else None


def _held_weights(run: PublishedRun, names: Collection[str]) -> list[str]:
    """Warn of the names, known to supplied rows alone, whose default weight is stated and not a rating's."""
    sql = f"""SELECT DISTINCT qualifier, credit_quality FROM {SUPPLIED} WHERE qualifier IN {sql_list(names)}
        AND risk_type IN {sql_list(types_of("drc"))} AND credit_quality IS NOT NULL ORDER BY 1, 2"""
    return [
        f"{row['qualifier']} keeps the default weight {row['credit_quality']} that its rows state, whatever "
        "its rating"
        for row in (run.query(sql, SUPPLIED).to_pylist() if names else [])
        if not stated_rating(row["credit_quality"])
    ]


def _move(name: str, rating: str | None, asked: str | None) -> Rerating:
    """Go to the rating `asked`, or else to the one a notch below."""
    if asked is not None:
        try:
            return Rerating(name, rating, parse_rating(asked))
        except ValueError as error:
            raise InputError(f"cannot downgrade {name}: '{asked}' {error}") from None
    if rating not in SCALE[:-1]:
        state = {DEFAULTED: "is in default", UNRATED: "is unrated"}.get(str(rating), "has no one rating")
        raise InputError(f"{name} {state}, so it has no notch below: write {name}=RATING")
    return Rerating(name, rating, SCALE[SCALE.index(rating) + 1])


def _own_facts(issuer: Issuer, *, reads_pd: bool) -> list[str]:
    """Name what `issuers` states of an issuer that its rating would otherwise decide."""
    stated = [
        name
        for name in ("covered_bond_rating", "zero_default_weight", "specific_risk")
        if getattr(issuer, name)
    ]
    return stated + ["pd"] * (reads_pd and issuer.pd is not None)


def _cautions(move: Rerating, reference: Reference, approach: str | None) -> Iterator[str]:
    name, was, now = move
    if was == now:
        yield f"{name} is rated {now} already"
    elif was in SCALE and is_rated_at_least(now, str(was)):
        yield f"{name} goes from {was} to {now}, which is an upgrade"
    issuer = reference.issuers.get(name)
    if issuer and (facts := _own_facts(issuer, reads_pd=approach == "ima" and now != DEFAULTED)):
        yield f"{name} keeps the {' and the '.join(facts)} that issuers gives it, whatever its rating"
    if name in reference.constituents:
        yield f"{name} is an index, whose constituents keep their ratings: name those to downgrade them"
    if any(name in reference.members(tranche.pool_id) for tranche in reference.tranches.values()):
        yield f"{name} is in the pool of tranches, which keep their own ratings unless they are named too"


def with_ratings(assumptions: Assumptions, run: PublishedRun, asked: Mapping[str, str | None]) -> Assumptions:
    """Give the assumptions with each name at the rating asked, or with None one notch down."""
    if not asked:
        return assumptions
    reference = assumptions.context.reference
    issuers, tranches = dict(reference.issuers), dict(reference.tranches)
    unlisted, moves = {}, []
    for name, rating in asked.items():
        if name in reference.funds:
            raise InputError(f"{name} is a fund, which has no rating: name the issuers that it holds")
        if issuer := issuers.get(name):
            moves.append(_move(name, issuer.rating, rating))
            issuers[name] = issuer._replace(rating=moves[-1].now)
        if tranche := tranches.get(name):
            moves.append(_move(name, tranche.rating, rating))
            tranches[name] = tranche._replace(rating=moves[-1].now)
        if not (issuer or tranche):
            moves.append(_move(name, _supplied_rating(run, name, reference), rating))
            unlisted[name] = moves[-1]
    notes = [f"{name} is rated {now}{f', in place of {was}' if was else ''}." for name, was, now in moves]
    cautions = [text for move in moves for text in _cautions(move, reference, run.approach)]
    rerated = replace(reference, issuers=issuers, tranches=tranches)
    return replace(
        assumptions,
        context=replace(assumptions.context, reference=rerated),
        is_changed=True,
        unlisted=unlisted,
        changes_legs=any(DEFAULTED in (move.was, move.now) for move in moves),
        notes=[*assumptions.notes, *notes],
        warnings=[*assumptions.warnings, _HELD_FIXED, *cautions, *_held_weights(run, unlisted)],
    )
