"""Where one more test pit is likely to settle the most doubtful ground.

A pit takes away some of the uncertainty of the cells around it. Before it is dug, their new median is
itself uncertain by just that much, so the chance that a cell will end up suitable or unsuitable can be
worked out. Pits are picked one at a time, each for the greatest expected area, allowing for those before.
"""

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import cKDTree
from scipy.special import ndtr

from ksatgis.arrays import Floats, Ints
from ksatgis.corridor import Corridor
from ksatgis.corridor.stationing import station_columns
from ksatgis.screen import criteria
from ksatgis.screen.columns import for_readers
from ksatgis.surface import Surface, TileValues, Variogram
from ksatgis.tables import NextBorings, Reason

# A cell that is marginal or too far from data, and stands for the ground around it.
DOUBTFUL = np.dtype([
    ("x", "f8"), ("y", "f8"), ("log10_ksat", "f4"), ("sigma_log10", "f4"), ("distance_m", "f4"),
    ("far", "?"), ("unchecked", "u2"), ("area_m2", "f4"),
])  # fmt: skip
Doubtful = NDArray[np.void]

_MOST_SAMPLED_CELLS = 200_000
_MOST_PLACES = 20_000
_PLACES_IN_REACH = 15
_LONGEST_REACH_M = 2_000.0
# The list ends at a pit that is worth less than this share of the first.
_LEAST_GAIN_SHARE = 0.01
# A pit beside an existing hole only repeats it.
_CLEAR_OF_HOLES_M = 15.0
_TINY_VARIANCE = 1e-9


def sampling_stride(cell_count: float) -> int:
    """Keep one cell in this many each way."""
    return int(np.sqrt(cell_count / _MOST_SAMPLED_CELLS)) + 1


def sample_doubtful(
    values: TileValues, reason: Ints, unchecked: Ints, stride: int, cell_size_m: float
) -> Doubtful:
    """The tile's doubtful cells that lie on a lattice common to all tiles."""
    window = values.window
    lattice = np.zeros((window.height, window.width), bool)
    lattice[
        (stride // 2 - window.row) % stride :: stride, (stride // 2 - window.column) % stride :: stride
    ] = True
    kept = lattice.take(values.places).nonzero()[0]
    why = reason[kept]
    kept = kept[
        ((why == Reason.DOUBT.value) | (why == Reason.FAR.value)) & ~np.isnan(values.log10_ksat[kept])
    ]
    cells = np.zeros(len(kept), dtype=DOUBTFUL)
    for name in ("x", "y", "log10_ksat", "sigma_log10", "distance_m"):
        cells[name] = getattr(values, name)[kept]
    cells["far"], cells["unchecked"] = reason[kept] == Reason.FAR, unchecked[kept]
    cells["area_m2"] = (stride * cell_size_m) ** 2
    return cells


class _Outlook:
    """The doubtful places, and what is expected of them after the pits picked so far."""

    def __init__(
        self, places: Doubtful, points_m: Floats, variogram: Variogram, limits: criteria.Limits
    ) -> None:
        self._variogram, self._limits = variogram, limits
        self._log10_ksat = places["log10_ksat"].astype(float)
        self._variance = places["sigma_log10"].astype(float) ** 2
        self._pit_variance = variogram.nugget + variogram.boring_variance
        # Only the part that comes from interpolating can be drilled away.
        self._reducible = np.clip(
            self._variance - variogram.least_variance, _TINY_VARIANCE, max(variogram.sill, _TINY_VARIANCE)
        )
        self._far, self._area_m2 = places["far"].copy(), places["area_m2"].astype(float)
        tree = cKDTree(points_m)
        pairs = tree.sparse_distance_matrix(tree, _reach_m(variogram, limits), output_type="ndarray")
        self.pit, self.place, self._distance_m = pairs["i"], pairs["j"], pairs["v"]

    def settled_m2(self, pairs: Ints) -> Floats:
        """For each pair of a pit and a place, the area that the pit is expected to settle there."""
        place, learnt = self.place[pairs], self._learnt_variance(pairs)
        sigma = np.sqrt(np.maximum(self._variance[place] - learnt, 0))
        shift = np.sqrt(np.maximum(learnt, _TINY_VARIANCE))
        suitable = ndtr((self._log10_ksat[place] - self._limits.suitable_from(sigma)) / shift)
        unsuitable = ndtr((self._limits.unsuitable_below(sigma) - self._log10_ksat[place]) / shift)
        still_far = self._far[place] & (self._distance_m[pairs] > self._limits.distance_m)
        return np.where(still_far, 0.0, np.minimum(suitable + unsuitable, 1) * self._area_m2[place])

    def dig(self, pit: int) -> Ints:
        """Allow for a pit, and return the pairs whose outlook it changes."""
        pairs = np.flatnonzero(self.pit == pit)
        place, learnt = self.place[pairs], self._learnt_variance(pairs)
        self._area_m2[place] -= self.settled_m2(pairs)
        self._variance[place] -= learnt
        self._reducible[place] = np.maximum(self._reducible[place] - learnt, _TINY_VARIANCE)
        self._far[place] &= self._distance_m[pairs] > self._limits.distance_m
        changed = np.zeros(len(self._far), dtype=bool)
        changed[place] = True
        return np.flatnonzero(changed[self.pit] | changed[self.place])

    def _learnt_variance(self, pairs: Ints) -> Floats:
        at_pit = self._reducible[self.pit[pairs]]
        shared = np.sqrt(at_pit * self._reducible[self.place[pairs]])
        # Existing holes shorten the reach of a new one: what they leave unknown varies as fast as ever
        # from place to place, but has less room to vary in.
        decay = 3 * self._distance_m[pairs] / self._variogram.range_m * self._variogram.sill / shared
        return np.asarray((shared * np.exp(-decay)) ** 2 / (at_pit + self._pit_variance))


def suggest_borings(cells: Doubtful, corridor: Corridor, surface: Surface) -> gpd.GeoDataFrame:
    """Up to ``next_borings`` places, the best first. There are none if no ground is in doubt."""
    routes, index, grid = corridor.routes, corridor.index, corridor.grid
    settings, limits = surface.settings, criteria.Limits.of(surface.settings)
    spacing_m = max(
        _reach_m(surface.variogram, limits) / _PLACES_IN_REACH, np.sqrt(cells["area_m2"].sum() / _MOST_PLACES)
    )
    places = _thinned(cells, spacing_m / grid.metres_per_unit)
    picks, settled_m2 = _pick(places, surface) if len(places) else ([], [])
    pits = places[picks]
    found = index.locate(pits["x"], pits["y"])
    unchecked = np.column_stack([pits["unchecked"] & bit > 0 for bit in criteria.CRITERIA]).astype(float)
    table = pd.DataFrame({
        "rank": np.arange(1, len(pits) + 1),
        "route": [routes[number].name for number in found.route],
        **station_columns(routes, found.route, found.station_m, settings),
        "side": np.where(found.offset_m > 0, "right", "left"),
        "offset_m": np.abs(found.offset_m),
        "x": pits["x"].round(2),
        "y": pits["y"].round(2),
        "settles_m2": np.array(settled_m2),
        "why": np.where(pits["far"], Reason.FAR.meaning, Reason.DOUBT.meaning),
        "probability": limits.probability(pits["log10_ksat"], pits["sigma_log10"]).astype(float).round(3),
        "nearest_location_m": pits["distance_m"],
        "not_checked": criteria.not_checked_text(unchecked),
    })  # fmt: skip
    points = gpd.points_from_xy(pits["x"], pits["y"])
    return gpd.GeoDataFrame(for_readers(NextBorings, table, settings), geometry=points, crs=grid.crs)


def _reach_m(variogram: Variogram, limits: criteria.Limits) -> float:
    return min(max(variogram.range_m, limits.distance_m), _LONGEST_REACH_M)


def _thinned(cells: Doubtful, spacing: float) -> Doubtful:
    """The cell nearest the middle of the doubtful ground in each square, standing for all of it."""
    squares = np.floor(cells["x"] / spacing) + 1j * np.floor(cells["y"] / spacing)
    _, square, counts = np.unique(squares, return_inverse=True, return_counts=True)
    east, north = (cells[axis] - (np.bincount(square, cells[axis]) / counts)[square] for axis in "xy")
    places: Doubtful = cells[np.lexsort((np.hypot(east, north), square))[np.cumsum(counts) - counts]]
    places["area_m2"] = np.bincount(square, cells["area_m2"])
    return places


def _pick(places: Doubtful, surface: Surface) -> tuple[list[int], list[float]]:
    settings = surface.settings
    points_m = np.column_stack([places["x"], places["y"]]) * surface.grid.metres_per_unit
    # A tile that is all near to data gives no distances.
    places["distance_m"] = np.maximum(places["distance_m"], surface.ground.distance_m(points_m))
    outlook = _Outlook(places, points_m, surface.variogram, criteria.Limits.of(settings))
    settled_m2 = outlook.settled_m2(np.arange(len(outlook.pit)))
    gap_m = places["distance_m"].astype(float)
    allowed = gap_m >= min(_CLEAR_OF_HOLES_M, gap_m.max())
    picks: list[int] = []
    gains_m2: list[float] = []
    while len(picks) < settings.next_borings and allowed.any():
        gain_m2 = np.bincount(outlook.pit, settled_m2, len(places)).round()
        # Where no pit is expected to settle anything, the widest gap between holes decides.
        pit = int(np.argmax(np.where(allowed, gain_m2 + 1e-3 * gap_m, -1)))
        if picks and gain_m2[pit] < _LEAST_GAIN_SHARE * gains_m2[0]:
            break
        picks.append(pit)
        gains_m2.append(float(gain_m2[pit]))
        distance_m = np.hypot(*(points_m - points_m[pit]).T)
        allowed &= distance_m >= settings.boring_spacing_m
        gap_m = np.minimum(gap_m, distance_m)
        changed = outlook.dig(pit)
        settled_m2[changed] = outlook.settled_m2(changed)
    return picks, gains_m2
