"""Screening one tile: a pure function that any worker can run."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ksatgis.arrays import Floats, Ints
from ksatgis.corridor import TILE_CELLS, Corridor, RouteIndex, Window, scan
from ksatgis.corridor.scanlines import Runs
from ksatgis.corridor.stationing import Slices
from ksatgis.screen import criteria
from ksatgis.screen.areas import Patch, label_patches, outline_patches
from ksatgis.screen.borings import Doubtful, sample_doubtful, sampling_stride
from ksatgis.screen.placing import locate_cells
from ksatgis.screen.relief import Relief
from ksatgis.screen.roadside import roadside_reach_m
from ksatgis.screen.tallies import Tallies, tally_roadside
from ksatgis.settings import Settings
from ksatgis.surface import Surface, TileValues
from ksatgis.tables import Reason


@dataclass(frozen=True)
class ScreenJob:
    """What screening needs to know of one tile's surroundings."""

    limits: criteria.Limits
    index: RouteIndex
    slices: Slices
    reach_m: float
    pavement: list[shapely.Geometry]
    paved: Runs | None
    exclusions: list[shapely.Geometry]
    relief: Relief
    # The bits of the criteria that have no input anywhere.
    unchecked: int
    least_width_cells: int
    sampling_stride: int


@dataclass(frozen=True)
class ScreenJobs:
    """Makes each tile's job."""

    corridor: Corridor
    limits: criteria.Limits
    reach_m: float
    unchecked: int
    least_width_cells: int
    sampling_stride: int

    @classmethod
    def of(cls, corridor: Corridor, surface: Surface, settings: Settings) -> "ScreenJobs":
        lacking = {
            Reason.GROUNDWATER: surface.groundwater is None,
            Reason.RESTRICTIVE: surface.restrictive is None,
            Reason.SLOPE: corridor.earthworks.terrain is None,
            Reason.EXCLUSION: corridor.exclusions is None,
            Reason.PAVEMENT: corridor.routes[0].drawn,
        }
        width_cells = math.ceil(settings.min_area_width_m / corridor.grid.cell_size_m - 0.1)
        return cls(
            corridor=corridor,
            limits=criteria.Limits.of(settings),
            reach_m=roadside_reach_m(corridor, settings),
            unchecked=sum(bit for bit, lacks in lacking.items() if lacks),
            least_width_cells=int(np.clip(width_cells, 1, TILE_CELLS // 4)),
            sampling_stride=sampling_stride(corridor.area.area / corridor.grid.cell_size**2),
        )

    def for_tiles(self, windows: list[Window]) -> list[ScreenJob]:
        """Tiles that lie together share one small index of the routes."""
        corridor, corners = self.corridor, np.array([window.bounds for window in windows])
        index = corridor.index.around((*corners.min(axis=0)[:2], *corners.max(axis=0)[2:]))
        drainage = corridor.earthworks.drainage and corridor.earthworks.drainage.along(index)
        return [
            ScreenJob(
                limits=self.limits,
                index=index,
                slices=corridor.slices,
                reach_m=self.reach_m,
                pavement=corridor.pavement.within(window.bounds),
                paved=corridor.paved_tiles.get((window.row // TILE_CELLS, window.column // TILE_CELLS)),
                exclusions=corridor.exclusions.within(window.bounds) if corridor.exclusions else [],
                relief=Relief.around(corridor, drainage, window.bounds),
                unchecked=self.unchecked,
                least_width_cells=self.least_width_cells,
                sampling_stride=self.sampling_stride,
            )
            for window in windows
        ]


@dataclass(frozen=True)
class Digest:
    """What is kept of a tile."""

    # The number of cells with each value of the reason bits, and of the bits of unchecked criteria.
    reason_cells: Ints
    unchecked_cells: Ints
    tallies: Tallies
    patches: list[Patch]
    doubtful: Doubtful


@dataclass(frozen=True)
class ScreenedTile:
    """The arrays have one value for each cell of the tile's TileValues."""

    probability: Floats
    reason: Ints
    slope_percent: Floats
    digest: Digest


def screen_tile(job: ScreenJob, values: TileValues) -> ScreenedTile:
    """Class the cells of a tile that has some, and digest them for the segments, areas and borings."""
    placed = locate_cells(job.index, values)
    lie = job.relief.lie(values, placed, job.index.metres_per_unit)
    reason, unchecked = criteria.judge_cells(job.limits, values, lie, _blocked(job, values))
    unchecked |= np.uint16(job.unchecked)
    probability = job.limits.probability(values.log10_ksat, values.sigma_log10)

    patches: list[Patch] = []
    suitable, roadside_reason = reason == 0, reason
    if suitable.any():
        labels = label_patches(values, suitable, job.least_width_cells)
        # A sliver is no sure place to disperse, so to its segment it counts as doubtful ground.
        roadside_reason = reason | (suitable & (labels.of_cells == 0)) * np.uint16(Reason.DOUBT)
        patches = outline_patches(labels, values, probability, unchecked, job.pavement + job.exclusions)

    cell_size_m = values.window.cell_size * job.index.metres_per_unit
    digest = Digest(
        reason_cells=np.bincount(reason, minlength=criteria.REASON_VALUES),
        unchecked_cells=np.bincount(unchecked, minlength=criteria.REASON_VALUES),
        tallies=tally_roadside(
            placed, job.slices, job.reach_m, values, probability, roadside_reason, unchecked
        ),
        patches=patches,
        doubtful=sample_doubtful(values, reason, unchecked, job.sampling_stride, cell_size_m),
    )
    return ScreenedTile(probability, reason, lie.slope_percent, digest)


def _blocked(job: ScreenJob, values: TileValues) -> Ints:
    window = values.window
    bits = np.zeros(window.height * window.width, dtype=np.uint16)
    excluded = scan(job.exclusions, window) if job.exclusions else None
    for bit, runs in ((Reason.PAVEMENT, job.paved), (Reason.EXCLUSION, excluded)):
        if runs:
            bits[runs.places(window.width)] |= np.uint16(bit)
    return bits.take(values.places)
