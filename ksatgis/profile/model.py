"""What the profile stage gives: a Ksat for each layer, location and embankment, with its evidence."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd

BASES = ("measured", "gradation", "plasticity", "similar", "presumed", "unknown")

LOCATION_COLUMNS = [
    "id", "x", "y", "embankment_id", "ksat_cm_s", "ksat_in_hr", "ksat_harmonic_cm_s", "ksat_low_cm_s",
    "ksat_high_cm_s", "restrictive_depth_m", "flags", "type", "elevation_m", "ksat_geometric_cm_s",
    "ksat_uncalibrated_cm_s", "sigma_log10", "basis", "tested_share", "evaluated_depth_m", "log_depth_m",
    "groundwater_depth_m", "dry", "added_fill_m",
    # The natural ground alone, free of any embankment's fill: this is what the map interpolates.
    "ground_log10_ksat", "ground_own_sigma", "ground_shared_sigma", "ground_restrictive_depth_m",
    "ground_groundwater_depth_m", "ground_log_depth_m",
    "file", "row", "ground_elevation_m",
]  # fmt: skip
LAYER_COLUMNS = [
    "location_id", "top_m", "bottom_m", "d10_mm", "n160", "compaction", "porosity", "ksat_cm_s", "basis",
    "restrictive", "flags", "ksat_low_cm_s", "ksat_high_cm_s", "ksat_uncalibrated_cm_s", "weight", "evidence",
    "soil_class", "fill", "description", "uscs", "unit", "file", "row",
]  # fmt: skip
SAMPLE_COLUMNS = [
    "location_id", "depth_m", "sample_id", "curve", "d10_mm", "d60_mm", "fines", "liquid_limit",
    "water_content", "compaction", "porosity", "method", "ksat_cm_s", "used", "flags",
    "file", "row",
]  # fmt: skip
EMBANKMENT_COLUMNS = [
    "id", "status", "height_m", "material", "fill_ksat_cm_s", "fill_low_cm_s", "fill_high_cm_s", "fill_basis",
    "fill_evidence", "fill_restrictive",
    "fill_own_sigma", "fill_shared_sigma", "area_m2", "location_count", "ksat_cm_s",
    "ksat_min_cm_s", "ksat_max_cm_s", "flags",
]  # fmt: skip


@dataclass(frozen=True)
class Profiles:
    """The calculation for every location. Depths are from the finished surface, so below any proposed fill.

    Ranges are 90% ranges. Sigmas are in log10: the ``own`` part is independent from hole to hole, and the
    ``shared`` part is common to the site, so it never averages away. ``flags`` are joined by ";".
    """

    # LOCATION_COLUMNS and geometry. Ksat is NaN where a location has no value; restrictive_depth_m is NaN
    # where no such layer was met down to log_depth_m.
    locations: gpd.GeoDataFrame
    # LAYER_COLUMNS. ``weight`` is the layer's share in its location's mean.
    layers: pd.DataFrame
    # SAMPLE_COLUMNS. ``curve`` is a curve of ``gradations``, or -1; ``used`` says if it counted.
    samples: pd.DataFrame
    # The site's table.
    gradations: pd.DataFrame
    # The site's table, with n160 filled in.
    spt: pd.DataFrame
    # The site's table, with predicted_cm_s: the uncalibrated equation's value for the test's layer.
    tests: pd.DataFrame
    # EMBANKMENT_COLUMNS and geometry. height_m and the fill's Ksat are NaN where nothing tells them.
    embankments: gpd.GeoDataFrame
    # How far off the equations are at this site, and whether that was "applied". None without tests.
    calibration: dict[str, Any] | None
