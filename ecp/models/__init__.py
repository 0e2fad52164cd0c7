"""Models: points and outputs in; predictions, gradients and errors out.

They know nothing of goals or searches.

| model | is for |
| --- | --- |
| `Model` | many responses around one place, to full precision, with derivatives |
| `WarpedModel` | the same, with each response on the scale that suits it |
| `GlobalModel` | the whole space, roughly, with a length scale for each axis |
| `Classifier` | where an evaluation is likely to succeed |
"""

from ecp.models.classifier import Classifier
from ecp.models.frame import Frame
from ecp.models.global_model import GlobalModel
from ecp.models.kernel import Kernel
from ecp.models.model import Model
from ecp.models.process import Prior
from ecp.models.warped import WarpedModel

__all__ = ["Classifier", "Frame", "GlobalModel", "Kernel", "Model", "Prior", "WarpedModel"]
