from datetime import date

import pytest

from frtb_spark.importers.xml.element import Refusal
from frtb_spark.importers.xml.stream import DEPTH, TREE_BYTES, TREE_ELEMENTS, stream_elements


@pytest.fixture
def trades(tmp_path):
    def read(content, **options):
        path = tmp_path / "file.xml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return list(stream_elements(path, lambda names: names[-1] == "trade", **options))

    return read


@pytest.mark.parametrize(
    "doctype",
    ["<!DOCTYPE a>", '<!DOCTYPE a [<!ENTITY e "x">]>', '<!DOCTYPE a SYSTEM "local.dtd">',
     '<!DOCTYPE a [<!ENTITY e SYSTEM "local.txt">]>'],
)  # fmt: skip
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_doctype_is_refused_before_anything_is_read(trades, doctype, encoding):
    with pytest.raises(Refusal, match="line 2: a DOCTYPE is not allowed"):
        trades(f"\n{doctype}<a><trade>&e;</trade></a>".encode(encoding))


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("<trade>&e;</trade>", "undefined entity"),
        ("", "no element found"),
        ("<a><trade/></a><a/>", "junk after"),
        ('<trade id="1" id="2"/>', "duplicate attribute"),
        (b"<trade>\xe9</trade>", "not valid XML"),
        ('<?xml version="1.0" encoding="no-such"?><a/>', "encoding"),
        ('<?xml version="1.0" encoding="Shift_JIS"?><a/>', "encoding"),
        ('<a><x:include xmlns:x="x" href="more.xml"/></a>', "XInclude"),
    ],
)
def test_what_is_no_plain_xml_is_refused(trades, content, reason):
    with pytest.raises(Refusal, match=f"line 1: .*{reason}"):
        trades(content)


def test_the_built_in_entities_and_cdata_are_text(trades):
    (trade,) = trades("<trade>S&amp;P &#x35;<!-- no -->0<![CDATA[0<]]></trade>")
    assert trade.text == "S&P 500<"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1", "windows-1252"])
def test_a_declared_encoding_is_heeded(trades, encoding):
    (trade,) = trades(f'<?xml version="1.0" encoding="{encoding}"?><trade>Société</trade>'.encode(encoding))
    assert trade.text == "Société"


def test_prefixes_and_their_declarations_are_no_terms(trades):
    (trade,) = trades(
        '<f:a xmlns:f="u"><f:trade xmlns="v" xmlns:g="w" xmlnsx="1"><g:b>2</g:b></f:trade></f:a>'
    )
    assert (trade.get("b").number, trade.attributes) == (2, {"xmlnsx": "1"})


def test_depth_is_limited(trades):
    assert len(trades("<trade>" * DEPTH + "</trade>" * DEPTH)) == 1
    with pytest.raises(Refusal, match="nested more than 100 deep"):
        trades("<a>" * (DEPTH + 1) + "</a>" * (DEPTH + 1))


@pytest.mark.parametrize("form", ["<trade>{}</trade>", "<a><!--{}--></a>", '<a b="{}"/>'])
def test_the_size_of_one_trade_comment_or_tag_is_limited(trades, form):
    with pytest.raises(Refusal, match="larger than 16 MB"):
        trades(form.format("x" * (TREE_BYTES + 1)))


def test_a_file_of_small_trades_may_be_larger_than_that(trades):
    assert len(trades("<a>" + f"<trade>{'x' * 2**20}</trade>" * 20 + "</a>")) == 20


def test_the_elements_of_one_trade_are_limited(trades):
    with pytest.raises(Refusal, match="more than 200,000 elements"):
        trades("<trade>" + "<a/>" * TREE_ELEMENTS + "</trade>")


def test_distinct_names_are_limited(trades):
    with pytest.raises(Refusal, match="the names of elements and attributes"):
        trades("<a>" + "".join(f"<{'n' * 1000}{number}/>" for number in range(1100)) + "</a>")


@pytest.mark.parametrize(
    "text", ["NaN", "inf", "1e999", "1_000", "1,5", "0x10", "1" * 100_000 + "x"], ids=range(7)
)
def test_a_number_is_finite_and_plain(trades, text):
    (trade,) = trades(f"<trade>{text}</trade>")
    with pytest.raises(Refusal, match="is not a number"):
        _ = trade.number


def test_a_date_starts_with_its_day_only_where_the_format_says_so(trades):
    assert trades("<trade>03/04/2022</trade>", day_first=True)[0].day == date(2022, 4, 3)
    with pytest.raises(Refusal, match="is not a date"):
        _ = trades("<trade>03/04/2022</trade>")[0].day
