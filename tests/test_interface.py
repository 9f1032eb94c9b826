"""The public interface is permanent: every line of interface.txt must stay true.

After adding to it, run `python -m tests.test_interface` to record the additions.
"""

import dataclasses
import inspect
import operator
import re
from pathlib import Path

import pytest
import typer.main

import disc_jax as dj
from disc_jax.cli import app

RECORD = Path(__file__).with_name("interface.txt")
# The other members of models and samplers are how the package's own parts work together.
MODEL = {"name", "numpyro_model", "prior", "from_ratios"}
SAMPLER = {"name", "exact", "numpyro_kernel"}
TIMELINE = ("names", "edges")
MADE_BY_FUNCTIONS = (
    dj.Snippets,
    dj.Fit,
    dj.Trend,
    dj.Comparison,
    dj.Diagnostics,
    dj.Score,
    dj.Simulation,
)


def arguments(name, function):
    """A line for each argument, so that a new one changes no old line."""
    yield name
    parameters = (p for p in inspect.signature(function).parameters.values() if p.name != "self")
    for place, p in enumerate(parameters):
        how = {p.POSITIONAL_OR_KEYWORD: f"{place}: ", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        default = round(p.default, 6) if isinstance(p.default, float) else p.default
        yield f"{name}({how}{p.name}{'' if default is p.empty else f'={default!r}'})"


def members(name, kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    if kind in MADE_BY_FUNCTIONS or kind is dj.Vectors:
        public = {*fields, *vars(kind)}
    else:
        public = SAMPLER if issubclass(kind, dj.samplers.Sampler) else MODEL
        public = {member for member in public if hasattr(kind, member)}
    if kind not in MADE_BY_FUNCTIONS:
        yield from arguments(name, kind)
    for member in sorted(m for m in public if not m.startswith("_")):
        value = getattr(kind, member, None)
        full = f"{name}.{member}"
        yield from arguments(full, value) if callable(value) else [full]


def interface():
    for prefix, module in ("", dj), ("datasets.", dj.datasets), ("samplers.", dj.samplers):
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isclass(value) and not issubclass(value, Exception):
                yield from members(prefix + name, value)
            elif inspect.isfunction(value):
                yield from arguments(prefix + name, value)
            else:
                yield prefix + name
    timeline = dj.Snippets.from_tokens([["word"]], time=1900).timeline
    yield from (f"Snippets.timeline.{name}" for name in TIMELINE if hasattr(timeline, name))
    yield from arguments("Snippets.timeline.locate", timeline.locate)
    yield from arguments("reading option", dj.corpus.options.Options)
    for name, command in typer.main.get_command(app).commands.items():
        for p in command.params:
            default = "" if p.default is None else f" = {p.default}"
            yield f"disc-jax {name} {'/'.join([*p.opts, *p.secondary_opts])}{default}"


@pytest.mark.quick
def test_the_interface_is_the_recorded_one():
    recorded, now = set(RECORD.read_text("utf-8").splitlines()), set(interface())
    assert recorded - now == set(), "a released name, position or default has changed"
    assert now - recorded == set(), "record these additions, as this file's first lines say"


def undescribed(function):
    """What its docstring leaves out. An argument stands in backticks, or heads a line of Args."""
    text = inspect.getdoc(function) or ""
    said = re.findall(r"`(\w+)", text) + ", ".join(re.findall(r"(?m)^ +([\w, ]+):", text)).split(
        ", "
    )
    names = inspect.signature(function).parameters if inspect.isroutine(function) else ()
    return [name for name in names if name not in ("self", *said)] if text else ["its job"]


def test_every_public_function_says_its_job_and_its_arguments():
    missing = {}
    for name in filter(re.compile(r"(?!Snippets.timeline.)[\w.]+").fullmatch, interface()):
        try:
            value = operator.attrgetter(name)(dj)
        except AttributeError:  # a dataclass's field
            continue
        if inspect.isroutine(value) or isinstance(value, type | property):
            missing[name] = undescribed(getattr(value, "fget", getattr(value, "func", value)))
    assert {name: left for name, left in missing.items() if left} == {}


if __name__ == "__main__":
    lines = {*RECORD.read_text("utf-8").splitlines(), *interface()}
    RECORD.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")
