"""Compilation, precision, and the path that a GPU takes."""

import functools
import gc
import weakref

import jax
import numpy as np
import pytest

import disc_jax as dj
from disc_jax import hardware
from disc_jax.inference import arviz_adapter, compiling
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.chains.loop import advance_together
from disc_jax.inference.options import prepare
from disc_jax.models import MODELS
from disc_jax.samplers.registry import SAMPLERS

MODEL = dj.DiSC(senses=2)
SHORT = {"starts": 2, "chains": 2, "warmup": 30, "draws": 40}
VECTORS = {f"w{n:02}": np.random.default_rng(n).normal(size=3) for n in range(1, 31)}
pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


def model_named(name, **options):
    return MODELS[name](2, **options, **({"vectors": VECTORS} if name == "EDiSC" else {}))


def standard_errors_apart(first, second):
    draws = [fit.draws("prevalence").to_numpy() for fit in (first, second)]
    errors = [own.std((0, 1)) / arviz_adapter.ess(own, "mean") ** 0.5 for own in draws]
    return np.abs((draws[0].mean((0, 1)) - draws[1].mean((0, 1))) / np.hypot(*errors)).max()


@pytest.mark.parametrize(
    "model", [MODEL, model_named("EDiSC", document_effect=True)], ids=["DiSC", "EDiSC"]
)
def test_a_second_fit_of_similar_size_compiles_nothing(model, caplog):
    def compilations(snippets, words, **options):
        data = dj.simulate(MODEL, periods=3, snippets=snippets, words=words, seed=snippets).data
        caplog.clear()
        jax.config.update("jax_log_compiles", True)  # a `with` block would miss the threads
        try:
            dj.fit(data, model, **SHORT | options).summary()
        finally:
            jax.config.update("jax_log_compiles", False)
        return sum("Compiling" in record.message for record in caplog.records)

    compiling._program.cache_clear()  # or an earlier test may have compiled it
    assert compilations(60, 25) > 0
    assert compilations(70, 30, seed=1, warmup=20, draws=50, starts=3) == 0


def test_old_programs_are_let_go():
    def programs(sizes):
        return [weakref.ref(compiling.program(np.add, 1, like=np.zeros(n))) for n in sizes]

    [oldest] = programs([0])
    newer = programs(range(1, compiling._KEPT + 1))
    gc.collect()
    assert oldest() is None and all(program() is not None for program in newer)


@pytest.mark.quick
def test_float64_reaches_the_chains_and_agrees_with_float32(simulation, fitted):
    with hardware.float64(True):
        wide = dj.fit(simulation.data, MODEL, starts=2)
    assert (wide.draws("chi").dtype, fitted.draws("chi").dtype) == (np.float64, np.float32)
    assert wide.diagnostics.converged and standard_errors_apart(wide, fitted) < 4


def test_vectorized_chains_agree_with_threads(simulation, fitted):
    together = dj.fit(simulation.data, MODEL, starts=4, chain_method="vectorized")
    assert together.diagnostics.converged and standard_errors_apart(together, fitted) < 4
    assert not np.array_equal(*together.draws("prevalence")[:2])


def test_chains_are_vectorized_on_a_gpu_alone(simulation, monkeypatch):
    assert not prepare(simulation.data, MODEL).settings.vectorized
    monkeypatch.setattr(hardware, "platform", lambda: "gpu")
    assert prepare(simulation.data, MODEL).settings.vectorized
    with pytest.raises(dj.InputError, match="'vectorized'"):
        prepare(simulation.data, MODEL, chain_method="parallel")


PAIRS = [
    pytest.param(model, sampler(), id=f"{model.name}, {name}")
    for model in [
        *map(model_named, MODELS),
        *(model_named(name, document_effect=True) for name in ("EDiSC", "GASC")),
    ]
    for name, sampler in SAMPLERS.items()
    if not sampler().refusal(model)
]


@pytest.mark.slow
@pytest.mark.parametrize(("model", "sampler"), PAIRS)
def test_every_model_and_kernel_lowers_for_cuda(model, sampler, simulation):
    data = simulation.data.with_embeddings(np.random.default_rng(0).normal(size=(240, 3)))
    bound = BoundModel(model, model.view(data), seeds=((0,),))
    counts = bound.counts(pad=sampler.takes_padding)
    problem, coordinates = sampler.prepare(model, counts, 10), model.coordinates(counts)

    def two_chains(position, schedule, key):
        here = jax.tree.map(jax.numpy.asarray, (problem, counts))
        state = sampler.init(model, here[0], coordinates.to_sites(position)[0])
        run = functools.partial(advance_together, model, sampler, 2, *here, schedule)
        return jax.tree.leaves(run([state, state], [key, key]))

    arguments = np.zeros(coordinates.size, np.float32), np.ones(3, np.int32), np.ones(2, np.uint32)
    exported = jax.export.export(jax.jit(two_chains), platforms=["cuda"])(*arguments)
    assert exported.platforms == ("cuda",) and "callback" not in exported.mlir_module()
    products = [line for line in exported.mlir_module().splitlines() if "dot_general" in line]
    # NumPyro's own dot products of two vectors are no work for TF32.
    of_matrices = [
        line for line in products if "contracting_dims" in line and sampler.name != "nuts"
    ]
    assert all("HIGHEST" in line for line in of_matrices)
