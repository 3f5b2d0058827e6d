"""Polygons as runs of cells along the grid's rows, so that the work follows their area and not their box."""

from dataclasses import dataclass

import numpy as np
import shapely

from ksatgis.arrays import Floats, Ints
from ksatgis.corridor.grid import TILE_CELLS, Window


@dataclass(frozen=True)
class Runs:
    """Stretches of cells in one row, from the column ``start`` up to but not including ``stop``."""

    row: Ints
    start: Ints
    stop: Ints
    # The position of the polygon that each run lies in.
    polygon: Ints

    @property
    def lengths(self) -> Ints:
        return self.stop - self.start

    def cells(self) -> tuple[Ints, Ints]:
        """The row and the column of every cell."""
        lengths = self.lengths
        return self.row.astype(np.intp).repeat(lengths), _ranges(self.start, lengths)

    def places(self, width: int) -> Ints:
        """The position of every cell in a window so wide, counted along its rows."""
        return _ranges(self.row * width + self.start, self.lengths)

    def by_tile(self) -> dict[tuple[int, int], "Runs"]:
        """The runs cut at tile edges and counted from each tile's corner, by tile row and tile column.

        Tiles come in quadtree order, in which those under one tile of an overview follow one another.
        """
        if not len(self.row):
            return {}
        first = self.start // TILE_CELLS
        counts = (self.stop - 1) // TILE_CELLS - first + 1
        run = np.repeat(np.arange(len(counts)), counts)
        tile_row, tile_column = self.row[run] // TILE_CELLS, _ranges(first, counts)
        start = np.maximum(self.start[run] - tile_column * TILE_CELLS, 0)
        stop = np.minimum(self.stop[run] - tile_column * TILE_CELLS, TILE_CELLS)
        table = np.array([self.row[run] % TILE_CELLS, start, stop, self.polygon[run]], np.int32)

        rank = _quadtree_rank(tile_row, tile_column)
        order = np.argsort(rank, kind="stable")
        tiles = np.split(order, np.flatnonzero(np.diff(rank[order])) + 1)
        return {(int(tile_row[tile[0]]), int(tile_column[tile[0]])): Runs(*table[:, tile]) for tile in tiles}


def scan(polygons: list[shapely.Geometry], grid: Window) -> Runs:
    """The cells whose centre lies in each polygon. One on an edge goes to the polygon east or south."""
    row, position, polygon = _crossings(polygons, grid)
    order = np.lexsort((position, row, polygon))
    column = np.clip(np.ceil(position[order]), 0, grid.width).astype(np.int64)
    # Along a row, crossings lead into a polygon and out of it by turns.
    start, stop, entry = column[0::2], column[1::2], order[0::2]
    kept = stop > start
    return Runs(row[entry][kept], start[kept], stop[kept], polygon[entry][kept])


def _crossings(polygons: list[shapely.Geometry], grid: Window) -> tuple[Ints, Floats, Ints]:
    """The row, fractional column and polygon wherever an edge crosses a row of cell centres."""
    parts, polygon_of_part = shapely.get_parts(np.array(polygons, object), return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    across = (vertices[:, 0] - grid.west) / grid.cell_size - 0.5
    down = (grid.north - vertices[:, 1]) / grid.cell_size - 0.5

    edges = np.flatnonzero(ring[:-1] == ring[1:])
    next_row = np.clip(np.ceil(down), 0, grid.height).astype(np.int64)
    counts = np.abs(next_row[edges + 1] - next_row[edges])
    row = _ranges(np.minimum(next_row[edges], next_row[edges + 1]), counts)
    edge = np.repeat(edges, counts)
    share = (row - down[edge]) / (down[edge + 1] - down[edge])
    position = across[edge] + share * (across[edge + 1] - across[edge])
    return row, position, polygon_of_part[part_of_ring[ring[edge]]]


def _ranges(starts: Ints, counts: Ints) -> Ints:
    """``range(start, start + count)`` for each pair, end to end."""
    ranges: Ints = (starts - counts.cumsum(dtype=np.intp) + counts).repeat(counts)
    ranges += np.arange(len(ranges))
    return ranges


def _quadtree_rank(rows: Ints, columns: Ints) -> Ints:
    """The bits of the row and the column, interleaved (a Morton code)."""
    rank = np.zeros(len(rows), np.int64)
    for bit in range(int(max(rows.max(), columns.max())).bit_length()):
        rank |= (2 * (rows >> bit & 1) + (columns >> bit & 1)) << 2 * bit
    return rank
