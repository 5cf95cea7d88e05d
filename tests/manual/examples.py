"""A methodology page's worked example: its input files, and the figures that it prints.

An example is the text under a heading with the word "example" in it, up to the next heading. An input is a
`csv` or `yaml` block whose first line is a comment with the file's name. A figure stands in a row of a table,
whose first cell is its label, or ends a line of a `text` block, whose label is set off by two spaces.
"""

import csv
import re
from dataclasses import dataclass
from functools import cached_property

import yaml

from frtb_spark import calc
from tests.support import ROOT, Bank, total

PAGES = ROOT / "docs/methodology"
NUMBER = r"(?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?%?"
_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
_BLOCK_OR_HEADING = re.compile(r"^```.*?^```|^#+ ([^\n]*)", re.DOTALL | re.MULTILINE)


def value_and_unit(printed):
    """A printed number, and what one in its last digit is worth."""
    digits, scale = printed.replace(",", "").rstrip("%"), 0.01 if printed.endswith("%") else 1
    return float(digits) * scale, scale / 10 ** len(digits.partition(".")[2])


def sections(page):
    """The text under each heading of a page."""
    text = (PAGES / f"{page}.md").read_text()
    headings = [found for found in _BLOCK_OR_HEADING.finditer(text) if found[1]]
    ends = [found.start() for found in headings[1:]] + [len(text)]
    return {found[1]: text[found.end() : end] for found, end in zip(headings, ends, strict=True)}


def examples_of(page):
    return [Example(page, heading) for heading in sections(page) if "example" in heading.lower()]


def binding(charges, node="firm", **equal):
    """The sum of a node's binding `charges` that have these labels. With no label, it is its capital."""
    return total(charges, node=node, binding=True, **equal)


@dataclass
class Example:
    page: str
    heading: str = "Worked example"

    @cached_property
    def text(self):
        return sections(self.page)[self.heading]

    @cached_property
    def files(self):
        """The text of each input, by its name."""
        named = [
            block.partition("\n")
            for language, block in _BLOCK.findall(self.text)
            if language in ("csv", "yaml") and block.startswith("# ")
        ]
        return {comment.split()[1]: content for comment, _, content in named}

    @cached_property
    def steps(self):
        """(label, working) for each line of the `text` blocks. An indented line continues the one above."""
        blocks = [block for language, block in _BLOCK.findall(self.text) if language == "text"]
        lines = [line for block in blocks for line in re.sub(r"\n +", "  ", block).splitlines()]
        return [(label, working.strip()) for label, _, working in (line.partition("  ") for line in lines)]

    def rows(self, name):
        """A CSV input, as dictionaries of text."""
        return list(csv.DictReader(self.files[name].splitlines()))

    def yaml(self, name="frtb.yaml"):
        return yaml.safe_load(self.files[name])

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in self.files.items():
            (folder / name).write_text(content)
        return folder

    def settings(self, **changes):
        return (self.yaml() if "frtb.yaml" in self.files else {}) | changes

    def calc(self, folder, **settings):
        """What `frtb calc` gives for `sensitivities.csv`, under `frtb.yaml` with these settings changed."""
        config = self.write(folder) / "frtb.yaml"
        config.write_text(yaml.safe_dump(self.settings(**settings)))
        return calc(folder / "sensitivities.csv", config=config)

    def bank(self, **settings):
        """The inputs as a `Bank`. With no `desks.csv`, the trades' desks are those of one entity."""
        bank = Bank(self.settings(**settings))
        for name in bank.rows:
            if f"{name}.csv" in self.files:
                bank.rows[name] = self.rows(f"{name}.csv")
        if (market := bank.rows["market"]) and "factor_id" not in market[0]:
            bank.rows["market"] = [
                {"factor_id": series, "date": day["date"], "value": value}
                for day in market
                for series, value in day.items()
                if series != "date" and value
            ]
        if not bank.rows["desks"]:
            desks = dict.fromkeys(trade["desk"] for trade in bank.rows["trades"])
            bank.rows["desks"] = [{"desk": desk, "legal_entity": "Bank"} for desk in desks]
        return bank

    def printed(self, label):
        """The numbers in the one row or line that has this label."""
        rows = [line.split("|")[1:] for line in self.text.splitlines() if line.startswith("|")]
        labelled = [(cells[0].strip(), " ".join(cells[1:])) for cells in rows] + self.steps
        found = [rest for name, rest in labelled if name == label]
        assert len(found) == 1, f"{self.page}.md has {len(found)} rows or lines labelled {label!r}"
        return re.findall(NUMBER, found[0])

    def shows(self, label, *computed):
        """Check that the labelled row or line ends with these figures, each rounded to the digits printed."""
        printed = self.printed(label)[-len(computed) :]
        for text, figure in zip(printed, computed, strict=True):
            value, unit = value_and_unit(text)
            assert abs(figure - value) <= 0.500001 * unit, f"{label}: the page has {text}, not {figure}"
