"""gridhealth for notebooks and scripts. These names are public; the package `pipeline` is not.

Importing this is quick: pandas and the rest are imported by the first call that needs them.
"""

from gridhealth._methods import diagnose, thermal_ageing
from gridhealth._project import Loaded, Project
from pipeline.errors import GridhealthError

__all__ = ["GridhealthError", "Loaded", "Project", "diagnose", "thermal_ageing"]
