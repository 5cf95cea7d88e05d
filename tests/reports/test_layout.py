import pickle

import pyarrow as pa

from frtb_spark import Answer
from frtb_spark.reports.layout import Document, Grid, Section, node_section


def test_amounts_lose_their_decimals_from_a_million():
    assert Grid(["", "A", "B"], [["x", 1234.5, -0.001]]).row_texts() == [["x", "1,234.50", "0.00"]]
    assert Grid(["", "A", "B"], [["x", -1e6, None]]).row_texts() == [["x", "-1,000,000", "-"]]


def test_many_nodes_are_cut_short_with_a_note():
    section = node_section("Title", ["", "A"], [["desk", 1.0]] * 42, "A note.")
    assert str(section).split("\n")[-3:] == ["desk  1.00", "and 2 more nodes", "A note."]


def test_an_answer_prints_its_text_or_its_document():
    table = pa.table({"amount": [1.0]})
    document = Document([Section("Title", Grid(["", "Amount"], [["firm", 1.0]])), Section(notes=["End"])])
    answer = Answer(table, (), document)
    assert str(answer) == "Title\n      Amount\n----  ------\nfirm    1.00\n\nEnd"
    assert pickle.loads(pickle.dumps(answer)) == answer
    assert str(Answer(table, (), "text")) == "text"
