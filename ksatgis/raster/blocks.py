"""Square blocks of a sparse raster: how they are compressed, and how overviews are made of them."""

import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ksatgis.arrays import Ints
from ksatgis.tables import Band

try:
    from isal import isal_zlib
except ImportError:
    isal_zlib = None  # type: ignore[assignment]

BLOCK_CELLS = 256


@dataclass(frozen=True)
class Block:
    """The mapped cells of one block, in several rasters at once. NaN stands for no data.

    Level 0 is the full resolution, and the further levels are the overviews.
    """

    level: int
    # Counted in blocks.
    row: int
    column: int
    # row * BLOCK_CELLS + column, within the block.
    cells: Ints
    values: dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Statistics:
    """Sums over the cells that have data."""

    count: int = 0
    total: float = 0.0
    total_of_squares: float = 0.0
    minimum: float = math.inf
    maximum: float = -math.inf

    @classmethod
    def of(cls, values: NDArray[Any]) -> "Statistics":
        """Of values that all have data."""
        precise = values.astype(float)
        extremes = float(values.min()), float(values.max())
        return cls(len(values), float(precise.sum()), float(precise @ precise), *extremes)

    def __add__(self, other: "Statistics") -> "Statistics":
        return Statistics(
            self.count + other.count,
            self.total + other.total,
            self.total_of_squares + other.total_of_squares,
            min(self.minimum, other.minimum),
            max(self.maximum, other.maximum),
        )


@dataclass(frozen=True)
class PackedBlock:
    """A block as it goes into each file. Only level 0 has statistics."""

    level: int
    row: int
    column: int
    data: dict[str, bytes]
    statistics: dict[str, Statistics]


def storable(values: NDArray[Any], band: Band) -> NDArray[Any]:
    """Values of the band's type. Floats are cut to 16 significant bits, since the rest would not compress."""
    values = values.astype(band.dtype, copy=False)
    if values.dtype.kind != "f":
        return values
    # The few units added keep a 3 that was computed as 2.9999998 from being cut to 2.99994.
    return ((values.view(np.uint32) + np.uint32(4)) & np.uint32(0xFFFFFF00)).view(np.float32)


def pack(block: Block, bands: Mapping[str, Band]) -> PackedBlock:
    """Compress a block, for each raster in which it has data. This is most of the cost of writing."""
    packed = PackedBlock(block.level, block.row, block.column, {}, {})
    everywhere = block.cells.astype(np.intp, copy=False)
    rows = slice(everywhere.min() // BLOCK_CELLS, everywhere.max() // BLOCK_CELLS + 1)
    everywhere = everywhere - rows.start * BLOCK_CELLS
    for name, values in block.values.items():
        cells = everywhere
        if values.dtype.kind == "f" and math.isnan(values.min()):
            is_known = ~np.isnan(values)
            cells, values = cells[is_known], values[is_known]
        if len(values):
            packed.data[name] = _deflate(_predicted(rows, cells, values, bands[name]))
            if block.level == 0:
                packed.statistics[name] = Statistics.of(values)
    return packed


def _predicted(rows: slice, cells: Ints, values: NDArray[Any], band: Band) -> NDArray[Any]:
    """A whole block as TIFF's predictor leaves it. ``cells`` lie in ``rows``, and count from the first."""
    image = np.full((rows.stop - rows.start, BLOCK_CELLS), band.nodata, band.dtype)
    image.ravel()[cells] = values
    whole = _blank(band).copy()
    _predict(image, whole[rows])
    return whole


@cache
def _blank(band: Band) -> NDArray[Any]:
    image = np.full((BLOCK_CELLS, BLOCK_CELLS), band.nodata, band.dtype)
    blank = np.empty_like(image).view(np.uint8 if image.dtype.kind == "f" else image.dtype)
    _predict(image, blank)
    return blank


def _predict(image: NDArray[Any], out: NDArray[Any]) -> None:
    """Differences along each row: of whole numbers themselves, and of floats' bytes."""
    if image.dtype.kind == "f":
        image = _byte_planes(image)
    np.subtract(image.ravel()[1:], image.ravel()[:-1], out=out.ravel()[1:])
    out[:, 0] = image[:, 0]


def _byte_planes(image: NDArray[Any]) -> NDArray[np.uint8]:
    """Each row has the highest byte of every cell first, then the next, and so on. This spoils ``image``."""
    planes, bits = np.empty((len(image), 4, BLOCK_CELLS), np.uint8), image.view(np.uint32)
    planes[:, 3] = bits
    for plane in (2, 1, 0):
        bits >>= 8
        planes[:, plane] = bits
    return planes.reshape(len(image), -1)


def _deflate(differences: NDArray[Any]) -> bytes:
    if isal_zlib:
        # Its level 0 does compress, and about as well as zlib does below.
        return isal_zlib.compress(differences.data, level=0)
    # The differences repeat only in runs, and looking for nothing else is faster.
    compressor = zlib.compressobj(level=1, strategy=zlib.Z_RLE)
    return compressor.compress(differences.data) + compressor.flush()


def reduction(level: int) -> int:
    """How many cells of the map lie along one of a level. A level of 2 would add a third to the work."""
    return 2 << level if level else 1


def count_levels(width: int, height: int) -> int:
    """The full resolution, and overviews until one fits a single block. There is always at least one."""
    return next(level for level in count(1) if max(width, height) <= reduction(level) * BLOCK_CELLS) + 1


def reduced(block: Block) -> Block:
    """A block's part of the block above it.

    Each cell takes the first mapped one of those under it. So a narrow corridor never vanishes, and an
    overview shows no class or value that the map does not have.
    """
    step = reduction(block.level + 1) // reduction(block.level)
    side, count = BLOCK_CELLS // step, len(block.cells)
    first = np.full(side**2, count)
    np.minimum.at(first, _above(step).take(block.cells), np.arange(count))
    mapped = (first < count).nonzero()[0]
    (rows, columns), first = np.divmod(mapped, side), first[mapped]
    cells = (block.row % step * side + rows) * BLOCK_CELLS + block.column % step * side + columns
    values = {name: values.take(first) for name, values in block.values.items()}
    return Block(block.level + 1, block.row // step, block.column // step, cells.astype(np.uint16), values)


@cache
def _above(step: int) -> Ints:
    """Each cell's position among the squares of ``step`` cells a side."""
    rows, columns = np.indices((BLOCK_CELLS, BLOCK_CELLS)) // step
    return np.asarray(rows * (BLOCK_CELLS // step) + columns)


class Pyramid:
    """Gathers parts into the blocks of the overviews, holding one block for each level.

    Parts must come in quadtree order: a block is complete once a part of another one arrives.
    """

    def __init__(self, levels: int) -> None:
        self._parts: dict[int, list[Block]] = {level: [] for level in range(1, levels)}

    def add(self, part: Block) -> list[Block]:
        """Take what ``reduced`` gave, and return the blocks that are now complete."""
        if part.level not in self._parts:
            return []
        held = self._parts[part.level]
        has_moved_on = held and (held[0].row, held[0].column) != (part.row, part.column)
        complete = self._close(part.level) if has_moved_on else []
        self._parts[part.level].append(part)
        return complete

    def finish(self) -> list[Block]:
        """The last block of every level."""
        return [block for level in self._parts if self._parts[level] for block in self._close(level)]

    def _close(self, level: int) -> list[Block]:
        parts, self._parts[level] = self._parts[level], []
        cells = np.concatenate([part.cells for part in parts])
        values = {name: np.concatenate([part.values[name] for part in parts]) for name in parts[0].values}
        block = Block(level, parts[0].row, parts[0].column, cells, values)
        return [block, *self.add(reduced(block))]
