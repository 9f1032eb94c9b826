"""The predictor: a sum of terms, and an offset for each unit and each text.

    predictor[cell] = Σ_term spread[term] · columns[cell] · coefficient + Σ spread · offset[cell]

A *cell* holds rows that stand in one place. A model may want several predictors over the same
cells, which are its *layers*. The sites are standard normal, and are scaled by their *spread*.
"""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro.distributions import HalfNormal, Normal

from disc_jax.models.counts import UNCHECKED, Sites, bucket, product, spread_over
from disc_jax.models.trend.terms import TERMS
from disc_jax.models.trend.terms.base import Rows, Term

_STATIC = {"static": True}
# Below these sizes, compiling costs far more than sampling, so all such data are padded alike.
FEWEST_CELLS, _FEWEST_OWNERS = 256, 128
_OFFSET_SD = 1.5  # of the half-normal prior on their spread


class Places(NamedTuple):
    """Rows, and whom each belongs to."""

    rows: Rows
    owners: Mapping[str, np.ndarray]  # [row] codes for each kind of offset, each within the last

    def take(self, rows: np.ndarray) -> "Places":
        return Places(self.rows.take(rows), {name: v[rows] for name, v in self.owners.items()})

    def cells(self) -> np.ndarray:
        """A code for each row, which is the same for rows that the predictor cannot tell apart."""
        keys = np.column_stack([*self.owners.values(), *self.rows])
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Design:
    """A *part* is a term whose spread is learned, or a kind of offset."""

    columns: Any  # [cell, column]: the learned terms', and then the others'
    owners: tuple[Any, ...]  # [cell] for each kind of offset
    spread_sd: Any  # [part, layer]
    layer_sd: Any  # [layer]
    learned: tuple[tuple[str, int], ...] = dataclasses.field(metadata=_STATIC)  # with their widths
    offsets: tuple[tuple[str, int], ...] = dataclasses.field(metadata=_STATIC)  # with their numbers

    @classmethod
    def of(cls, cells: Places, layer_sd: Sequence[float]) -> "Design":
        """`layer_sd` scales every prior of a layer."""
        learned = [(term, width) for term, width in terms_of(cells.rows) if term.is_learned]
        spread_sd = [term.sd for term, _ in learned] + [_OFFSET_SD] * len(cells.owners)
        return cls(
            columns_of(cells.rows),
            tuple(owner.astype(np.int32) for owner in cells.owners.values()),
            np.outer(spread_sd, layer_sd),
            np.array(layer_sd),
            tuple((term.name, width) for term, width in learned),
            tuple((name, int(owner.max()) + 1) for name, owner in cells.owners.items()),
        )

    @property
    def parts(self) -> list[str]:
        return [name for name, _ in (*self.learned, *self.offsets)]

    def padded(self) -> "Design":
        """In one of a few sizes, so that similar data share compiled code."""
        spare = bucket(max(len(self.columns), FEWEST_CELLS)) - len(self.columns)
        offsets = tuple((name, bucket(max(n, _FEWEST_OWNERS))) for name, n in self.offsets)
        pairs = zip(self.owners, offsets, strict=True)
        return dataclasses.replace(
            self,
            columns=np.pad(self.columns, [(0, spare), (0, 0)]),
            owners=tuple(np.r_[owner, spread_over(room, spare)] for owner, (_, room) in pairs),
            offsets=offsets,
        )


def terms_of(rows: Rows) -> list[tuple[Term, int]]:
    """The terms that apply, with their widths, in the order of the columns."""
    first = rows.take(np.arange(1))
    widths = [(term, term.columns(first).shape[1]) for term in TERMS]
    return sorted((each for each in widths if each[1]), key=lambda each: not each[0].is_learned)


def columns_of(rows: Rows) -> np.ndarray:
    """[row, column]. Where a term's sd is not learned, it is in the columns."""
    scaled = (t.columns(rows) * (1 if t.is_learned else t.sd) for t, _ in terms_of(rows))
    return np.concatenate([*scaled], axis=1)


def prior(design: Design, outputs: int) -> Sites:
    shape = (len(design.layer_sd), outputs)
    sites = {"spread": numpyro.sample("spread", HalfNormal(design.spread_sd).to_event(2))}
    for name, size in (("coefficient", design.columns.shape[1]), *design.offsets):
        sites[name] = numpyro.sample(name, Normal().expand([size, *shape]).to_event(3))
    return sites


def coefficients(design: Design, sites: Sites, xp: Any = jnp) -> Any:
    """[..., column, layer, output], at their true size."""
    spread, widths = sites["spread"], [width for _, width in design.learned]
    widths.append(design.columns.shape[1] - sum(widths))
    sds = [spread[..., part, None, :] for part in range(len(design.learned))] + [design.layer_sd]
    batch, layers = spread.shape[:-2], spread.shape[-1]
    each = [xp.broadcast_to(sd, (*batch, n, layers)) for sd, n in zip(sds, widths, strict=True)]
    return xp.concatenate(each, axis=-2)[..., None] * sites["coefficient"]


def summed(columns: Any, values: Any) -> Any:
    """[..., row, layer, output], from [row, column] and [..., column, layer, output]."""
    flat = product(columns, values.reshape(*values.shape[:-2], -1))
    return flat.reshape(*flat.shape[:-1], *values.shape[-2:])


def parts_of_predictor(design: Design, sites: Sites, xp: Any = jnp) -> tuple[Any, Any]:
    """The sum of the terms and that of the offsets, each [cell, layer, output], for one draw."""
    terms = summed(design.columns, coefficients(design, sites, xp))
    offsets = xp.zeros_like(terms)
    for (name, _), owner in zip(design.offsets, design.owners, strict=True):
        scaled = sites["spread"][design.parts.index(name), :, None] * sites[name]
        offsets += scaled[owner] if xp is np else jnp.asarray(scaled).at[owner].get(**UNCHECKED)
    return terms, offsets
