"""The write stage."""

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ksatgis.write.geopackage import write_geopackage
from ksatgis.write.publish import flush
from ksatgis.write.record import write_record
from ksatgis.write.report import start_logs, write_report
from ksatgis.write.results import Results
from ksatgis.write.styles import write_raster_styles
from ksatgis.write.tables import result_tables, write_tables


@dataclass(frozen=True)
class Run:
    """A finished run: its folder, its main tables as written there, and the content of run.json."""

    folder: Path
    locations: gpd.GeoDataFrame
    layers: gpd.GeoDataFrame
    embankments: gpd.GeoDataFrame
    dispersion_areas: gpd.GeoDataFrame
    segments: gpd.GeoDataFrame
    next_borings: gpd.GeoDataFrame
    findings: pd.DataFrame
    record: dict[str, Any]
    test_plan: gpd.GeoDataFrame = field(default_factory=gpd.GeoDataFrame)


def write_results(results: Results, helpers: Executor) -> Run:
    """Write all but the rasters, which went to the folder as their tiles were made."""
    tables = result_tables(results)
    aside = [
        helpers.submit(write_geopackage, results.folder, tables, results.settings),
        start_logs(results, helpers),
    ]
    # The rasters are most of the bytes, and can be on their way to the disk meanwhile.
    with ThreadPoolExecutor(1, "ksatgis") as disk:
        aside += [disk.submit(flush, path) for path in results.folder.glob("*.tif")]
        write_report(results)
        write_tables(results.folder, tables)
        write_raster_styles(results)
    for written in aside:
        written.result()
    public = {name: table for name, table in tables.items() if name in Run.__annotations__}
    return Run(folder=results.folder, record=write_record(results), **public)
