"""A tile's cells, summed by slice of road and by side."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ksatgis.arrays import Bools, Floats, Ints, equal_runs
from ksatgis.corridor.stationing import Slices
from ksatgis.screen.placing import Placed
from ksatgis.surface import TileValues

# One record for the cells that share a strip (2 × slice, plus 1 on the right) and an outcome.
# ``cells`` counts them and ``nearest_m`` is their least offset; the other numbers are sums.
TALLY = np.dtype([
    ("strip", "i8"), ("reason", "u2"), ("unchecked", "u2"), ("cells", "i4"), ("nearest_m", "f4"),
    ("offset_m", "f8"), ("offset_squared_m2", "f8"), ("log10_ksat", "f4"), ("sigma_log10", "f4"),
    ("probability", "f4"), ("ground_weight", "f4"), ("added_variance", "f4"),
    ("groundwater_cells", "f4"), ("groundwater_m", "f4"), ("groundwater_bounds", "f4"),
    ("restrictive_cells", "f4"), ("restrictive_m", "f4"), ("restrictive_bounds", "f4"),
])  # fmt: skip
Tallies = NDArray[np.void]
# A value for each cell, or one that all share, which needs no summing.
_Summed = NDArray[Any] | float


def tally_roadside(
    placed: Placed,
    slices: Slices,
    reach_m: float,
    values: TileValues,
    probability: Floats,
    reason: Ints,
    unchecked: Ints,
) -> Tallies:
    """Sum the cells that lie beside a route and within ``reach_m`` of it."""
    route, station_m, offset_m = placed
    number, distance_m = slices.number(route, station_m), np.abs(offset_m)
    strip = np.where((number >= 0) & (distance_m <= reach_m), 2 * number + (offset_m > 0), -1)
    return tally_cells(strip, distance_m, values, probability, reason, unchecked)


def tally_cells(
    strip: Ints, distance_m: Floats, values: TileValues, probability: Floats, reason: Ints, unchecked: Ints
) -> Tallies:
    """Sum cells whose strip and distance from the route are known. A strip of -1 is none."""
    keys = (strip << 32) + (reason.astype(np.int64) << 16) + unchecked
    # Neighbouring cells mostly share a key, so sum their runs first and sort only those.
    starts, lengths = equal_runs(keys)
    distinct, group = np.unique(keys[starts], return_inverse=True)

    tallies = np.zeros(len(distinct), dtype=TALLY)
    tallies["strip"], tallies["reason"], tallies["unchecked"] = (
        distinct >> 32,
        distinct >> 16 & 0xFFFF,
        distinct & 0xFFFF,
    )
    tallies["cells"] = np.bincount(group, lengths)
    summed: dict[str, _Summed] = {
        "offset_m": distance_m,
        "offset_squared_m2": distance_m**2,
        "probability": probability,
        **_ground_values(values),
    }
    for name, cells in summed.items():
        if isinstance(cells, float):
            tallies[name] = cells * tallies["cells"]
        else:
            sums = np.add.reduceat(cells, starts, dtype=np.result_type(cells, np.float32))
            tallies[name] = np.bincount(group, sums)
    nearest_m = np.full(len(distinct), np.inf)
    np.minimum.at(nearest_m, group, np.minimum.reduceat(distance_m, starts))
    tallies["nearest_m"] = nearest_m
    return tallies[tallies["strip"] >= 0]


def _ground_values(values: TileValues) -> dict[str, _Summed]:
    summed: dict[str, _Summed] = {
        "log10_ksat": values.log10_ksat,
        "sigma_log10": values.sigma_log10,
        "ground_weight": 1.0 if values.ground_weight is None else values.ground_weight,
        "added_variance": 0.0 if values.added_variance is None else values.added_variance,
    }
    for name, depth_m, is_bound in (
        ("groundwater", values.groundwater_depth_m, values.groundwater_deeper_than),
        ("restrictive", values.restrictive_depth_m, values.restrictive_deeper_than),
    ):
        if depth_m is not None and is_bound is not None:
            is_known = ~np.isnan(depth_m)
            summed |= {
                f"{name}_cells": _shared(is_known),
                f"{name}_m": depth_m if is_known.all() else np.nan_to_num(depth_m),
                f"{name}_bounds": _shared(is_bound),
            }
    return summed


def _shared(flags: Bools) -> _Summed:
    return float(flags[0]) if flags.all() or not flags.any() else flags
