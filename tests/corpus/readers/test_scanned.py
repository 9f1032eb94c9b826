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
    assert "3 words outside the running text: margins 3" in data.summary()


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
    assert data.tokens == (("muddy", "water"),) and "header 2, page-number 2" in data.summary()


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
    data = read(tmp_path / "export")
    assert len(data) == 1 and "one version of each page, and left out 1 other" in data.summary()


def test_it_cannot_be_forced_into_prose(read, write):
    with pytest.raises(dj.InputError, match="holds XML"):
        read(write("1890.xml", alto("muddy bank")), format="texts")


@pytest.mark.parametrize(
    "wrap",
    [alto, page, mets, '<document xmlns="urn:abbyy">{}</document>'.format],
    ids=["alto", "page", "mets", "abbyy"],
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


def region(text, name="", kind="paragraph"):
    return f'<TextRegion id="{name}" type="{kind}"><TextLine>{equiv(text)}</TextLine></TextRegion>'


def in_order(*names):
    refs = (f'<RegionRefIndexed index="{n}" regionRef="{name}"/>' for n, name in enumerate(names))
    return f"<OrderedGroup>{''.join(refs)}</OrderedGroup>"


def block(text, attributes=""):
    return f"<TextBlock {attributes}><TextLine>{strings(text)}</TextLine></TextBlock>"


def blocks(*parts, before=""):
    return f"<alto>{before}<Layout><Page>{''.join(parts)}</Page></Layout></alto>"


def abbyy(*lines):
    def letters(line):
        other = "<charRecVariants><charRecVariant>x</charRecVariant></charRecVariants>"
        return "".join(f"\n <charParams>{other}{letter}</charParams>" for letter in line)

    inner = "".join(f"<line><formatting>{letters(line)}</formatting></line>" for line in lines)
    return f'<document xmlns="urn:abbyy"><page><block><par>{inner}</par></block></page></document>'


CELL = f"<TableCell><TextLine>{equiv('bank')}</TextLine></TableCell>"
TITLE = '<Tags><OtherTag ID="t" LABEL="RunningTitleZone"/></Tags>'
ORDER = '<ReadingOrder><ElementRef REF="a"/><ElementRef REF="b"/></ReadingOrder>'
PAGES = {
    "table": page(
        region("water", "b") + f'<TableRegion id="t">{CELL}</TableRegion>' + region("muddy", "a"),
        in_order("a", "t", "b"),
    ),
    "drop capital": page(
        region("water", "b") + region("M", kind="drop-capital") + region("uddy bank", "a"),
        in_order("a", "b"),
    ),
    "capital twice": page(region("M", kind="drop-capital") + region("Muddy bank water")),
    "capital that is a word": page(region("A", kind="drop-capital") + region("muddy bank water")),
    "running title": blocks(
        block("THE BANK", 'TAGREFS="t"'), block("muddy bank water"), before=TITLE
    ),
    "reading order": blocks(block("water", 'ID="b"'), block("muddy bank", 'ID="a"'), before=ORDER),
    "next block": blocks(block("water", 'ID="b"'), block("muddy bank", 'ID="a" IDNEXT="b"')),
    "abbreviation": alto(
        "muddy", '<String CONTENT="bk." SUBS_TYPE="Abbreviation" SUBS_CONTENT="bank"/>', "water"
    ),
    "all in a margin": alto(margin="it was by a muddy bank and the water was in it"),
    "abbyy": abbyy("muddy ba¬", "nk water"),
}


@pytest.mark.parametrize("name", PAGES)
def test_a_page_gives_its_running_text_in_order(read, write, name):
    data = read(write("1890.xml", PAGES[name]))
    assert data.tokens == (("muddy", "water"),) and "muddy bank" in data.texts[0].lower()


def test_a_blank_pages_running_head_is_not_read(read, write, tmp_path):
    write("book/1890_1.xml", alto(margin="The Bank"))
    write("book/1890_2.xml", alto("muddy bank"))
    assert len(read(tmp_path / "book")) == 1


@pytest.mark.parametrize(("second", "uses"), [("1890_10", 2), ("1891_1", 1)])
def test_a_word_is_joined_across_two_pages_of_one_volume(read, write, tmp_path, second, uses):
    write("book/1890_9.xml", alto("steep bank", "muddy ba-"))
    write(f"book/{second}.xml", page(region("nk water")))
    assert len(read(tmp_path / "book")) == uses


def bound(descriptions, groups, structure):
    dated = (f'<dmdSec ID="{name}">{inner}</dmdSec>' for name, inner in descriptions.items())
    files = (
        f'<fileGrp USE="{use}"><file ID="{name}"><FLocat href="{name}.xml"/></file></fileGrp>'
        for name, use in groups.items()
    )
    return f"<mets>{''.join(dated)}<fileSec>{''.join(files)}</fileSec>{structure}</mets>"


@pytest.mark.parametrize(
    "inner",
    [
        '<dateIssued keyDate="yes">1871</dateIssued><dateIssued>2014-06-02</dateIssued>',
        "<dateIssued>1871</dateIssued><dateCreated>2014-06-02</dateCreated>",
        "<dateIssued>1871</dateIssued><relatedItem><dateIssued>1790-01-01</dateIssued></relatedItem>",
        '<dateIssued point="start">1790-01-01</dateIssued><dateIssued>1871</dateIssued>',
    ],
)
def test_neither_the_scan_nor_the_series_dates_an_issue(read, write, inner):
    write("book/mets.xml", bound({"d": inner}, {"p": "text"}, ""))
    assert read(write("book/p.xml", alto("muddy bank")).parent).times == (1871,)


def test_each_page_takes_the_date_of_its_own_issue_in_a_bound_volume(read, write, tmp_path):
    years = {"run": 1790, "a": 1871, "b": 1872}
    dates = {name: f"<dateIssued>{year}</dateIssued>" for name, year in years.items()}
    structure = (
        '<div DMDID="run"><div ID="first" DMDID="a"/><div DMDID="b"><area FILEID="q"/></div></div>'
        '<div TYPE="page" ID="one"><fptr FILEID="p"/></div>'
        '<div TYPE="page"><fptr FILEID="q"/></div>'
        '<smLink from="first" to="one"/>'
    )
    write("book/mets.xml", bound(dates, {"p": "text", "q": "text"}, structure))
    write("book/p.xml", alto("muddy bank"))
    write("book/q.xml", alto("steep bank"))
    assert read(tmp_path / "book").times == (1871, 1872)


@pytest.mark.parametrize(("first", "word"), [("OCR-D-GT-PAGE", "muddy"), ("OCR-ONE", "steep")])
def test_of_a_pages_versions_the_checked_or_the_last_with_text_is_read(read, write, first, word):
    groups = {"p": first, "q": "OCR-TWO", "r": "SEGMENTS"}
    structure = '<div TYPE="page"><fptr FILEID="p"/><fptr FILEID="q"/><fptr FILEID="r"/></div>'
    for name, text in zip("pqrs", ("muddy bank", "steep bank", "", "old bank"), strict=True):
        write(f"book/{name}.xml", page(region(text)))
    book = write("book/mets.xml", bound({"d": "<date>1871</date>"}, groups, structure)).parent
    with pytest.warns(dj.DataWarning, match="lists as no page: s.xml"):
        assert read(book).tokens == ((word,),)
