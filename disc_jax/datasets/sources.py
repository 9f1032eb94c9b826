"""Where the published files are, and how they are fetched and checked."""

import hashlib
import os
import zipfile
from dataclasses import dataclass
from pathlib import Path

from disc_jax.caches import cache_folder, download
from disc_jax.errors import InputError

_AUTHORS = "https://raw.githubusercontent.com/schyanzafar"
_EDISC_FILES = f"{_AUTHORS}/EDiSC/76ceb852d0ec29c35d029730c35d60861bc048de/R%20files"
_EDISC = f"{_EDISC_FILES}/Data%20extraction%20and%20snippets"
_VECTORS = f"{_EDISC_FILES}/Embeddings/word%20vectors"
_DISC_ZIP = f"{_AUTHORS}/DiSC/5be09c476dd13f834cc7311c24fc23bb65b069ca/R_files.zip"
_DISC_ZIP_SHA256 = "0b489ca73c20184c2573b81aa0a10d4971e00dd26cdca5a07625827163bbfb35"


@dataclass(frozen=True)
class Source:
    sha256: str
    url: str
    zip_member: str | None = None
    zip_sha256: str | None = None


SOURCES = {
    "bank.RData": Source(
        "9f3a2cb6981ff5c410da4017e665dd2b97ae4f0e142acc147b5ffebb0d8377e3",
        f"{_EDISC}/bank_snippets.words.RData",
    ),
    "kosmos.RData": Source(
        "7a57f3efdb44d4d72dc68528e773825c84fd59231c472b38bd02e1635b8a1de0",
        _DISC_ZIP,
        "Data extraction and snippets/kosmos (collocates only)/kosmos_snippets.RData",
        _DISC_ZIP_SHA256,
    ),
    "kosmos_all.RData": Source(
        "eb67fad1faa2051e990c682d3a6b19da867c00ce2ee4c94c400057053050d771",
        _DISC_ZIP,
        "Data extraction and snippets/kosmos (including non-collocates)/kosmos_snippets.RData",
        _DISC_ZIP_SHA256,
    ),
    "kosmos_2024.RData": Source(
        "08352c4726acef8e6f3abc2e1a9a7d267537a10647663d44e4f9c672f5437c92",
        f"{_EDISC}/kosmos_snippets.RData",
    ),
    "mus.RData": Source(
        "590ee6285640f5227263ad7cd23f9e6ca1c66a59ce8c889be21f73ef5a3025d7",
        f"{_EDISC}/mus_snippets.RData",
    ),
    "harmonia.RData": Source(
        "e53d7fd44f321b538620ac1d69d54bdf1f716a830fc61989b52e002a80e9205f",
        f"{_EDISC}/harmonia_snippets.RData",
    ),
    "greek_lemmas.csv": Source(
        "261c20a7864edcfee5ecd3713559c9d1568cfa07e94ac82c93c508afed8e4b26",
        f"{_EDISC}/lemmas.unique.csv",
    ),
    "bank_vectors_100.RData": Source(
        "51c2a9ef8adece2d00ac6c347375365912edecb33e9ab3998c0bd8184a4ca5ba",
        f"{_VECTORS}/bank/embeddings_dim_100.RData",
    ),
    "kosmos_2024_vectors_100.RData": Source(
        "58d5ebcfb0dae7eea2819b515ebd1ebed56026eeac33ef80c2c3f5d1f067a3e6",
        f"{_VECTORS}/kosmos/embeddings_dim_100.RData",
    ),
    "mus_vectors_100.RData": Source(
        "ee92c97f63077ef059f520c937d3699005dc1dc2551f6f859575ccb32101c9e2",
        f"{_VECTORS}/mus/embeddings_dim_100.RData",
    ),
    "harmonia_vectors_100.RData": Source(
        "7a3bd79b88691c348ac42a319c502956c4837155c94a854a95baf56e91b26589",
        f"{_VECTORS}/harmonia/embeddings_dim_100.RData",
    ),
}


def fetch(name: str) -> bytes:
    """A published file's content, from DISC_JAX_DATA or else from the cache or its address."""
    source = SOURCES[name]
    folder = os.environ.get("DISC_JAX_DATA")
    if not folder:
        return _checked(_download(name, source), source, source.url)
    path = Path(folder).expanduser() / name
    try:
        return _checked(path.read_bytes(), source, str(path))
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Put the file there, from {_origin(source)}, "
            "or unset DISC_JAX_DATA to have it downloaded."
        ) from error


def _download(name: str, source: Source) -> bytes:
    sha256 = source.zip_sha256 or source.sha256
    file = cache_folder() / "datasets" / (f"{sha256[:16]}.zip" if source.zip_member else name)
    try:
        cached = download(source.url, sha256, file)
        if source.zip_member is None:
            return cached.read_bytes()
        with zipfile.ZipFile(cached) as archive:
            return archive.read(source.zip_member)
    except (OSError, ValueError, KeyError, zipfile.BadZipFile) as error:
        raise InputError(
            f"Cannot download {name}: {error}\nTry again, or save {_origin(source)} as {name} "
            "in a folder, and set DISC_JAX_DATA to that folder."
        ) from error


def _origin(source: Source) -> str:
    return f"{source.zip_member!r} in {source.url}" if source.zip_member else source.url


def _checked(content: bytes, source: Source, where: str) -> bytes:
    if hashlib.sha256(content).hexdigest() != source.sha256:
        raise InputError(
            f"{where} is not the published file: its SHA-256 differs. Replace it with "
            f"{_origin(source)}. To open a file of your own, use read_snippets."
        )
    return content
