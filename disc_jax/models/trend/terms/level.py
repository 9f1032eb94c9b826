"""How far each sense stands from its overall share, everywhere alike."""

import numpy as np

from disc_jax.models.trend.terms.base import Term

LEVEL = Term("level", lambda rows: np.ones((len(rows.time), 1)), sd=1.5)
