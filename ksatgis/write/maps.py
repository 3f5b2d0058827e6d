"""Streams the map's tiles through an executor and into the rasters. Nothing holds all cells at once."""

import os
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, closing
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ksatgis.processes import with_helpers
from ksatgis.raster.blocks import (
    BLOCK_CELLS,
    Band,
    Block,
    PackedBlock,
    Pyramid,
    count_levels,
    pack,
    reduced,
    storable,
)
from ksatgis.raster.geotiff import GeoTiffWriter
from ksatgis.raster.tags import georeference
from ksatgis.screen import ScreenedTile, Screener, ScreenJob, screen_tile
from ksatgis.settings import Settings
from ksatgis.surface import Surface, TileJob, TileValues, compute_tile, single_threaded

RASTERS = {
    "ksat": Band("float32", -9999, "Median effective Ksat, cm/s"),
    "sigma": Band("float32", -9999, "Standard deviation of log10 Ksat at a new boring"),
    "potential": Band("uint8", 0, "Infiltration potential, from 1 (lowest) to 4"),
    "probability": Band("float32", -9999, "Chance that Ksat reaches the screening threshold"),
    "suitability": Band("uint8", 0, "1 suitable, 2 marginal, 3 unsuitable, 4 too far from data"),
    "reason": Band("uint8", 255, "Criteria that failed, one bit each"),
    "groundwater_depth": Band("float32", -9999, "Depth to groundwater from the finished surface, m"),
    "restrictive_depth": Band("float32", -9999, "Depth to a restrictive layer from the finished surface, m"),
    "deeper_than": Band(
        "uint8", 255, "The depth is only a lower bound: 1 groundwater, 2 restrictive layer, 3 both"
    ),
}
# Neighbouring tiles share most of what a process must be sent.
_TILES_A_BATCH = 4
_BATCHES_AHEAD_A_WORKER = 4
# A helper takes as long to start as about 100 tiles, and has its own copy of the libraries.
_LEAST_TILES_A_PROCESS = 100
# One process hands out and writes every tile, and cannot keep more than this busy.
_MOST_PROCESSES = 8
# Fixed, because it decides the order of the blocks in a file.
_OVERVIEWS_HELD = 32

_MappedTile = tuple[ScreenedTile, PackedBlock, Block]


@single_threaded()
def write_maps(
    folder: Path,
    surface: Surface,
    screener: Screener,
    settings: Settings,
    executor: Executor | None,
    progress: Callable[[float], None],
    *,
    may_spawn: bool = False,
) -> int:
    """Write every raster, give each screened tile to the screener, and return the number of mapped cells.

    Results are taken in the order of the tiles, so the files do not depend on the executor. Without
    one, a large map is shared with helper processes if ``may_spawn``, and any other goes to threads.
    """
    grid = surface.grid
    workers = settings.workers or _usable_cores()
    with ExitStack() as stack:
        executor = executor or stack.enter_context(_own_executor(workers, len(surface.tiles), may_spawn))
        writers = {
            name: GeoTiffWriter(
                stack.enter_context((folder / f"{name}.tif").open("wb")),
                RASTERS[name],
                grid.width,
                grid.height,
            )
            for name in _raster_names(surface)
        }
        blocks = _packed_blocks(surface, screener, executor, _BATCHES_AHEAD_A_WORKER * workers, progress)
        for block in stack.enter_context(closing(blocks)):
            for name, data in block.data.items():
                writers[name].add(block.level, block.row, block.column, data)
            for name, statistics in block.statistics.items():
                writers[name].statistics += statistics
        place = georeference(grid.crs, grid.transform)
        for name, writer in writers.items():
            is_screened = name in ("suitability", "reason") and screener.not_checked
            writer.finish(place, {"NOT_CHECKED": ", ".join(screener.not_checked)} if is_screened else {})
    return writers["ksat"].statistics.count


def _own_executor(workers: int, tiles: int, may_spawn: bool) -> AbstractContextManager[Executor]:
    processes = min(workers, tiles // _LEAST_TILES_A_PROCESS, _MOST_PROCESSES)
    if may_spawn and processes > 1:
        return with_helpers(processes - 1, __name__)
    return ThreadPoolExecutor(workers, "ksatgis")


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _raster_names(surface: Surface) -> list[str]:
    absent = {
        "groundwater_depth": surface.groundwater is None,
        "restrictive_depth": surface.restrictive is None,
        "deeper_than": surface.groundwater is None and surface.restrictive is None,
    }
    return [name for name in RASTERS if not absent.get(name)]


def _packed_blocks(
    surface: Surface, screener: Screener, executor: Executor, ahead: int, progress: Callable[[float], None]
) -> Generator[PackedBlock, None, None]:
    """The blocks of every level, with no more than ``ahead`` batches of tiles under way."""
    pyramid = Pyramid(count_levels(surface.grid.width, surface.grid.height))
    jobs = ((job, screener.job_for(job.window.bounds)) for job in surface.tile_jobs())
    batches = iter(lambda: list(islice(jobs, _TILES_A_BATCH)), [])
    under_way: deque[Future[list[_MappedTile]]] = deque()
    mapped: deque[_MappedTile] = deque()
    overviews: deque[Future[PackedBlock]] = deque()
    try:
        for done in range(1, len(surface.tiles) + 1):
            if not mapped:
                for batch in islice(batches, ahead - len(under_way)):
                    under_way.append(executor.submit(_map_tiles, batch))
                mapped.extend(under_way.popleft().result())
            screened, packed, part = mapped.popleft()
            screener.add(screened)
            yield packed
            overviews.extend(executor.submit(pack, block, RASTERS) for block in pyramid.add(part))
            while len(overviews) > _OVERVIEWS_HELD:
                yield overviews.popleft().result()
            progress(done / len(surface.tiles))
        overviews.extend(executor.submit(pack, block, RASTERS) for block in pyramid.finish())
        while overviews:
            yield overviews.popleft().result()
    finally:
        for queue in (under_way, overviews):
            for future in queue:
                future.cancel()


def _map_tiles(batch: list[tuple[TileJob, ScreenJob]]) -> list[_MappedTile]:
    return [_map_tile(*jobs) for jobs in batch]


def _map_tile(job: TileJob, screen_job: ScreenJob) -> _MappedTile:
    values = compute_tile(job)
    screened = screen_tile(screen_job, values)
    block = Block(
        level=0,
        row=job.window.row // BLOCK_CELLS,
        column=job.window.column // BLOCK_CELLS,
        cells=values.rows * BLOCK_CELLS + values.columns,
        values=_raster_values(values, screened, job.settings),
    )
    return screened, pack(block, RASTERS), reduced(block)


def _raster_values(values: TileValues, screened: ScreenedTile, settings: Settings) -> dict[str, NDArray[Any]]:
    ksat_cm_s = storable(np.exp(values.log10_ksat * np.float32(np.log(10))), RASTERS["ksat"])
    rasters: dict[str, NDArray[Any]] = {
        "ksat": ksat_cm_s,
        "sigma": values.sigma_log10,
        "potential": 1 + np.searchsorted(settings.potential_breaks_cm_s, ksat_cm_s, side="right"),
        "probability": screened.probability,
        "suitability": screened.suitability,
        "reason": screened.reason,
    }
    depths = (
        ("groundwater_depth", values.groundwater_depth_m, values.groundwater_deeper_than),
        ("restrictive_depth", values.restrictive_depth_m, values.restrictive_deeper_than),
    )
    for bit, (name, depth_m, deeper_than) in enumerate(depths):
        if depth_m is not None and deeper_than is not None:
            rasters[name] = depth_m
            rasters["deeper_than"] = rasters.get("deeper_than", 0) | deeper_than.astype(np.uint8) << bit
    return {name: storable(cells, RASTERS[name]) for name, cells in rasters.items()}
