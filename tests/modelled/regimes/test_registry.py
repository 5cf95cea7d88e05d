"""Rulebooks select a regime by name."""

from typing import get_args

import pytest

from frtb_spark.modelled.regimes import REGIMES, regime_of
from frtb_spark.rules.models import ModelRules
from frtb_spark.rules.rulebook import load_rulebook


def test_every_name_that_a_rulebook_may_give_has_a_regime():
    assert set(get_args(ModelRules.model_fields["formula"].annotation)) == set(REGIMES)


@pytest.mark.parametrize("name", REGIMES)
def test_the_key_selects_the_regime_whatever_the_rulebooks_name(name):
    assert regime_of(load_rulebook("basel-2019", {"models": {"formula": name}}).models).name == name
