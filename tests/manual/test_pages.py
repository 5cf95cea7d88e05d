"""What holds for every methodology page."""

import math
import re
from pathlib import Path
from statistics import NormalDist

import pytest

from tests.manual.examples import NUMBER, PAGES, Example, examples_of, value_and_unit

NAMES = sorted(path.stem for path in PAGES.glob("*.md"))
WITHOUT_EXAMPLE = {"best-study", "mar30-33", "ore-prices"}  # These are evidence, or an index.
FUNCTIONS = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "ln": math.log,
    "max": max,
    "min": min,
    "abs": abs,
    "N": NormalDist().cdf,
}


def worked_out(text):
    """The value of plain arithmetic, such as `2 x sqrt(1,000^2 + 5%)`, or None if it has a symbol in it."""
    plain = re.sub(NUMBER.replace("-?", ""), lambda found: repr(value_and_unit(found[0])[0]), text)
    plain = re.sub(r"\sx\s", " * ", plain).replace("^", "**").strip()
    if not re.fullmatch(rf"(?:[-+*/(),.\s\d]|e-\d|(?:{'|'.join(FUNCTIONS)})\()+", plain):
        return None
    return eval(plain, {"__builtins__": {}}, FUNCTIONS)


@pytest.mark.parametrize("page", sorted(set(NAMES) - WITHOUT_EXAMPLE))
def test_the_page_has_a_worked_example_and_a_test_runs_each(page):
    examples = examples_of(page)
    assert any(example.files for example in examples), f"{page}.md has no worked example with its input"
    sources = (path.read_text() for path in Path(__file__).parent.glob("test_*.py"))
    tests = "".join(source for source in sources if f'"{page}"' in source)
    assert tests, f"no test runs the examples of {page}.md"
    for example in examples:
        assert example.heading == Example.heading or example.heading in tests, example.heading


@pytest.mark.parametrize("page", NAMES)
def test_the_arithmetic_on_the_page_gives_the_figure_beside_it(page):
    """A step starts from rounded figures, so it may be out by one in its last digit."""
    for example in examples_of(page):
        for label, working in example.steps:
            *sides, result = (side.strip() for side in working.split("="))
            if re.fullmatch(NUMBER, result):
                figure, unit = value_and_unit(result)
                for value in (value for value in map(worked_out, sides) if value is not None):
                    assert value == pytest.approx(figure, abs=1.000001 * unit, rel=0), label


def test_arithmetic_is_read_as_a_person_reads_it():
    assert worked_out("2 x sqrt(3,000^2 + (-4,000)^2) - max(0, 50%) x 10") == 9995
    assert worked_out("2 x K_b") is None
