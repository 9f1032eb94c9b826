"""Word, PDF, HTML and their like, downloads from Nexis and Sketch Engine, and XML of any kind."""

import io
import json
import zipfile

import pytest

import disc_jax as dj
from disc_jax.corpus import limits
from disc_jax.zstandard import zstd


def packed(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return content.getvalue()


def run(text):
    return f"<r><rPr><b/></rPr><t>{text}</t></r>"


def docx(*paragraphs, **parts):
    body = "".join(f"<p>{each if '<' in each else run(each)}</p>\n" for each in paragraphs)
    return packed(
        {"word/document.xml": f'<document xmlns="urn:w"><body>{body}</body></document>'}
        | {f"word/{name}.xml": f"<part><p>{run(text)}</p></part>" for name, text in parts.items()}
        | {"docProps/core.xml": "<core><created>2021-03-04</created></core>"}
    )


def odt(body):
    return packed({"content.xml": f"<content><body>{body}</body></content>"})


def html(body, head=""):
    return (
        f"<!DOCTYPE html><head>{head}<title>The bank</title><style>.bank{{}}</style></head>{body}"
    )


def epub(*chapters, notes=""):
    pages = {f"c {n}": text for n, text in enumerate(reversed(chapters))} | {"notes": notes}
    items = "".join(f'<item id="{n}" href="../text/{n.replace(" ", "%20")}.html"/>' for n in pages)
    spine = "".join(f'<itemref idref="c {n}"/>' for n in reversed(range(len(chapters))))
    spine += '<itemref idref="notes" linear="no"/>'
    return packed(
        {"META-INF/container.xml": '<container><rootfile full-path="book/all.opf"/></container>'}
        | {"book/all.opf": f"<package><date>2021</date>{items}{spine}</package>"}
        | {f"text/{name}.html": html(text) for name, text in pages.items()}
    )


def pdf(*pages):
    """Each page is a list of lines, in which ^ begins small print."""

    def drawn(line, number):
        large, _, small = line.partition("^")
        return f"BT 50 {700 - 20 * number} Td /F 12 Tf ({large}) Tj /F 8 Tf ({small}) Tj ET"

    kids = " ".join(f"{3 + 2 * n} 0 R" for n in range(len(pages)))
    font = "/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
    parts = ["<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>"]
    for n, lines in enumerate(pages):
        stream = "\n".join(drawn(line, number) for number, line in enumerate(lines))
        box = f"/Parent 2 0 R/MediaBox[0 0 600 800]/Contents {4 + 2 * n} 0 R"
        parts += [
            f"<</Type/Page{box}{font}>>",
            f"<</Length {len(stream)}>>stream\n{stream}\nendstream",
        ]
    body = "".join(f"{n} 0 obj\n{part}\nendobj\n" for n, part in enumerate(parts, 1))
    return (
        f"%PDF-1.4\n{body}trailer<</Root 1 0 R/Info<</CreationDate(D:20210304)>>>>\n%%EOF".encode()
    )


BOX = f"<Choice><p>{run('bank')}</p></Choice><Fallback><p>{run('bank')}</p></Fallback>"
FILES = {
    "runs.docx": docx(run("muddy ba") + run("nk"), "water", header1="The bank", footnotes="A bank"),
    "changes.docx": docx(
        f"{run('muddy')}<r><tab/></r><del><r><delText>gold</delText></r></del><ins>{run('bank')}</ins>",
        f"<r><instrText>REF bank</instrText></r>{run('water')}",
    ),
    "text box.docx": docx("muddy", BOX, "water"),
    "a.odt": odt("<p>muddy<s/>ba<span>nk</span><note><p>A bank</p></note></p><p>water</p>"),
    "a.rtf": r"{\rtf1{\fonttbl{\f0 Bank;}}{\header bank}muddy {\b ba}nk{\footnote bank}\par water}",
    "rtf.doc": r"{\rtf1 muddy bank water}",
    "open.html": html("<nav>Bank</nav><p>muddy <i>ba</i>nk<p>water<script>bank('</p>')</script>"),
    "notes.htm": html(
        '<td>muddy<td>bank<a class="fnanchor">1</a> wa<span class="pagenum">[3]</span>ter'
        '<div role="doc-footnote">bank</div><!-- bank --><p hidden>bank</p><footer>bank</footer>'
    ),
    "a.epub": epub(
        "<p>muddy</p>", '<p>bank water</p><p epub:type="footnote">bank</p>', notes="bank"
    ),
    "heads.pdf": pdf(
        ["1 The Bank", "it was muddy", "- 1 -"], ["The Bank 2", "bank wa-"], ["3 The Bank", "ter"]
    ),
    "notes.pdf": pdf(["it was a muddy ba-", "nk and the water^1", "^1 A bank", "^of gold"]),
    "hansard.xml": "<a><p><member>Mr Bank</member>muddy <i>ba</i>nk<col>12</col></p>water</a>",
}


@pytest.mark.quick
@pytest.mark.parametrize("name", FILES)
def test_the_running_text_is_read_and_nothing_else(read, write, name):
    data = read(write(f"1850 {name}", FILES[name]))
    assert (data.tokens, data.times) == ((("muddy", "water"),), (1850,))


@pytest.mark.parametrize("name", ["runs.docx", "a.epub", "heads.pdf"])
def test_what_is_passed_over_is_counted_and_the_files_own_date_is_never_used(read, write, name):
    words = {"runs.docx": 4, "a.epub": 2, "heads.pdf": 12}[name]
    assert f"Passed over {words} words" in read(write(f"1850 {name}", FILES[name])).summary()
    with pytest.raises(dj.InputError, match="day on which a file was made is never used"):
        read(write(name, FILES[name]))


def test_a_pdf_keeps_small_print_that_is_no_note_and_a_number_that_is_not_raised(read, write):
    data = read(write("1850.pdf", pdf(["the vitamin b12 was found near a", "^muddy bank"])))
    assert data.tokens[0][:2] == ("vitamin", "b12") and "Passed over" not in data.summary()


def test_a_pdf_of_pictures_says_so(read, write, tmp_path):
    with pytest.raises(dj.InputError, match="1 PDF with no text, only pictures"):
        read(write("texts/1850.pdf", pdf([])))
    write("texts/1860.pdf", pdf(["muddy bank"], [], []))
    with pytest.warns(dj.DataWarning) as caught:
        assert len(read(tmp_path / "texts")) == 1
    assert ["OCR" in str(warning.message) for warning in caught] == [True, True]


def test_a_page_is_read_in_the_encoding_that_it_names(read, write):
    page = html("<p>крутой bank</p>", '<meta charset="windows-1251">').encode("cp1251")
    assert read(write("1850.html", page)).tokens == (("крутой",),)


def test_a_mixed_folder_is_one_corpus_with_each_text_once(read, write, tmp_path):
    write("texts/anne.docx", docx("muddy bank"))
    write("texts/anne.pdf", pdf(["muddy bank"]))
    write("texts/john.html", html("steep bank"))
    write("texts/empty.html", "")
    write(
        "texts/dates.csv", "file,year\nanne,1850\njohn.html,1860\nempty,1860\nmary,1870\nold,1880\n"
    )
    write("texts/old.doc", b"\xd0\xcf\x11\xe0")
    for name, content in ("mary.rtf", r"{\rtf1 grassy bank}"), ("mary.txt", "grassy bank"):
        write(f"texts/{name}", content)
        with pytest.warns(dj.DataWarning) as caught:
            assert read(tmp_path / "texts").times == (1850, 1860, 1870)
        assert any("older format" in str(warning.message) for warning in caught)


def test_a_table_of_authors_leaves_the_dates_to_the_names(read, write, tmp_path):
    table = write("who.csv", "File,Author\nanne 1850.docx,Anne\njohn.docx,John\n")
    write("undated/john.docx", docx("muddy bank"))
    with pytest.raises(dj.InputError, match=r"who\.csv has no date column"):
        read(tmp_path / "undated", metadata=table)
    for name in "anne 1850", "mary 1860":
        write(f"texts/{name}.docx", docx(f"{name} bank"))
    with pytest.warns(dj.DataWarning) as caught:
        data = read(tmp_path / "texts", metadata=table)
    assert data.times == (1850, 1860) and data.metadata.iloc[0].tolist() == ["Anne"]
    assert "The table has no row for 1 text: mary 1860.docx." in [str(w.message) for w in caught]


def test_a_table_of_texts_is_the_corpus_whatever_documents_come_with_it(read, write, tmp_path):
    write("corpus/texts.csv", "year,text\n1850,muddy bank\n")
    for name in "codebook 2020", "paper 2021":
        write(f"corpus/{name}.pdf", pdf(["the bank"] * 9))
    with pytest.warns(dj.DataWarning, match="2 files of another kind"):
        assert read(tmp_path / "corpus").times == (1850,)


DEEP = "<b>" * 100_000
REFUSED = {
    "deep.docx": (docx(DEEP), "more than 500 deep"),
    "deep.odt": (odt(DEEP), "more than 500 deep"),
    "deep.html": (DEEP, "more than 500 deep"),
    "deep.epub": (epub(DEEP), "more than 500 deep"),
    "deep.xml": (DEEP, "more than 500 deep"),
    "deep.rtf": ("{" * 100_000, "more than 500 deep"),
    "deep.pdf": (b"%PDF-1.4\n1 0 obj\n" + b"[" * 100_000, "Cannot read"),
    "long.pdf": (pdf(*[["bank"]] * 11), "over 10 pages"),
    "swollen.docx": (docx(" " * 2_000_000), "unpacks to more than"),
    "swollen.epub": (epub(" " * 2_000_000), "unpacks to more than"),
    "swollen.txt.zst": (zstd.compress(b" " * 2_000_000), "unpacks to more than"),
    "cut.txt.zst": (zstd.compress(b"muddy bank " * 9)[:-3], "Check that it is whole"),
    "cut.docx": (docx("bank")[:200], "Check that it is whole"),
    "other.docx": (odt("bank"), "no Word document"),
    "other.epub": (odt("bank"), "not a whole EPUB"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_too_deep_too_large_or_damaged_is_refused(read, write, monkeypatch, name):
    monkeypatch.setattr(limits, "RATIO_APPLIES_FROM_BYTES", 10**6)
    monkeypatch.setattr(limits, "MAX_PACKING_RATIO", 100)
    monkeypatch.setattr(limits, "MAX_PDF_PAGES", 10)
    with pytest.raises(dj.InputError, match=REFUSED[name][1]):
        read(write(f"1850 {name}", REFUSED[name][0]))


def older_nexis(number, date, text):
    head = f"  {number} of 3 DOCUMENTS\n\n The Bank Post\n\n {date}\n\nMay 1968 revisited\n\n"
    return (
        f"{head}BYLINE: Staff\n\nLENGTH: 2 words\n\n{text}\n\nLOAD-DATE: July 2, 2015\n\nA bank\n"
    )


def newer_nexis(date, text):
    head = "Floods", "The Bank Post", date, "Copyright 2015 Bank", "Length:\xa02 words", "Body"
    return *head, text, "Load-Date: July 2, 2015", "End of Document"


def test_each_article_of_a_nexis_download_has_its_own_date_or_none(read, write):
    dates = "March 4, 1989, Saturday, Final Edition", "Freitag 9. März 2001", "Spring issue"
    articles = zip((1, 2, 3), dates, ("muddy bank", "steep bank", "old bank"), strict=True)
    text = "Terms: bank\n" + "".join(older_nexis(*each) for each in articles)
    with pytest.warns(dj.DataWarning, match="1 text with no date: download 2019.txt, article 3"):
        data = read(write("download 2019.txt", text))
    assert data.times == (1989, 2001) and {*data.metadata["publication"]} == {"The Bank Post"}


def test_a_newer_nexis_download_is_a_word_file(read, write):
    cover = "Date and Time: Monday, March 4, 2019", "Documents (2)", "1. bank"
    first, second = (
        newer_nexis("May 3, 2010 Monday", "muddy bank"),
        newer_nexis("1 mei 2011", "bank"),
    )
    data = read(write("Files 2019.docx", docx(*cover, *first, *second)), period="month")
    assert data.times == ("2010-05-03", "2011-05-01") and data.tokens[0] == ("flood", "muddy")


def test_prose_that_speaks_of_documents_is_no_download(read, write):
    assert read(write("1850.txt", "muddy bank\nEnd of Document\n")).times == (1850,)


@pytest.mark.parametrize(
    ("text", "years"),
    [
        ("<a><b><p>bank</p><date>1850</date></b><b year='1860'><p>bank</p></b></a>", (1850, 1860)),
        (
            "<a><date>1850</date><p>bank</p><date when='1860'>Monday</date><p>bank</p></a>",
            (1850, 1860),
        ),
        ("<a><meta><title>bank</title><year>1850</year></meta><p>bank</p></a>", (1850,)),
        ("<a><p>bank, in <date>1066</date></p></a>", (1900,)),
        (
            "<a><date type='digitised'>2014</date>"
            "<meta><scan><date>2014</date></scan></meta>bank</a>",
            (1900,),
        ),
    ],
    ids=["records", "sittings", "header", "a date that is spoken of", "the file's own"],
)
def test_any_xml_is_dated_by_its_nearest_date(read, write, text, years):
    assert read(write("1900.xml", text.replace("bank", "muddy bank"))).times == years


@pytest.mark.parametrize("reference", ["1871", "doc#7,1871,fiction", "#2051,doc.year=1871"])
def test_sketch_engines_reference_holds_the_year(read, write, reference):
    rows = (
        f'"corpus","mine"\n"Reference","Left","KWIC","Right"\n"{reference}","<s> muddy","bank",""\n'
    )
    assert read(write("lines.csv", rows)).times == (1871,)
    with pytest.raises(dj.InputError, match="1871,1924"):
        read(write("lines.csv", rows.replace(reference, "1871,1924")))


def test_a_dump_in_zstandard_with_a_long_window_and_no_ending(read, write):
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 28})
    line = json.dumps({"created_utc": 1400000000, "body": "muddy bank"}).encode()
    assert read(write("RC_sample.zst", packer.compress(line) + packer.flush())).times == (2014,)
