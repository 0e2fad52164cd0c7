"""A generator in the `gest-api` standard, which libEnsemble, Xopt and Optimas share."""

from ecp.errors import require

require("gest_api", extra="gest")

from ecp.integrations.gest._generator import ECPGenerator  # noqa: E402

__all__ = ["ECPGenerator"]
