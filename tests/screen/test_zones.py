"""Each zone of a made-up corridor gets its class and its reason."""

import numpy as np
import pytest
import rasterio
from scipy.stats import norm

from tests.screen.corridor import WELL_AT_M, Corridor, cell, segment, zones_in_metres

# Station and offset (m), the class in suitability.tif, and a bit of reason.tif.
CELLS = {
    "gravel": (300, 30, 1, 0),
    "pavement": (300, 2, 3, 32),
    "clay": (900, 30, 3, 1 | 4),
    "shallow water": (1500, 30, 3, 2),
    "steep": (2100, 30, 3, 8),
    "within the well's 100 ft": (WELL_AT_M + 27, 25, 3, 16),
    "past the well's 100 ft": (WELL_AT_M + 34, 25, 1, 0),
    "silty sand": (3325, 10, 2, 128),
    "unexplored": (4500, 30, 4, 64),
    "unexplored pavement": (4500, 2, 3, 32 | 64),
}


@pytest.fixture(scope="module", params=["metres", "feet"])
def zones(request, tmp_path_factory):
    if request.param == "metres":
        return Corridor(), zones_in_metres(tmp_path_factory.getbasetemp())
    corridor = Corridor("EPSG:2286", 33)
    return corridor, corridor.run_zones(tmp_path_factory.mktemp("zones"))


@pytest.mark.parametrize("name", CELLS)
def test_cell_has_its_class_and_reason(zones, name):
    corridor, run = zones
    station_m, offset_m, suitability, reason = CELLS[name]
    point = corridor.at(station_m, offset_m)
    assert (cell(run, "suitability", point), cell(run, "reason", point)) == (suitability, reason)


@pytest.mark.parametrize(
    ("station_m", "side", "verdict", "reason"),
    [
        (300, "left", "suitable", ""),
        (900, "right", "unsuitable", "low Ksat"),
        (1500, "left", "unsuitable", "shallow groundwater"),
        (2100, "right", "unsuitable", "steep slope"),
        (WELL_AT_M, "right", "unsuitable", "exclusion or setback"),
        (WELL_AT_M, "left", "suitable", ""),
        (3300, "left", "marginal", "Ksat in doubt"),
        (4500, "left", "too far from data", "too far from data"),
    ],
)
def test_segment_has_its_class_and_reason(zones, station_m, side, verdict, reason):
    found = segment(zones[1], station_m, side)
    assert (found["class"], found["reason"]) == (verdict, reason)


def test_unexplored_segment_claims_no_ksat(zones):
    assert np.isnan(segment(zones[1], 4500)["ksat_cm_s"])


def test_probability_follows_from_ksat_and_sigma(zones):
    corridor, run = zones
    point = corridor.at(3300, 30)
    expected = norm.sf(
        np.log10(4 * 2.54 / 3600), np.log10(cell(run, "ksat", point)), cell(run, "sigma", point)
    )
    assert cell(run, "probability", point) == pytest.approx(expected, abs=2e-3)


def test_areas_cover_the_suitable_cells_and_keep_clear_of_the_well(zones):
    corridor, run = zones
    with rasterio.open(run.folder / "suitability.tif") as dataset:
        cells_m2 = np.sum(dataset.read(1) == 1) * (dataset.res[0] * corridor.metres_per_unit) ** 2
    areas = run.dispersion_areas
    assert areas["area_m2"].sum() == pytest.approx(cells_m2, rel=0.03)
    assert areas.is_valid.all()
    assert areas.union_all().area == pytest.approx(areas.area.sum())
    well = corridor.box(WELL_AT_M, WELL_AT_M + 1e-3, 25, 25.001)
    assert areas.distance(well).min() * corridor.metres_per_unit == pytest.approx(30.48, abs=0.05)


def test_pits_go_to_doubtful_ground_and_are_spread_out(zones):
    corridor, run = zones
    pits = run.next_borings
    assert list(pits["rank"]) == list(range(1, len(pits) + 1))
    assert 5 <= len(pits) <= 10
    assert {cell(run, "suitability", (pit.x, pit.y)) for pit in pits.geometry} <= {2, 4}
    gaps = [pits.drop(index=row).distance(pit).min() for row, pit in pits.geometry.items()]
    assert min(gaps) * corridor.metres_per_unit >= 150
    assert pits["nearest_location_m"].min() >= 15
    nearest_m = pits.distance(run.locations.union_all()) * corridor.metres_per_unit
    assert pits["nearest_location_m"].tolist() == pytest.approx(nearest_m.tolist(), abs=0.02)
    assert "too far from data" in set(pits["why"])
