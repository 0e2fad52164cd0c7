"""A `method` for `scipy.optimize.minimize`."""

from ecp.errors import require

require("scipy.optimize", extra="scipy")

from ecp.integrations.scipy._constraints import Expensive  # noqa: E402
from ecp.integrations.scipy._method import method  # noqa: E402

__all__ = ["Expensive", "method"]
