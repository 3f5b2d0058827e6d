"""The rules that class a cell, and the words for their outcome."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from ksatgis.arrays import Bools, Floats, Ints
from ksatgis.screen.relief import Lie
from ksatgis.settings import Settings
from ksatgis.surface import TileValues
from ksatgis.tables import Reason, Suitability

FAILURES = (
    Reason.LOW_KSAT
    | Reason.GROUNDWATER
    | Reason.RESTRICTIVE
    | Reason.SLOPE
    | Reason.EXCLUSION
    | Reason.PAVEMENT
    | Reason.OUT_OF_REACH
)
# How many values the bits can make together.
REASON_VALUES = 1 << len(Reason)
# The criteria that can lack an input, under the bit of their failure.
CRITERIA = {
    Reason.GROUNDWATER: "groundwater",
    Reason.RESTRICTIVE: "restrictive layer",
    Reason.SLOPE: "slope",
    Reason.EXCLUSION: "exclusions",
    Reason.PAVEMENT: "pavement",
}

# Depths arrive as float32, and a depth at the limit passes.
_DEPTH_TOLERANCE_M = 1e-4
_SLOPE_TOLERANCE_PERCENT = 1e-2
# A side slope that is built to the limit measures this much steeper, on lidar or on a grade.
_SIDE_SLOPE_TOLERANCE = 1.03
_LEAST_SIGMA = 1e-6


@dataclass(frozen=True)
class Limits:
    """The settings that class a cell. A chance is held as its number of standard deviations."""

    suitable_log10: float
    suitable_z: float
    unsuitable_log10: float
    unsuitable_z: float
    distance_m: float
    slope_percent: float
    side_slope_percent: float
    groundwater_depth_m: float
    restrictive_depth_m: float

    @classmethod
    def of(cls, settings: Settings) -> "Limits":
        restrictive_m = settings.min_restrictive_depth_m
        return cls(
            suitable_log10=float(np.log10(settings.suitable_ksat_cm_s)),
            suitable_z=float(ndtri(settings.suitable_chance_percent / 100)),
            unsuitable_log10=float(np.log10(settings.unsuitable_ksat_cm_s)),
            unsuitable_z=float(ndtri(settings.unsuitable_chance_percent / 100)),
            distance_m=settings.max_distance_m,
            slope_percent=settings.max_slope_percent,
            side_slope_percent=settings.max_embankment_slope_percent,
            groundwater_depth_m=settings.min_groundwater_depth_m,
            restrictive_depth_m=settings.min_separation_m if restrictive_m is None else restrictive_m,
        )

    def too_steep(self, lie: Lie) -> Bools:
        """An embankment has its own limit."""
        side_percent = self.side_slope_percent * _SIDE_SLOPE_TOLERANCE
        is_steep = lie.slope_percent > self.slope_percent + _SLOPE_TOLERANCE_PERCENT
        return (is_steep & ~lie.on_side_slope) | ((lie.slope_percent > side_percent) & lie.on_side_slope)

    def probability(self, log10_ksat: Floats, sigma_log10: Floats) -> Floats:
        """The chance that Ksat reaches the suitable limit."""
        return np.asarray(ndtr((log10_ksat - self.suitable_log10) / np.maximum(sigma_log10, _LEAST_SIGMA)))

    def suitable_from(self, sigma_log10: Floats) -> Floats:
        """The least median log10 Ksat that is suitable."""
        return self.suitable_log10 + self.suitable_z * sigma_log10

    def unsuitable_below(self, sigma_log10: Floats) -> Floats:
        """The median log10 Ksat below which a cell is unsuitable."""
        return self.unsuitable_log10 + self.unsuitable_z * sigma_log10


def judge_cells(limits: Limits, values: TileValues, lie: Lie, blocked: Ints) -> tuple[Ints, Ints]:
    """Each cell's reason bits, and the bits of the criteria that could not be checked there.

    ``blocked`` holds the bits for exclusions and pavement. Those and the lie of the land are known without
    a boring, so they fail a cell however far it is from one. What is interpolated from the borings is not
    trusted beyond the distance limit, either to pass a cell or to fail it.
    """
    low = values.log10_ksat < limits.unsuitable_below(values.sigma_log10)
    reason, unchecked = _bit(low, Reason.LOW_KSAT), np.zeros(len(low), dtype=np.uint16)
    for bit, depth_m, is_bound, least_m in (
        (
            Reason.GROUNDWATER,
            values.groundwater_depth_m,
            values.groundwater_deeper_than,
            limits.groundwater_depth_m,
        ),
        (
            Reason.RESTRICTIVE,
            values.restrictive_depth_m,
            values.restrictive_deeper_than,
            limits.restrictive_depth_m,
        ),
    ):
        if depth_m is None or is_bound is None:
            unchecked |= np.uint16(bit)
            continue
        shallow = depth_m < least_m - _DEPTH_TOLERANCE_M
        reason |= _bit(shallow & ~is_bound, bit)
        # Holes that stopped above the limit without meeting anything prove nothing.
        unchecked |= _bit(np.isnan(depth_m) | (shallow & is_bound), bit)

    far = (values.distance_m > limits.distance_m) | np.isnan(values.log10_ksat)
    reason[far] = Reason.FAR
    # The class itself says that the borings tell nothing here.
    unchecked[far] = 0
    reason |= blocked | _bit(limits.too_steep(lie), Reason.SLOPE) | _bit(lie.is_cut_off, Reason.OUT_OF_REACH)
    unchecked |= _bit(np.isnan(lie.slope_percent), Reason.SLOPE)
    in_doubt = (values.log10_ksat < limits.suitable_from(values.sigma_log10)) | values.is_unexplored
    reason |= _bit((reason == 0) & in_doubt, Reason.DOUBT)
    return reason, unchecked


def suitability_of(reason: Ints) -> Ints:
    """The class that goes with each set of reason bits."""
    return _classes().take(reason)


@cache
def _classes() -> Ints:
    every = np.arange(REASON_VALUES)
    return np.select(
        [every & FAILURES > 0, every & Reason.FAR > 0, every > 0],
        [Suitability.UNSUITABLE, Suitability.TOO_FAR_FROM_DATA, Suitability.MARGINAL],
        Suitability.SUITABLE,
    ).astype(np.uint8)


def not_checked_text(shares: Floats) -> list[str]:
    """Words for each row of shares, which hold how much of a place went unchecked for each of CRITERIA."""
    states = (shares > 0).astype(int) + (shares > 0.99)
    distinct, rows = np.unique(states, axis=0, return_inverse=True)
    texts = [
        "; ".join(
            name + " (in part)" * int(state == 1)
            for name, state in zip(CRITERIA.values(), row, strict=True)
            if state
        )
        for row in distinct
    ]
    return [texts[row] for row in rows.ravel()]


def _bit(where: Bools, bit: Reason) -> Ints:
    return where * np.uint16(bit)
