"""`Fit`: summaries, diagnostics, scores and the saved file."""

from disc_jax.posterior.comparison import Comparison, compare
from disc_jax.posterior.diagnostics import Diagnostics
from disc_jax.posterior.fitting import fit
from disc_jax.posterior.result import Fit, load
from disc_jax.posterior.scoring import Score

__all__ = ["Comparison", "Diagnostics", "Fit", "Score", "compare", "fit", "load"]
