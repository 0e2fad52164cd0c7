"""Doors for other libraries. Each needs the extra of its name, and is imported by itself:

from ecp.integrations.scipy import method
from ecp.integrations.optuna import ECPSampler
from ecp.integrations.gest import ECPGenerator
"""
