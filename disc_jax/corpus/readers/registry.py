"""The formats by name. A new one is a module with a `FORMAT`, and a line in `FORMATS`."""

from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers import (
    antconc,
    any_xml,
    coha,
    conllu,
    diorisis,
    dwug,
    headwords,
    rdata,
    scan,
    scanned,
    semeval,
    table,
    tei,
    texts,
    vertical,
)
from disc_jax.corpus.readers.format import Format
from disc_jax.errors import InputError
from disc_jax.phrasing import listing
from disc_jax.plain_values import name_key
from disc_jax.validation import position_of_name

# The first that recognises a corpus reads it, so the most particular come first.
FORMATS = {
    "rdata": rdata.FORMAT,
    "diorisis": diorisis.FORMAT,
    "scanned": scanned.FORMAT,
    "tei": tei.FORMAT,
    "dwug": dwug.FORMAT,
    "semeval": semeval.FORMAT,
    "conllu": conllu.FORMAT,
    "vertical": vertical.FORMAT,
    "antconc": antconc.FORMAT,
    "snippets": table.SNIPPETS,
    "headwords": headwords.FORMAT,
    "concordance": table.CONCORDANCE,
    "coha": coha.FORMAT,
    "gasc": scan.GASC,
    "scan": scan.SCAN,
    "xml": any_xml.FORMAT,
    "documents": texts.DOCUMENTS,
    "table": table.TEXTS,
    "texts": texts.FORMAT,
}
_TABLES = ("snippets", "headwords", "concordance", "table")
_KINDS_OF_TABLE = ("csv", "tsv", "xlsx", "jsonl", "json", "parquet")
_KINDS_OF_SCAN = ("alto", "page", "pagexml", "abbyy", "mets")
_KINDS_OF_DOCUMENT = ("word", "docx", "odt", "rtf", "pdf", "html", "epub", "nexis")


def format_of(source: Source) -> Format:
    names = list(FORMATS if source.frame is None else _TABLES)
    if name_key(source.options.format) in _KINDS_OF_TABLE:
        return next((FORMATS[n] for n in _TABLES if FORMATS[n].recognises(source)), table.TEXTS)
    if name_key(source.options.format) in _KINDS_OF_SCAN and source.frame is None:
        return scanned.FORMAT
    if name_key(source.options.format) in _KINDS_OF_DOCUMENT and source.frame is None:
        return texts.DOCUMENTS
    if source.options.format is not None:
        return FORMATS[names[position_of_name("format", source.options.format, names)]]
    for name in names:
        if FORMATS[name].recognises(source):
            return FORMATS[name]
    raise InputError(
        f"The format of {source.main.name} is not recognised. Save it as plain text or as a "
        f"table (unpack it, if it is an archive other than zip), or give `format` as one of "
        f"{listing(names, 25)}."
    )
