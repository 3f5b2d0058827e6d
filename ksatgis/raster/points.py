"""Reading a raster at points."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ksatgis.arrays import Floats, equal_runs
from ksatgis.raster.gdal import Pixels, RasterInfo, describe, read_windows

_BLOCK_BITS = 8


def sample_raster(path: Path, x: Floats, y: Floats) -> Floats:
    """The value of a finished map's cell under each point; NaN where there is none."""
    info = describe(path)
    cell_width, _, west, _, cell_height, north = info.transform
    columns, rows = np.floor((x - west) / cell_width), np.floor((y - north) / cell_height)
    return np.asarray(stored_at(path, info, columns, rows)[0, 0], np.float32)


def stored_at(path: Path, info: RasterInfo, columns: Floats, rows: Floats, side: int = 1) -> Floats:
    """What is stored, or NaN, in squares of pixels that start at whole columns and rows.

    The axes are the row in the square, the column in it, and the point. Only the blocks needed are read.
    """
    values = np.full((side, side, len(rows)), np.nan)
    inside = np.flatnonzero(
        (rows > -side) & (rows < info.height) & (columns > -side) & (columns < info.width)
    )
    if not len(inside):
        return values
    column, row = columns[inside].astype(np.int64), rows[inside].astype(np.int64)
    down, across = ((at >> _BLOCK_BITS) - (at.min() >> _BLOCK_BITS) for at in (row, column))
    blocks = down * (across.max() + 1) + across
    # Small integers sort several times as fast.
    blocks = blocks.astype(np.min_scalar_type(blocks.max()))
    order = np.argsort(blocks, kind="stable")
    blocks, column, row, inside = blocks[order], column[order], row[order], inside[order]
    starts, lengths = equal_runs(blocks)
    left, top = (np.minimum.reduceat(at, starts) for at in (column, row))
    right, bottom = (np.maximum.reduceat(at, starts) + side for at in (column, row))
    windows = list(zip(*(each.tolist() for each in (left, top, right - left, bottom - top)), strict=True))
    groups = map(slice, starts, starts + lengths)
    for at, (x, y, width, _), stored in zip(
        groups, windows, padded_windows(path, info, windows), strict=True
    ):
        first, points = (row[at] - y) * width + (column[at] - x), inside[at]
        for step_down, step_across in np.ndindex(side, side):
            values[step_down, step_across][points] = stored.ravel()[step_down * width + step_across :].take(
                first
            )
    return values


def padded_windows(path: Path, info: RasterInfo, windows: list[Pixels]) -> Iterator[Floats]:
    """Windows that each meet the file, and have NaN where they reach past its edges."""
    beyond = [
        (
            (max(-row, 0), max(row + height - info.height, 0)),
            (max(-column, 0), max(column + width - info.width, 0)),
        )
        for column, row, width, height in windows
    ]
    within = [
        (column + across[0], row + down[0], width - sum(across), height - sum(down))
        for (column, row, width, height), (down, across) in zip(windows, beyond, strict=True)
    ]
    for stored, pads in zip(read_windows(path, within), beyond, strict=True):
        yield np.pad(stored, pads, constant_values=np.nan) if any(map(any, pads)) else stored
