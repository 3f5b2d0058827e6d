"""Ground that is ruled out whatever the soil: the pavement, and exclusions with their setbacks."""

import re
from collections.abc import Sequence

import numpy as np
import shapely

from ksatgis.arrays import Floats
from ksatgis.corridor.grid import Bounds
from ksatgis.corridor.routes import Route
from ksatgis.corridor.thin import widened
from ksatgis.findings import Findings
from ksatgis.read import Site
from ksatgis.settings import Settings
from ksatgis.units import M_PER_FT

# Two 12 ft lanes and two 8 ft shoulders.
_ASSUMED_PAVEMENT_M = 40 * M_PER_FT
_NEEDS_SETBACK = re.compile(r"well|septic|drain ?field|spring", re.IGNORECASE)
# Arcs are then within 0.03% of the setback.
_ARC_STEPS = 32
_MOST_VERTICES = 256


class Obstacles:
    """Polygons that can be looked up by place."""

    def __init__(self, polygons: Sequence[shapely.Geometry]) -> None:
        self.parts = [part for polygon in polygons for part in _small_parts(polygon)]
        self._tree = shapely.STRtree(self.parts)

    def within(self, bounds: Bounds) -> list[shapely.Geometry]:
        """Copies of the polygons that reach into ``bounds``, which a worker may use as its own."""
        found = np.sort(self._tree.query(shapely.box(*bounds), predicate="intersects"))
        return list(shapely.from_wkb(shapely.to_wkb(self._tree.geometries[found])))


def paved_width_m(route: Route, station_m: Floats, settings: Settings) -> Floats:
    """The whole paved width: the centerline's own, else the setting, else the assumed one."""
    default_m = _ASSUMED_PAVEMENT_M if settings.pavement_width_m is None else settings.pavement_width_m
    return np.nan_to_num(route.pavement_width_m(station_m), nan=default_m)


def assumes_pavement_width(routes: Sequence[Route], settings: Settings) -> bool:
    return settings.pavement_width_m is None and any(np.isnan(route.widths_m).any() for route in routes)


def pavement(routes: Sequence[Route], settings: Settings, findings: Findings) -> Obstacles:
    """The paved ground. A drawn axis has none, since it does not show where the road is."""
    if assumes_pavement_width(routes, settings):
        findings.add(
            "warning",
            "Pavement width assumed",
            "No pavement width is given for some or all of the road, so 40 ft (12.2 m) is assumed. It "
            "decides the dispersion width needed. Set pavement_width, or give the centerline that column.",
        )
    lines = shapely.STRtree([route.line for route in routes])
    return Obstacles(
        [strip for route in routes if not route.drawn for strip in _strips(route, lines, settings)]
    )


def exclusions(site: Site, cell_size: float, settings: Settings, findings: Findings) -> Obstacles:
    """Each exclusion with its setback. A thin one takes every cell that it touches."""
    by_kind = {kind.casefold(): setback_m for kind, setback_m in settings.setbacks_m.items()}
    setbacks_m = []
    for row in site.exclusions.itertuples():
        setback_m = by_kind.get(row.kind.casefold(), np.nan) if np.isnan(row.setback_m) else row.setback_m
        if np.isnan(setback_m):
            takes_default = row.geometry.area == 0 or _NEEDS_SETBACK.search(row.kind)
            setback_m = settings.default_setback_m if takes_default else 0.0
            outcome = f"{setback_m / M_PER_FT:.0f} ft ({setback_m:.1f} m)" if takes_default else "none"
            message = f'Exclusions of kind "{row.kind}" state no setback, so {outcome} is used.'
            findings.add("warning", "Setback assumed", message, file=row.file)
        setbacks_m.append(setback_m)
    for kind in sorted(by_kind.keys() - {kind.casefold() for kind in site.exclusions["kind"]}):
        findings.add("warning", "Setback not used", f'No exclusion is of kind "{kind}", which has a setback.')
    distances = np.array(setbacks_m) / site.metres_per_unit
    grown = shapely.buffer(site.exclusions.geometry.to_numpy(), distances, quad_segs=_ARC_STEPS)
    return Obstacles([widened(polygon, cell_size) for polygon in grown])


def _strips(route: Route, lines: shapely.STRtree, settings: Settings) -> list[shapely.Geometry]:
    """A route's pavement, one strip for each width."""
    changes_m = [station_m for station_m, _ in route.widths_m[1:]]
    stations_m = np.array([route.start_station_m, *changes_m, route.end_station_m])
    half_widths = paved_width_m(route, stations_m[:-1], settings) / 2 / route.metres_per_unit
    # Where the line stops short of any other, the road itself goes on through the rest of the map.
    for end, sign in ((0, -1), (-1, 1)):
        tip = shapely.get_point(route.line, end)
        if len(lines.query(tip, predicate="dwithin", distance=half_widths[end] + 1)) == 1:
            stations_m[end] += sign * settings.half_width_m * (not route.line.is_closed)
    return [
        route.between(from_m, to_m).buffer(half_width, cap_style="flat")
        for from_m, to_m, half_width in zip(stations_m[:-1], stations_m[1:], half_widths, strict=True)
    ]


def _small_parts(polygon: shapely.Geometry) -> list[shapely.Geometry]:
    """Quarter a polygon until the parts are simple, so that no tile handles a whole road's outline."""
    if shapely.get_num_coordinates(polygon) <= _MOST_VERTICES:
        return [part for part in shapely.get_parts(polygon) if part.area > 0]
    west, south, east, north = polygon.bounds
    x, y = (west + east) / 2, (south + north) / 2
    quarters = shapely.box([west, x, west, x], [south, south, y, y], [x, east, x, east], [y, y, north, north])
    # The quarters overlap a little, so that no hairline of ground is left between them.
    quarters = shapely.buffer(quarters, (east - west + north - south) * 1e-6, join_style="mitre")
    return [part for quarter in shapely.intersection(polygon, quarters) for part in _small_parts(quarter)]
