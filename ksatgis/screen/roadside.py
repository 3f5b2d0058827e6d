"""The ground beside each segment, from the tiles' tallies.

Runoff leaves the pavement all along a segment, so a wide patch at one end does not make up for none at
the other. The width is therefore measured in slices, and a segment has the width that is there along
``segment_share`` of its length.
"""

import numpy as np
import shapely

from ksatgis.arrays import Bools, Floats, Ints
from ksatgis.corridor import Corridor
from ksatgis.corridor.obstacles import paved_width_m
from ksatgis.screen import criteria
from ksatgis.screen.tallies import Tallies
from ksatgis.screen.widths import ksat_needed_cm_s, width_needed_m
from ksatgis.settings import Settings
from ksatgis.tables import Reason

# These rest on the holes, and may be wrong. The other failures are surveyed.
SOIL_FAILURES = Reason.LOW_KSAT | Reason.GROUNDWATER | Reason.RESTRICTIVE
_TILTS_A_SEGMENT = 20
# A strip no wider than this many cells is measured on the area itself, at so many points across.
_FEW_CELLS, _POINTS_ACROSS = 4, 60


def roadside_reach_m(corridor: Corridor, settings: Settings) -> float:
    """How far from a route ground counts. A right of way counts as far out as slow ground could need it."""
    if not corridor.is_right_of_way:
        return settings.half_width_m
    paved_m = max(
        paved_width_m(route, np.array(route.widths_m)[:, 0], settings).max() for route in corridor.routes
    )
    slowest_cm_s = ksat_needed_cm_s(np.zeros(1), np.full(1, np.inf), settings) * (1 + 1e-9)
    drainage = corridor.earthworks.drainage
    share = 1 if drainage is not None and drainage.tilt.any() else settings.drained_share_percent / 100
    needed_m = width_needed_m(np.array([paved_m * share]), slowest_cm_s, settings)
    return float(np.fmax(settings.half_width_m, paved_m / 2 + needed_m[0] + 2 * corridor.grid.cell_size_m))


def _room_in_area_m(strips: Ints, paved_m: Floats, corridor: Corridor, cell_size_m: float) -> Floats:
    """How much of the first few cells' width beside the pavement truly lies in the mapped area."""
    route, from_m, to_m = corridor.slices.extent(strips // 2)
    step_m = (_FEW_CELLS + 1) * cell_size_m / _POINTS_ACROSS
    edge_m = paved_m[:, None] / 2 * (not corridor.routes[0].drawn)
    offsets_m = (edge_m + step_m * (np.arange(_POINTS_ACROSS) + 0.5)) * (2 * (strips[:, None] % 2) - 1)
    points = corridor.points_beside(route, (from_m + to_m)[:, None] / 2, offsets_m)
    return np.asarray(step_m * shapely.intersects_xy(corridor.area, *points.T).sum(axis=0))


class Roadside:
    """The tallies, grouped into strips (a slice's side) and segments."""

    def __init__(self, tallies: Tallies, corridor: Corridor, cell_size_m: float, settings: Settings) -> None:
        slices = corridor.slices
        self._tallies = tallies
        # Kinds of ground, as a choice among the tallies.
        self.suitable = tallies["reason"] == 0
        self.unpaved = tallies["reason"] & Reason.PAVEMENT == 0
        self.unfailed = tallies["reason"] & criteria.FAILURES == 0
        self.open = tallies["reason"] & (criteria.FAILURES & ~SOIL_FAILURES) == 0
        self.near_data = tallies["reason"] & Reason.FAR == 0
        self.usable = self.unfailed & self.near_data

        strips, self._strip = np.unique(tallies["strip"], return_inverse=True)
        keys = strips // 2 // slices.per_segment * 2 + strips % 2
        segments, self._segment_of_strip = np.unique(keys, return_inverse=True)
        self._segment = self._segment_of_strip[self._strip]
        self.route, self.from_m, self.to_m = slices.extent(
            segments // 2 * slices.per_segment, slices.per_segment
        )
        self.on_right = segments % 2 == 1

        route, from_m, to_m = slices.extent(strips // 2)
        self._length_m = np.maximum(to_m - from_m, 1e-6)
        paved_m = corridor.paved_width_m(route, (from_m + to_m) / 2, settings)
        self.paved_m = np.zeros(len(segments))
        np.maximum.at(self.paved_m, self._segment_of_strip, paved_m)
        shares = np.full((len(segments), 1), settings.drained_share_percent / 100)
        if (drainage := corridor.earthworks.drainage) is not None:
            stations_m = np.linspace(self.from_m, self.to_m, 2 * _TILTS_A_SEGMENT + 1, axis=1)[:, 1::2]
            toward = drainage.tilt[drainage.nearest(self.route[:, None], stations_m)]
            toward = np.where(self.on_right[:, None], toward, -toward)
            shares = np.where(toward == 0, shares, toward > 0)
        # Where the crossfall changes, the strip is sized for the heavier part, and areas go by the mean.
        heavy = np.percentile(shares, settings.segment_share_percent, axis=1, method="higher")
        self.drained_m = self.paved_m * heavy
        self.mean_drained_m = self.paved_m * shares.mean(axis=1)
        self._farthest_start_m = paved_m / 2 + settings.max_approach_m + cell_size_m / 2
        self._cell_width_m = self._cell_widths_m(cell_size_m)
        self._share = settings.segment_share_percent / 100
        self._most_width_m = np.full(len(strips), np.inf)
        # A cell counts whole though only its centre is inside, which could make room where there is none.
        widths_m = self._strip_widths_m(self.unpaved)
        narrow = (widths_m > 0) & (widths_m <= _FEW_CELLS * cell_size_m)
        self._most_width_m[narrow] = _room_in_area_m(strips[narrow], paved_m[narrow], corridor, cell_size_m)

    def total(self, column: str, where: Bools) -> Floats:
        """Each segment's sum over the chosen tallies."""
        chosen = where.nonzero()[0]
        return np.bincount(self._segment[chosen], self._tallies[column][chosen], len(self.route)).astype(
            float
        )

    def mean(self, column: str, where: Bools) -> Floats:
        """Each segment's mean over the chosen cells; NaN if it has none."""
        cells = self.total("cells", where)
        return self.total(column, where) / np.where(cells > 0, cells, np.nan)

    def ksat_cm_s(self, where: Bools) -> Floats:
        return 10 ** self.mean("log10_ksat", where)

    def share(self, column: str, bit: int, where: Bools) -> Floats:
        """The share of each segment's chosen cells that have a bit set."""
        return self.total("cells", where & (self._tallies[column] & bit > 0)) / np.maximum(
            self.total("cells", where), 1
        )

    def for_tallies(self, by_segment: Bools) -> Bools:
        return by_segment[self._segment]

    def width_m(self, where: Bools) -> Floats:
        """The width of the chosen ground that each segment has along the required share of its length."""
        widths_m = self._strip_widths_m(where)
        order = np.lexsort((-widths_m, self._segment_of_strip))
        segment = self._segment_of_strip[order]
        lengths_m = np.bincount(segment, self._length_m[order])
        before_m = np.cumsum(lengths_m) - lengths_m
        wanted_m = before_m + lengths_m * self._share * (1 - 1e-6)
        return np.asarray(widths_m[order][np.searchsorted(np.cumsum(self._length_m[order]), wanted_m)])

    def length_with_m(self, where: Bools, needed_m: Floats) -> Floats:
        """The length of each segment along which the chosen ground has the width needed."""
        widths_m = self._strip_widths_m(where)
        enough = (widths_m >= needed_m[self._segment_of_strip]) & (widths_m > 0)
        return np.bincount(self._segment_of_strip, self._length_m * enough, len(self.route)).astype(float)

    def _strip_widths_m(self, where: Bools) -> Floats:
        nearest_m = np.full(len(self._length_m), np.inf)
        np.minimum.at(nearest_m, self._strip[where], self._tallies["nearest_m"][where].astype(float))
        cells = np.bincount(self._strip, self._tallies["cells"] * where)
        widths_m = np.minimum(cells * self._cell_width_m, self._most_width_m)
        return np.where(nearest_m <= self._farthest_start_m, widths_m, 0.0)

    def _cell_widths_m(self, cell_size_m: float) -> Floats:
        """The width that one cell adds to its strip.

        Area over length jumps with the number of cell columns that a short slice happens to catch. The
        spread of the offsets does not: a band of width w has the variance w²/12. It overstates a band
        with gaps in it, so area over length still bounds it.
        """
        cells = np.bincount(self._strip, self._tallies["cells"])
        mean_m = np.bincount(self._strip, self._tallies["offset_m"]) / cells
        variance_m2 = np.bincount(self._strip, self._tallies["offset_squared_m2"]) / cells - mean_m**2
        by_spread_m = np.sqrt(12 * np.maximum(variance_m2, 0) + cell_size_m**2) / cells
        by_area_m = cell_size_m**2 / np.maximum(self._length_m - cell_size_m, cell_size_m / 100)
        return np.asarray(np.minimum(by_spread_m, by_area_m))
