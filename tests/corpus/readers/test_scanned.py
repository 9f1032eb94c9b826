import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.corpus import limits


def strings(line):
    return "<SP/>".join(f'<String CONTENT="{word}" HPOS="1" WIDTH="2"/>' for word in line.split())


def alto(*lines, margin=""):
    body = "".join(
        f"<TextLine>{line if '<' in line else strings(line)}</TextLine>" for line in lines
    )
    return (
        '<?xml version="1.0"?>\n<!-- scanned -->\n<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">'
        "<Description><processingDateTime>2019-01-01</processingDateTime></Description><Layout><Page>"
        f"<TopMargin><TextBlock><TextLine>{strings(margin)}</TextLine></TextBlock></TopMargin>"
        f"<PrintSpace><TextBlock>{body}</TextBlock></PrintSpace></Page></Layout></alto>"
    )


def equiv(text, index=0):
    return f'<TextEquiv index="{index}"><Unicode>{text}</Unicode></TextEquiv>'


def page(regions, order=""):
    return (
        '<pc:PcGts xmlns:pc="urn:page"><Metadata><Created>2020-01-01</Created></Metadata>'
        f"<Page><ReadingOrder>{order}</ReadingOrder>{regions}</Page></pc:PcGts>"
    )


def mets(date, *links):
    files = "".join(f'<file><FLocat xlink:href="{link}"/></file>' for link in links)
    return (
        '<mets xmlns:xlink="http://www.w3.org/1999/xlink"><metsHdr CREATEDATE="2011-01-01"/>'
        '<dmdSec><relatedItem type="host">'
        "<originInfo><dateIssued>1701</dateIssued></originInfo></relatedItem>"
        '<originInfo eventType="digitization"><dateIssued>2012-05-06</dateIssued></originInfo>'
        f"<originInfo><dateIssued>{date}</dateIssued></originInfo></dmdSec>"
        f"<fileSec>{files}</fileSec></mets>"
    )


HALF = '<String CONTENT="{}" SUBS_TYPE="HypPart{}" SUBS_CONTENT="bank"/>'


@pytest.mark.parametrize(
    "lines",
    [
        ["muddy bank", "water"],
        [
            strings("muddy") + HALF.format("ba", 1) + "<HYP/>",
            HALF.format("nk", 2) + strings("water"),
        ],
        [strings("muddy ba") + '<HYP CONTENT="-"/>', "nk water"],
        ["muddy bank wa-", "ter"],
    ],
)
def test_alto_gives_its_words_once_and_whole(read, write, lines):
    data = read(write("1890_page.xml", alto(*lines, margin="The Daily Bank")))
    assert (data.tokens, data.times) == ((("muddy", "water"),), (1890,))
    assert "words in margins 3" in data.summary()


def test_page_xml_is_read_once_and_in_its_order(read, write):
    words = "".join(f"<Word>{equiv(word)}</Word>" for word in ("muddy", "bank"))
    regions = (
        f'<TextRegion id="b">{equiv("water")}</TextRegion>'
        f'<TextRegion id="h" type="header"><TextLine>{equiv("The Bank")}</TextLine></TextRegion>'
        f'<TextRegion custom="structure {{type:page-number;}}">{equiv("bank 3")}</TextRegion>'
        f'<TextRegion id="a"><TextLine>{words}{equiv("muddy tank", 2)}{equiv("muddy bank", 1)}'
        f"</TextLine>{equiv('muddy bank')}</TextRegion>"
    )
    refs = '<RegionRefIndexed index="1" regionRef="b"/><RegionRefIndexed index="0" regionRef="a"/>'
    data = read(write("1890.xml", page(regions, f"<OrderedGroup>{refs}</OrderedGroup>")))
    assert data.tokens == (("muddy", "water"),) and "header 1, page-number 1" in data.summary()


def test_pages_are_dated_by_their_mets_files(read, write, tmp_path):
    write("news/a/mets.xml", mets("1851-03-04", "file://./text/1062.xml", "text/0002.xml"))
    write("news/b/mets.xml", mets("05.06.1902"))
    for name in "a/text/1062", "a/text/0002", "b/text/0002":
        write(f"news/{name}.xml", alto("muddy bank"))
    data = read(tmp_path / "news")
    assert data.times == (1851, 1851, 1902) and data.documents == ("a/mets", "a/mets", "b/mets")
    assert "3 pages by the date of issue" in data.summary()


@pytest.mark.parametrize(
    "path",
    ["1890/03/12/ed-1/seq-2/ocr.xml", "sn8303/1890031201/1062.xml", "0002647_18900312_0001.xml"],
)
def test_pages_are_dated_by_their_paths(read, write, tmp_path, path):
    write(f"news/{path}", alto("muddy bank"))
    assert read(tmp_path / "news", period="month").periods == ("1890-03",)


def test_pages_are_dated_by_a_table_and_never_by_their_scanning(read, write):
    file = write("page.xml", alto("muddy bank"))
    assert read(file, metadata=pd.DataFrame({"file": ["page.xml"], "year": [1777]})).times == (
        1777,
    )
    with pytest.raises(dj.InputError, match="date of the scan is never used"):
        read(file)


def test_a_page_in_both_formats_counts_once(read, write, tmp_path):
    write("export/alto/1890.xml", alto("muddy bank"))
    write("export/page/1890.xml", page(f"<TextRegion>{equiv('muddy bank')}</TextRegion>"))
    with pytest.warns(dj.DataWarning, match="1 file of another kind"):
        assert len(read(tmp_path / "export")) == 1


def test_it_cannot_be_forced_into_prose(read, write):
    with pytest.raises(dj.InputError, match="holds XML"):
        read(write("1890.xml", alto("muddy bank")), format="texts")


@pytest.mark.parametrize(
    "wrap", [alto, page, lambda inner: mets(inner)], ids=["alto", "page", "mets"]
)
@pytest.mark.parametrize(
    ("inner", "message"),
    [("<a>" * 100_000, "more than 500 deep"), (f'<a n="{"1" * 8_000_000}"/>', "a tag or comment")],
    ids=["deep", "long tag"],
)
def test_bad_xml_is_refused(read, write, tmp_path, wrap, inner, message):
    write("news/1890_a.xml", wrap(inner))
    write("news/1891_b.xml", (page if wrap is page else alto)(strings("bank")))
    with pytest.raises(dj.InputError, match=message):
        read(tmp_path / "news")


def test_an_oversized_page_is_refused(read, write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_XML_HELD", 1000)
    with pytest.raises(dj.InputError, match="limit for one page"):
        read(write("1890.xml", page(f"<TextRegion>{equiv('muddy bank')}</TextRegion>" * 50)))


@pytest.mark.slow
def test_a_long_alto_file_is_streamed(read, write, with_peak):
    def peak(lines):
        path = write("1890.xml", alto("muddy bank", *["greenishness " * 10] * lines))
        return with_peak(read, path)[1]

    peak(1)
    assert peak(15_000) < 1.5 * peak(5000)
