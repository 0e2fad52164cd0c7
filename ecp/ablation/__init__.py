"""Compare strategies on paired seeds, and sum the runs up in a table."""

from ecp.ablation.experiment import ablate
from ecp.ablation.results import Ablation
from ecp.ablation.runs import Run
from ecp.ablation.summary import Summary
from ecp.ablation.toggles import variants

__all__ = ["Ablation", "Run", "Summary", "ablate", "variants"]
