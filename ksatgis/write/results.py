"""Everything that a run found out."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ksatgis.corridor import Corridor
from ksatgis.findings import Findings
from ksatgis.profile import Profiles
from ksatgis.read.project import Project
from ksatgis.read.site import Site
from ksatgis.screen import Screening
from ksatgis.settings import Settings
from ksatgis.surface import Surface


@dataclass(frozen=True)
class Logged:
    """What is known before the map is fitted. ``folder`` is where the writers write."""

    folder: Path
    project: Project
    settings: Settings
    profiles: Profiles
    corridor: Corridor
    design_rates: pd.DataFrame

    @property
    def site(self) -> Site:
        return self.corridor.earthworks.site


@dataclass(frozen=True)
class Results(Logged):
    """All that the writers work from. The folder already holds the rasters."""

    surface: Surface
    screening: Screening
    findings: Findings
