"""The saved fit: one netCDF file, laid out as docs/reference.md describes."""

import dataclasses
import io
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
import xarray as xr

from disc_jax.analysis.diagnostics import Diagnostics
from disc_jax.analysis.judgements import SET_ASIDE, UNANSWERED, Answer, Judgements
from disc_jax.analysis.labelled_arrays import PREVALENCE_AXES
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.record import Carried, Correction, Record
from disc_jax.analysis.senses.shaping import regrouped
from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets import as_json
from disc_jax.corpus.snippets.embeddings import NearWords
from disc_jax.errors import InputError
from disc_jax.files import replacing
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.chains.runner import Paused
from disc_jax.inference.request import Settings
from disc_jax.inference.search.modes import Mode
from disc_jax.models import MODELS
from disc_jax.models.earlier_context_disc import FIT_AGAIN, EarlierContextDiSC
from disc_jax.posterior import saved_trends
from disc_jax.samplers.registry import SAMPLERS

FORMAT = "disc-jax fit"
VERSION = 9
_EARLIER = {EarlierContextDiSC.__name__: EarlierContextDiSC}
_MODE_NUMBERS = ("starts", "log_likelihood", "predictive_fit", "standard_error")


def save(record: Record, path: str | os.PathLike[str]) -> None:
    model, sampler = type(record.model), type(record.sampler)
    if (MODELS | _EARLIER).get(model.__name__) is not model or SAMPLERS.get(
        sampler.name
    ) is not sampler:
        raise InputError(
            "Only fits with the package's own models and samplers can be saved, because a saved "
            "file holds no code. Keep the draws with fit.to_arviz().to_netcdf(path)."
        )
    dataset = xr.Dataset(
        _variables(record.groups, record), attrs={"format": FORMAT, "format_version": VERSION}
    )
    # Checksums turn a damaged byte into an error. Draws are noise, and would hardly compress.
    encoding = {
        name: {"fletcher32": True, "zlib": name == "description"}
        for name, values in dataset.variables.items()
        if values.ndim and values.size
    }
    # HDF5 crashes the process after a write that fails, so it never meets the disk.
    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        dataset.dump_to_store(xr.backends.H5NetCDFStore(file, mode="w"), encoding=encoding)
    with replacing(path) as scratch:
        scratch.write_bytes(content.getbuffer())


def read(path: str | os.PathLike[str]) -> Record:
    file = Path(path).expanduser()
    if not file.is_file():
        raise InputError(f"There is no file {file}. Give the path of a fit saved with fit.save.")
    try:
        with xr.open_dataset(file, engine="h5netcdf", decode_times=False) as dataset:
            _check_format(dataset.attrs, file)
            return _record(dataset.load())
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage surfaces as almost any error, from any layer
        raise InputError(
            f"{file} is damaged or is not a saved fit ({type(error).__name__}: {error}). "
            "Copy it again from its source, or run the fit again."
        ) from error


def _check_format(attributes: dict[Any, Any], file: Path) -> None:
    if attributes.get("format") != FORMAT:
        raise InputError(f"{file} is not a saved fit. Give a file written by fit.save.")
    if attributes["format_version"] > VERSION:
        raise InputError(
            f"{file} was saved by a newer disc-jax, in format {attributes['format_version']}, and "
            f"this one reads formats up to {VERSION}. Upgrade disc-jax to open it."
        )


def _variables(record: Record, shaped: Record) -> dict[str, Any]:
    """What the file holds: the groups' draws, from which the `shaped` senses are made again."""
    hyperparameters = {
        f.name: getattr(record.model, f.name) for f in dataclasses.fields(record.model)
    }
    vectors = hyperparameters.pop("vectors", None)
    near = record.data.near_words
    description = {
        "data": as_json.to_record(record.data),
        "model": {"name": type(record.model).__name__, **hyperparameters},
        "sampler": {"name": record.sampler.name, **dataclasses.asdict(record.sampler)},
        "settings": dataclasses.asdict(record.settings),
        "senses": record.senses,
        "mode": record.mode,
        "modes": [{name: getattr(mode, name) for name in _MODE_NUMBERS} for mode in record.modes],
        "diagnostics": dataclasses.asdict(record.diagnostics),
        "versions": record.versions,
        "seeds": record.bound.seeds,
        "definitions": record.bound.definitions,
        "vector_words": list(vectors or ()),
        "notes": record.notes,
        "comparison": record.comparison,
        "choice_warnings": record.choice_warnings,
        "spread": record.spread,
        "merged": shaped.unmerged and {"senses": shaped.senses, "into": shaped.merged_into},
        "near_words": near and near.words,
        "merged_by_rule": shaped.merged_by_rule,
        "correction_warnings": shaped.correction.warnings if shaped.correction else (),
        "paused": [(c.layout, c.key.tolist(), c.iterations) for c in record.paused],
    }
    description["correction_seed"] = shaped.trend_seed
    description["trends"], of_trends = saved_trends.described(shaped)
    if isinstance(shaped, Learned):
        description["learned"] = {"is_skewed": shaped.is_skewed}
    description["judgements"] = shaped.given and dataclasses.asdict(shaped.given)
    description["carried"] = record.carried and record.carried[1:]
    variables: dict[str, Any] = {
        "description": ("byte", np.frombuffer(json.dumps(description).encode(), np.uint8)),
        "kept_draw": ("kept_draw", record.kept_draws),
        "sense_probability": (("snippet", "sense"), record.sense_probability),
    }
    if shaped.correction is not None:
        variables["correction.labels"] = ("snippet", shaped.correction.labels)
        corrected_axes = ("corrected_draw", "genre", "period", "corrected_sense")
        variables["correction.shares"] = (corrected_axes, shaped.correction.shares)
    if isinstance(shaped, Learned):
        variables["learned.dated"] = (("snippet", "choice"), shaped.dated)
        variables["learned.undated"] = (("snippet", "choice"), shaped.undated)
    if record.carried is not None:
        variables["carried"] = (("snippet", "carried_choice"), record.carried.scores)
    if near is not None:
        variables["near_words.values"] = (("near_token", "near_axis"), near.values)
        variables["near_words.axes"] = (("near_axis", "near_dimension"), near.axes)
    if record.paused:
        variables["state"] = (("chain", "state_byte"), np.stack([c.state for c in record.paused]))
    if vectors:
        variables["vectors"] = (("vector_word", "dimension"), np.array(list(vectors.values())))
    if record.data.embeddings is not None:
        variables["embeddings"] = (("snippet", "embedding"), record.data.embeddings)
    if record.bound.defined is not None:
        variables["defined"] = (("text_kind", "defined_sense", "embedding"), record.bound.defined)
    if record.bound.known is not None:
        variables["known_sense"] = ("snippet", record.bound.known)
    for kind, basis in record.bound.bases.items():
        for name, values in basis.items():
            key = f"basis.{kind}.{name}"
            variables[key] = ([f"{key}_{axis}" for axis in range(values.ndim)], values)
    for name, values in record.series.items():
        axes: tuple[str, ...] = PREVALENCE_AXES if name == "prevalence" else ()
        variables[f"draws.{name}"] = (("chain", "draw", *axes), values)
    for name, values in record.parameters.items():
        variables[f"parameters.{name}"] = (("chain", "kept_draw", *record.model.axes[name]), values)
    for number, mode in enumerate(record.modes, start=1):
        prefix = f"mode{number}"
        variables[f"{prefix}.sense_probability"] = (("snippet", "sense"), mode.sense_probability)
        variables[f"{prefix}.top_words"] = (("sense", "rank"), mode.top_words)
        for name, values in mode.positions.items():
            axes = (f"{prefix}_start", *record.model.axes[name])
            variables[f"{prefix}.positions.{name}"] = (axes, values)
    return variables | of_trends


def _record(dataset: xr.Dataset) -> Record:
    saved = json.loads(dataset["description"].to_numpy().tobytes())
    record = _without_trends(dataset, saved)
    record.trends.update(saved_trends.restored(record, saved.get("trends", ()), dataset))
    return record


def _without_trends(dataset: xr.Dataset, saved: dict[str, Any]) -> Record:
    def group(prefix: str, order: Iterable[str] = ()) -> dict[str, np.ndarray]:
        found = (str(name) for name in dataset if str(name).startswith(f"{prefix}."))
        names = order or [name.removeprefix(f"{prefix}.") for name in found]
        return {name: dataset[f"{prefix}.{name}"].to_numpy() for name in names}

    if dataset.attrs["format_version"] == 1:
        saved = _from_format_1(saved)
    if dataset.attrs["format_version"] <= 2:
        saved = _from_format_2(saved)
    if dataset.attrs["format_version"] <= 4:
        saved = _from_format_4(saved)
    if dataset.attrs["format_version"] <= 5:
        saved = _from_format_5(saved)
    if "vectors" in dataset:
        pairs = zip(saved["vector_words"], dataset["vectors"].to_numpy(), strict=True)
        saved["model"]["vectors"] = dict(pairs)
    model = (MODELS | _EARLIER)[saved["model"].pop("name")](**saved["model"])
    optional = ("known_sense", "embeddings", "defined")
    known, embeddings, defined = (dataset[n].to_numpy() if n in dataset else None for n in optional)
    data = Snippets(**as_json.fields_of(saved["data"]), embeddings=embeddings)
    if near := group("near_words"):
        data = dataclasses.replace(data, near_words=NearWords(tuple(saved["near_words"]), **near))
    bases = {kind.name: group(f"basis.{kind.name}") for kind in model.evidence}
    modes = tuple(
        Mode(
            **numbers,
            sense_probability=dataset[f"mode{number}.sense_probability"].to_numpy(),
            top_words=dataset[f"mode{number}.top_words"].to_numpy(),
            positions=group(f"mode{number}.positions", model.axes),
        )
        for number, numbers in enumerate(saved["modes"], start=1)
    )
    seeds, texts = (tuple(map(tuple, saved.get(name, ()))) for name in ("seeds", "definitions"))
    warnings = tuple(saved["diagnostics"].pop("warnings"))
    record = Record(
        bound=BoundModel(model, data, known, seeds, bases, texts, defined),
        sampler=SAMPLERS[saved["sampler"].pop("name")](**saved["sampler"]),
        settings=Settings(**saved["settings"]),
        senses=tuple(saved["senses"]),
        series=group("draws"),
        parameters=group("parameters", model.axes),
        kept_draws=dataset["kept_draw"].to_numpy(),
        sense_probability=dataset["sense_probability"].to_numpy(),
        modes=modes,
        mode=saved["mode"],
        diagnostics=Diagnostics(**saved["diagnostics"], warnings=warnings),
        versions=saved["versions"],
        spread=saved["spread"],
        notes=tuple(saved["notes"]),
        comparison=tuple(saved["comparison"]),
        choice_warnings=tuple(saved["choice_warnings"]),
        paused=tuple(
            Paused(layout, dataset["state"][chain].to_numpy(), np.array(key, np.uint32), done)
            for chain, (layout, key, done) in enumerate(saved["paused"])
        ),
    )
    if record.began_again:
        record = record.with_warnings()
    if carried := saved.get("carried"):
        scores = dataset["carried"].to_numpy()
        record = dataclasses.replace(record, carried=Carried(scores, carried[0], tuple(carried[1])))
    given = Judgements.from_json(saved["judgements"]) if saved.get("judgements") else None
    if learned := saved.get("learned"):
        arrays = group("correction")
        return Learned.of_judgements(
            record,
            given or _judgements_of_format_8(saved, arrays["labels"]),
            shares=arrays["shares"],
            warnings=tuple(saved["correction_warnings"]),
            is_skewed=learned["is_skewed"],
            **group("learned"),
        )
    if saved["merged"]:
        record = regrouped(record, saved["merged"]["senses"], saved["merged"]["into"])
    if arrays := group("correction"):
        doubts, seed = tuple(saved["correction_warnings"]), saved.get("correction_seed", 0)
        correction = Correction(**arrays, warnings=doubts, seed=seed)
        record = dataclasses.replace(record, correction=correction).with_warnings()
    return dataclasses.replace(record, merged_by_rule=saved["merged_by_rule"], given=given)


def _judgements_of_format_8(saved: dict[str, Any], labels: np.ndarray) -> Judgements:
    """Migrate a learned fit of formats 7 and 8, which held one reader's choices as numbers."""
    senses, learned = tuple(saved["merged"]["senses"]), saved["learned"]
    names = dict(enumerate((*senses, SET_ASIDE)))
    rows = np.flatnonzero(labels != UNANSWERED).tolist()
    return Judgements(
        len(labels),
        senses,
        tuple(map(names.get, learned["of_group"])),
        tuple(map(tuple, learned["merges"])),
        tuple(Answer(row, names.get(labels[row])) for row in rows),
        purpose="learn",
    )


def _from_format_1(saved: dict[str, Any]) -> dict[str, Any]:
    """Migrate format 1, which ranked modes by log-likelihood, and had no guidance but labels."""
    modes = [mode | {"predictive_fit": mode["log_likelihood"]} for mode in saved["modes"]]
    return saved | {"modes": modes, "seeds": [], "notes": [], "comparison": []}


def _from_format_2(saved: dict[str, Any]) -> dict[str, Any]:
    """Migrate format 2, which kept no chain's state, and whose sampler kept no momentum."""
    sampler = saved["sampler"]
    if sampler["name"] == "joint-hmc":
        sampler = sampler | {"persistence": 0}
    return saved | {"sampler": sampler, "paused": [], "choice_warnings": []}


def _from_format_4(saved: dict[str, Any]) -> dict[str, Any]:
    """Migrate format 4, which had no merged senses, and told the spread only in a warning."""
    blend = any("settled on different" in text for text in saved["diagnostics"]["warnings"])
    return saved | {"merged": None, "merged_by_rule": False, "spread": float(blend)}


def _from_format_5(saved: dict[str, Any]) -> dict[str, Any]:
    """Migrate format 5, whose ContextDiSC was another model."""
    if saved["model"]["name"] != "ContextDiSC":
        return saved
    checks = saved["diagnostics"] | {"warnings": [FIT_AGAIN, *saved["diagnostics"]["warnings"]]}
    model = saved["model"] | {"name": EarlierContextDiSC.__name__}
    return saved | {"model": model, "diagnostics": checks}
