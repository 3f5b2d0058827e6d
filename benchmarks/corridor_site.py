"""A made-up site for the corridor benchmark: a winding diagonal road with 20 holes a kilometre."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.signal import lfilter

# An equal-area CRS in metres that is wide enough for 1,000 km.
CRS = "EPSG:5070"
HOLES_A_KM = 20
# From tightest to most open: the description, the USCS symbol, and d10 in mm.
_SOILS = (
    ("Stiff gray lean CLAY", "CL", np.nan),
    ("Soft brown sandy SILT", "ML", 0.006),
    ("Medium dense brown silty SAND", "SM", 0.03),
    ("Loose brown poorly graded SAND", "SP", 0.16),
    ("Medium dense gray sandy GRAVEL", "GW", 0.45),
)
_SIEVES_MM = np.array([0.002, 0.02, 0.075, 0.15, 0.425, 0.85, 2.0, 4.75, 19.0, 75.0])


def write_site(folder: Path, length_km: int, seed: int = 0, by_elevation: bool = False) -> None:
    """Write the input tables: three layers a hole, a curve in one hole of three, and blow counts.

    With ``by_elevation`` the valleys have coarser soil, so that the map follows elevation.
    """
    random = np.random.default_rng(seed)
    road = _road(length_km * 1000)
    count = HOLES_A_KM * length_km
    points = road[np.sort(random.integers(len(road), size=count))] + random.uniform(-30, 30, (count, 2))
    ids = np.array([f"BH-{number + 1}" for number in range(count)])
    water_m = np.exp(1 + 0.7 * _wandering(random, count)).round(2)
    locations = {"id": ids, "x": points[:, 0], "y": points[:, 1]}
    locations["groundwater_depth_m"] = np.where(water_m < 6, water_m.astype(str), "dry")
    hills = np.sin(points @ [1 / 170, 1 / 410]) + np.sin(points @ [1 / 930, -1 / 260])
    locations["elevation_m"] = (200 + 10 * hills).round(2)

    coarseness = 2.6 + _wandering(random, count)[:, None] + random.normal(0, 0.6, (count, 3))
    if by_elevation:
        coarseness -= np.tanh(2 * hills)[:, None]
    descriptions, symbols, d10_mm = (
        np.array(column)[coarseness.round().clip(0, 4).astype(int)] for column in zip(*_SOILS, strict=True)
    )
    bottoms_m = np.column_stack(
        [random.uniform(0.6, 1.5, count), random.uniform(2, 4, count), np.full(count, 6)]
    ).round(2)
    tops_m = np.column_stack([np.zeros(count), bottoms_m[:, :2]])
    layers = {"location_id": ids.repeat(3), "top_m": tops_m.ravel(), "bottom_m": bottoms_m.ravel()}
    layers |= {"description": descriptions.ravel(), "uscs": symbols.ravel()}
    spt = {
        "location_id": ids.repeat(3),
        "depth_m": tops_m.ravel() + 0.2,
        "blows": random.integers(4, 40, 3 * count),
    }

    tested = np.flatnonzero((random.random(count) < 1 / 3) & np.isfinite(d10_mm[:, 0]))
    gradations = _gradations(ids[tested], d10_mm[tested, 0] * random.lognormal(0, 0.3, len(tested)))
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in {
        "locations": locations,
        "layers": layers,
        "spt": spt,
        "gradations": gradations,
    }.items():
        pd.DataFrame(table).to_csv(folder / f"{name}.csv", index=False)
    _write_shapes(folder, road)


def _road(length_m: int) -> np.ndarray:
    """Vertices 25 m apart, heading north-east and swinging up to 46° to either side."""
    station_m = np.arange(0, length_m, 25.0)
    heading = np.pi / 4 + 0.5 * np.sin(station_m / 1500) + 0.3 * np.sin(station_m / 5300)
    steps = 25 * np.column_stack([np.sin(heading), np.cos(heading)])
    return np.cumsum(np.vstack([[-400_000, 1_500_000], steps]), axis=0)


def _wandering(random: np.random.Generator, count: int) -> np.ndarray:
    """A unit normal series with a range of about 20 holes, or 1 km."""
    return lfilter([np.sqrt(1 - 0.86**2)], [1, -0.86], random.normal(size=count))


def _gradations(ids: np.ndarray, d10_mm: np.ndarray) -> dict[str, np.ndarray]:
    passing = 100 / (1 + 9 * (d10_mm[:, None] / _SIEVES_MM) ** 1.5)
    return {
        "location_id": ids.repeat(len(_SIEVES_MM)),
        "depth_m": np.full(passing.size, 0.4),
        "size_mm": np.tile(_SIEVES_MM, len(ids)),
        "passing": passing.ravel().round(1),
    }


def _write_shapes(folder: Path, road: np.ndarray) -> None:
    """The centerline, and 300 m of proposed embankment every 5 km."""
    centerline = gpd.GeoDataFrame(
        {"route": ["SR 0"], "pavement_width_m": [10.0]}, geometry=[shapely.LineString(road)], crs=CRS
    )
    centerline.to_file(folder / "centerline.geojson")
    outlines = [
        shapely.LineString(road[start : start + 13]).buffer(20, cap_style="flat")
        for start in range(40, len(road) - 13, 200)
    ]
    embankments = gpd.GeoDataFrame(geometry=outlines, crs=CRS).assign(
        status="proposed", height_m=2.0, material="gravel borrow"
    )
    embankments.to_file(folder / "embankments.geojson")
