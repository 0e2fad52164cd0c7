"""A sampler for Optuna."""

from ecp.errors import require

require("optuna", extra="optuna")

from ecp.integrations.optuna._sampler import ECPSampler  # noqa: E402

__all__ = ["ECPSampler"]
