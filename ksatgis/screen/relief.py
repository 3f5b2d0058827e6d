"""What the lie of the land does to a tile's cells: how steep they are, and whether runoff gets to them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter

from ksatgis.arrays import Bools, Floats
from ksatgis.corridor import Bounds, Corridor
from ksatgis.corridor.earthworks import Drainage
from ksatgis.corridor.terrain import Slopes
from ksatgis.screen.placing import Placed
from ksatgis.surface import TileValues

# On lidar, one cell's slope scatters about that of its side slope by up to this.
_SCATTER_PERCENT = 12.0
# A cell this near to an embankment has some of the side slope in its own.
_TOE_M = 1.5


@dataclass(frozen=True)
class Lie:
    """One value for each cell. The slope is NaN where nothing shows it."""

    slope_percent: Floats
    on_side_slope: Bools
    is_cut_off: Bools


@dataclass(frozen=True)
class Relief:
    """The terrain around one tile."""

    ground: Slopes | None
    design: Slopes | None
    drainage: Drainage | None

    @classmethod
    def around(cls, corridor: Corridor, drainage: Drainage | None, bounds: Bounds) -> "Relief":
        """``drainage`` holds the stretches of road that the tile's cells are nearest to."""
        terrain = corridor.earthworks.terrain
        surfaces = [] if terrain is None else terrain.surfaces
        ground, design, *_ = [
            *(each.slopes(bounds, corridor.grid.cell_size_m) for each in surfaces),
            None,
            None,
        ]
        return cls(ground, design, drainage)

    def lie(self, values: TileValues, placed: Placed, metres_per_unit: float) -> Lie:
        ground, design = (
            np.full(len(values.x), np.nan, np.float32)
            if each is None
            else each.slope_percent(values.x, values.y)
            for each in (self.ground, self.design)
        )
        measured = np.where(np.isnan(design), ground, design)
        # The DEM shows the ground that such fill will bury.
        is_undrawn = values.is_proposed & np.isnan(design)
        # A slope that was fitted to a whole face, or given, is surer than one cell's.
        built = values.built_slope_percent
        is_steeper = (measured > built + _SCATTER_PERCENT) & ~is_undrawn
        on_side_slope = (values.embankment >= 0) & ~(is_undrawn & np.isnan(built))

        is_cut_off = np.zeros(len(values.x), bool)
        if self.drainage is not None and np.isfinite(self.drainage.reach_m).any():
            route, station_m, offset_m = placed
            is_cut_off = (np.abs(offset_m) > self.drainage.reach_at(route, station_m, offset_m)) & ~is_undrawn
        slope_percent = np.where(np.isnan(built) | is_steeper, measured, built)
        if (shown := on_side_slope & ~is_undrawn).any():
            slope_percent = _without_toes(slope_percent, shown, values, metres_per_unit)
        return Lie(slope_percent, on_side_slope, is_cut_off)


def _without_toes(
    slope_percent: Floats, on_fill: Bools, values: TileValues, metres_per_unit: float
) -> Floats:
    """A cell just outside a toe measures some of the side slope, so it takes that of the ground beyond."""
    size = 2 * math.ceil(_TOE_M / (values.window.cell_size * metres_per_unit)) + 1
    is_near = maximum_filter(values.image(on_fill), size).take(values.places)
    away_percent = values.image(np.fmax(slope_percent, 0) * ~is_near)
    beyond_percent = maximum_filter(away_percent, size).take(values.places)
    return np.where(is_near & ~on_fill, np.minimum(slope_percent, beyond_percent), slope_percent)
