"""The terms of a trend's predictor. To add one, write its file and list it here."""

from disc_jax.models.trend.terms.adjustments import ADJUSTMENTS
from disc_jax.models.trend.terms.curve import CURVE
from disc_jax.models.trend.terms.groups import GROUP_CURVES, GROUPS
from disc_jax.models.trend.terms.level import LEVEL
from disc_jax.models.trend.terms.line import LINE

TERMS = (LINE, CURVE, GROUP_CURVES, GROUPS, ADJUSTMENTS, LEVEL)
