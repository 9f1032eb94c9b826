"""Diachronic Word Usage Graphs: data/WORD/uses.csv or .tsv, with labels in clusters/opt/."""

import re
from collections.abc import Iterator
from typing import Any

from disc_jax.corpus.documents import Document, Token
from disc_jax.corpus.inputs import decoding, file_tree
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.tables import open_table
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.readers.headwords import sliced
from disc_jax.errors import InputError
from disc_jax.phrasing import listing
from disc_jax.plain_values import as_name, name_key

_NEEDED = ("lemma", "context", "indexes_target_token")


def _uses_files(source: Source) -> list[file_tree.File]:
    named = [file for file in source.files if file.inner.name in ("uses.csv", "uses.tsv")]
    return named or [source.main]


def _recognises(source: Source) -> bool:
    top = decoding.head(_uses_files(source)[0], source.options.encoding)[:10]
    return any(all(name in line.lower() for name in (*_NEEDED, "\t")) for line in top)


def _rows(
    file: file_tree.File, source: Source, needed: tuple[str, ...]
) -> Iterator[tuple[str, dict[str, Any]]]:
    table = open_table(file, source, quotes=False)
    keys = {column: name_key(column) for column in table.columns}
    absent = [name for name in needed if name not in keys.values()]
    if absent:
        raise InputError(f"{file.name} lacks the DWUG columns {listing(absent)}. Check `format`.")
    return ((where, {keys[k]: v for k, v in row.items()}) for where, row in table.rows)


def _labels(uses: file_tree.File, word: str, source: Source) -> dict[str | None, str | None]:
    name = f"clusters/opt/{word}{uses.suffix}"
    names = [f"clusters/opt/{word}{suffix}" for suffix in (".csv", ".tsv")]
    endings = tuple(map(name_key, names))
    found = [file for file in source.files if name_key(file.inner).endswith(endings)]
    if len(found) > 1:
        found = [file for file in found if file.inner.parents[2] in uses.inner.parents]
    if not found and uses.path is not None and uses.path.resolve().parent.name == word:
        root = uses.path.resolve().parent.parent.parent
        found = [file_tree.on_disk(root / path, path) for path in names if (root / path).is_file()]
    if not found:
        source.log.note(f"There is no {name}, so that word has no labels.")
        return {}
    rows = (row for _, row in _rows(found[0], source, ("identifier", "cluster")))
    return {as_name(row.get("identifier")): as_name(row.get("cluster")) for row in rows}


def _read(source: Source) -> Iterator[Document]:
    for file in _uses_files(source):
        labels: dict[str, dict[str | None, str | None]] = {}
        for where, row in _rows(file, source, _NEEDED):
            word, identifier = as_name(row.get("lemma")), as_name(row.get("identifier"))
            wording = sliced(str(row.get("context", "")), str(row.get("indexes_target_token")))
            tokens = _tokens(row)
            if tokens and wording and tokens[1][0][0] not in wording[1]:
                wording = wording if wording[1] in tokens[1][0][0] else None
            use_tokens = tokens and (source.options.tokenizer is None or not wording)
            if word is None or not (tokens or wording):
                source.log.skip("row", "whose indexes do not mark a word", where)
                continue
            if word not in labels:
                labels[word] = _labels(file, word, source)
            label = labels[word].get(identifier)
            yield Document(
                where,
                date=row.get("date"),
                period=as_name(row.get("grouping")),
                id=identifier and re.sub(r"(?<=\.txt)-\d+-\d+$", "", identifier),
                label=None if label == "-1" else label,
                extra={"identifier": identifier, "grouping": row.get("grouping")},
                marked=tokens if use_tokens else wording,
                headword=word,
                wording=wording,
            )


def _tokens(row: dict[str, Any]) -> tuple[list[Token], list[Token], list[Token]] | None:
    lemmas = str(row.get("context_lemmatized") or "").strip(" ").split(" ")
    index = as_name(row.get("indexes_target_token_tokenized")) or ""
    if not index.isdecimal() or not any(lemmas) or int(index) >= len(lemmas):
        return None
    forms = str(row.get("context_tokenized") or "").strip(" ").split(" ")
    tags = str(row.get("context_pos") or "").strip(" ").split(" ")
    if any(forms) and len(forms) != len(lemmas):
        return None
    known_tags = [tag or None for tag in tags] if len(tags) == len(lemmas) else [None] * len(lemmas)
    tokens = list[Token](zip(forms if any(forms) else lemmas, lemmas, known_tags, strict=True))
    hit = int(index)
    return tokens[:hit], tokens[hit : hit + 1], tokens[hit + 1 :]


FORMAT = Format("DWUG uses", _recognises, _read, marks_hits=True)
