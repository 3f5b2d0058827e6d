"""The verdict on each side of each station interval."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from ksatgis.arrays import Floats, Ints
from ksatgis.corridor import Corridor
from ksatgis.corridor.stationing import station_columns
from ksatgis.screen import criteria
from ksatgis.screen.columns import for_readers, ksat_columns
from ksatgis.screen.decisions import Decisions, decide
from ksatgis.screen.first_screening import as_first_screening
from ksatgis.screen.roadside import SOIL_FAILURES, Roadside
from ksatgis.screen.strips import StripSurvey
from ksatgis.screen.why import explain_decisions
from ksatgis.screen.widths import width_needed_m
from ksatgis.settings import Settings
from ksatgis.surface import Surface
from ksatgis.tables import Reason, Segments, Suitability

_TOO_NARROW = "too narrow"
_SLOW_FOR_RAINFALL = "Ksat low for the rainfall"
# Where several criteria fail much the same ground, the first of these is named: the surest, then the
# most basic. A clay fails on Ksat and as a restrictive layer, and is best called slow.
_PRECEDENCE = (
    Reason.EXCLUSION,
    Reason.SLOPE,
    Reason.OUT_OF_REACH,
    Reason.LOW_KSAT,
    Reason.GROUNDWATER,
    Reason.RESTRICTIVE,
)
_MUCH_THE_SAME = 0.8
# Outlines are drawn this far out from the pavement's edge, so that both sides show on a map.
_DRAWN_OFFSET_M = 5.0


def build_segments(
    roadside: Roadside, corridor: Corridor, surface: Surface, settings: Settings
) -> tuple[gpd.GeoDataFrame, Decisions]:
    """One row for each side of each interval that has mapped ground, by route, side and station.

    The decisions are in the roadside's order.
    """
    routes = corridor.routes
    classes = _classes(roadside, settings)
    shares = {bit: roadside.share("reason", bit, roadside.unpaved) for bit in Reason}
    is_too_far = classes == Suitability.TOO_FAR_FROM_DATA
    decisions = decide(roadside, StripSurvey(roadside, corridor, surface), is_too_far, settings)
    obstacles = _worst_failure(shares, [bit for bit in _PRECEDENCE if not bit & SOIL_FAILURES])
    why = explain_decisions(decisions, roadside.drained_m, obstacles, corridor.is_right_of_way, settings)
    if surface.ground.is_unexplored:
        decisions, why = as_first_screening(decisions, why, settings)
    table = pd.DataFrame({
        "route": [routes[number].name for number in roadside.route],
        "side": np.where(roadside.on_right, "right", "left"),
        **station_columns(routes, roadside.route, roadside.from_m, settings, "from"),
        **station_columns(routes, roadside.route, roadside.to_m, settings, "to"),
        **_verdicts(roadside, classes, shares, settings),
        **decisions.columns(),
        "why": why,
        "room_assumed": not corridor.is_right_of_way,
        "length_m": roadside.to_m - roadside.from_m,
    })  # fmt: skip
    segments = gpd.GeoDataFrame(
        for_readers(Segments, table, settings), geometry=_lines(roadside, corridor), crs=corridor.grid.crs
    )
    return segments.iloc[np.lexsort((roadside.on_right, roadside.route))].reset_index(drop=True), decisions


def _classes(roadside: Roadside, settings: Settings) -> Ints:
    """The best class whose ground, with any that is better, has the width needed."""
    suitable_m, drained_m = roadside.width_m(roadside.suitable), roadside.drained_m
    needed_m = width_needed_m(drained_m, roadside.ksat_cm_s(roadside.suitable), settings)
    # Ground in doubt may yet prove suitable, so it is held only to the width that it would then need.
    at_best_cm_s = np.fmax(roadside.ksat_cm_s(roadside.usable), settings.suitable_ksat_cm_s)
    least_m = np.fmax(width_needed_m(drained_m, at_best_cm_s, settings), 1e-6)
    wide_enough = {
        Suitability.SUITABLE: (suitable_m >= needed_m) & (suitable_m > 0),
        Suitability.MARGINAL: roadside.width_m(roadside.usable) >= least_m,
        Suitability.TOO_FAR_FROM_DATA: roadside.width_m(roadside.unfailed) >= least_m,
    }
    return np.select(list(wide_enough.values()), list(wide_enough), Suitability.UNSUITABLE)


def _verdicts(
    roadside: Roadside, classes: Ints, shares: dict[Reason, Floats], settings: Settings
) -> dict[str, object]:
    suitable, usable, unpaved = roadside.suitable, roadside.usable, roadside.unpaved
    drained_m = roadside.drained_m
    is_suitable = classes == Suitability.SUITABLE

    # The numbers describe the ground that the class rests on, and never ground too far from data.
    ground = np.select(
        [roadside.for_tallies(is_suitable), roadside.for_tallies(classes == Suitability.MARGINAL)],
        [suitable, usable],
        unpaved,
    ).astype(bool)
    known = ground & roadside.near_data & roadside.for_tallies(classes != Suitability.TOO_FAR_FROM_DATA)
    ksat = ksat_columns(roadside.mean("log10_ksat", known), roadside.mean("sigma_log10", known))
    needed_m = width_needed_m(drained_m, ksat["ksat_cm_s"], settings)
    needed_m[np.isnan(ksat["ksat_cm_s"])] = np.nan
    available_m = np.where(is_suitable, roadside.width_m(suitable), roadside.width_m(usable))
    available_m[classes == Suitability.TOO_FAR_FROM_DATA] = np.nan
    needed_if_suitable_m = width_needed_m(drained_m, roadside.ksat_cm_s(suitable), settings)
    unchecked = np.column_stack([roadside.share("unchecked", bit, ground) for bit in criteria.CRITERIA])
    return {
        "class": [Suitability(number).meaning for number in classes],
        "reason": _limiting_reasons(classes, shares, needed_m),
        "width_needed_m": needed_m,
        "width_available_m": available_m,
        **ksat,
        "probability": roadside.mean("probability", known).round(3),
        "not_checked": criteria.not_checked_text(unchecked),
        "limits": _limits_text(shares),
        "suitable_length_m": roadside.length_with_m(suitable, needed_if_suitable_m),
        "pavement_drained_m": drained_m,
    }


def _worst_failure(shares: dict[Reason, Floats], among: Sequence[Reason]) -> NDArray[np.str_]:
    """The one that fails most of each segment's ground, or "" if none does."""
    failed = np.column_stack([shares[bit] for bit in among])
    worst = failed.max(axis=1, keepdims=True)
    names = np.array([bit.meaning for bit in among])
    return np.where(worst[:, 0] > 0, names[np.argmax(failed >= _MUCH_THE_SAME * worst, axis=1)], "")


def _limiting_reasons(classes: Ints, shares: dict[Reason, Floats], needed_m: Floats) -> list[str]:
    failure = _worst_failure(shares, _PRECEDENCE)
    in_doubt = (classes == Suitability.MARGINAL) & (shares[Reason.DOUBT] > 0)
    reasons = np.select(
        [
            classes == Suitability.SUITABLE,
            classes == Suitability.TOO_FAR_FROM_DATA,
            in_doubt,
            failure != "",
        ],
        ["", Reason.FAR.meaning, Reason.DOUBT.meaning, failure],
        np.where(np.isnan(needed_m) & (classes == Suitability.MARGINAL), _SLOW_FOR_RAINFALL, _TOO_NARROW),
    )
    return list(reasons.tolist())


def _limits_text(shares: dict[Reason, Floats]) -> list[str]:
    """All that holds back any of a segment's unpaved ground, such as "steep slope 40%; low Ksat 5%"."""
    names = [bit.meaning for bit in shares]
    percents = np.rint(100 * np.column_stack(list(shares.values()))).astype(int).tolist()
    return [
        "; ".join(
            f"{name} {percent}%"
            for percent, name in sorted(zip(row, names, strict=True), reverse=True)
            if percent
        )
        for row in percents
    ]


def _lines(roadside: Roadside, corridor: Corridor) -> list[shapely.LineString]:
    """A line along each segment, on its own side of the road."""
    offsets_m = np.where(roadside.on_right, 1, -1) * (roadside.paved_m / 2 + _DRAWN_OFFSET_M)
    stations_m = np.linspace(roadside.from_m, roadside.to_m, 9, axis=1)
    lines = shapely.linestrings(corridor.points_beside(roadside.route, stations_m, offsets_m[:, None]))
    return list(shapely.simplify(lines, 0.05, preserve_topology=False))
