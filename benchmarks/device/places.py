"""The two places where work runs: the CPU, and the device that is being tried."""

import contextlib
import os
from collections.abc import Iterator
from unittest import mock

import jax

from benchmarks.machine import processor
from disc_jax import hardware


def described() -> str:
    device = jax.devices()[0]
    if device.platform == "cpu":
        return f"NO ACCELERATOR: an accelerator's code on the CPU ({processor()})"
    return f"{device.platform} ({device.device_kind})"


@contextlib.contextmanager
def on_cpu() -> Iterator[None]:
    """As a user's CPU would run, but with encoders in float32, so that their vectors are exact."""
    exact = mock.patch.dict(os.environ, DISC_JAX_FLOAT32="1")
    unpretended = mock.patch.object(hardware, "platform", lambda: "cpu")
    with jax.default_device(jax.devices("cpu")[0]), exact, unpretended:
        yield


@contextlib.contextmanager
def on_device() -> Iterator[None]:
    """With no accelerator, the package is told that it has one, and so takes the same paths."""
    pretended = mock.patch.object(hardware, "platform", lambda: "gpu")
    with pretended if jax.default_backend() == "cpu" else contextlib.nullcontext():
        yield
