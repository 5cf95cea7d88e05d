"""The worked example of docs/methodology/bafin-2012.md, which is the paper's Example 1."""

from tests.manual.examples import Example, binding
from tests.support import total


def test_shares_hedged_by_a_forward():
    example = Example("bafin-2012")
    results = example.bank().results()
    levels = {"Level I": "I", "Level II": "II", "Level III": "III", "Non-hedgeable": "non_hedgeable"}
    for label, level in levels.items():
        example.shows(label, total(results["buckets"], "k_b", node="firm", risk_class="equity", bucket=level))
    example.shows("Capital", binding(results["charges"]))
