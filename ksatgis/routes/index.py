"""Station and offset of many points at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ksatgis.arrays import Bools, Floats, Ints
from ksatgis.routes.route import Route

# Routes are cut into short links, so that the nearest link is among those with the nearest midpoints.
_LINK_LENGTH_M = 10.0
_CANDIDATE_LINKS = 3


@dataclass(frozen=True)
class Positions:
    """Where points lie along their nearest route.

    ``route`` indexes the list of routes. ``offset_m`` is positive to the right, facing up-station.
    ``direction`` holds the route's unit vector (x, y) there. Past a route's ends, stations run on.
    """

    route: Ints
    station_m: Floats
    offset_m: Floats
    direction: Floats


@dataclass(frozen=True)
class RouteIndex:
    """The routes as short straight links, one a row."""

    metres_per_unit: float
    route: Ints
    start: Floats
    direction: Floats
    length: Floats
    station_m: Floats
    first: Bools
    last: Bools

    @classmethod
    def of(cls, routes: Sequence[Route]) -> "RouteIndex":
        links = [_links(number, route) for number, route in enumerate(routes)]
        return cls(
            routes[0].metres_per_unit, *(np.concatenate(column) for column in zip(*links, strict=True))
        )

    def locate(self, x: Floats, y: Floats) -> Positions:
        """The position of each point along the nearest route."""
        points = np.column_stack([x, y])
        count = min(_CANDIDATE_LINKS, len(self.route))
        links = self._tree.query(points, k=count)[1].reshape(len(points), count)
        along, across = self._project(points[:, None], links)
        overshoot = along - np.clip(along, 0, self.length[links])
        nearest = np.arange(len(points)), np.argmin(overshoot**2 + across**2, axis=1)
        link, along, across, overshoot = links[nearest], along[nearest], across[nearest], overshoot[nearest]
        past_end = np.where(overshoot < 0, self.first[link], self.last[link])
        overshoot[past_end] = 0.0
        return Positions(
            route=self.route[link],
            station_m=self.station_m[link] + (along - overshoot) * self.metres_per_unit,
            offset_m=np.copysign(np.hypot(across, overshoot), across) * self.metres_per_unit,
            direction=self.direction[link],
        )

    def around(self, bounds: tuple[float, float, float, float]) -> "RouteIndex":
        """A small index that gives the same positions for the points within ``bounds``."""
        west, south, east, north = bounds
        centre = ((west + east) / 2, (south + north) / 2)
        diagonal = np.hypot(east - west, north - south)
        reach = self._tree.query(centre)[0] + diagonal + _LINK_LENGTH_M / self.metres_per_unit
        kept = np.array(self._tree.query_ball_point(centre, reach, return_sorted=True))
        columns = ("route", "start", "direction", "length", "station_m", "first", "last")
        return replace(self, **{name: getattr(self, name)[kept] for name in columns})

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.start + self.direction * self.length[:, None] / 2)

    def _project(self, points: Floats, links: Ints) -> tuple[Floats, Floats]:
        step, direction = points - self.start[links], self.direction[links]
        along = step[..., 0] * direction[..., 0] + step[..., 1] * direction[..., 1]
        across = step[..., 0] * direction[..., 1] - step[..., 1] * direction[..., 0]
        return along, across


def _links(number: int, route: Route) -> tuple[Ints, Floats, Floats, Floats, Floats, Bools, Bools]:
    line = shapely.segmentize(route.line, _LINK_LENGTH_M / route.metres_per_unit)
    points, stations = replace(route, line=line).vertices
    steps = np.diff(points, axis=0)
    lengths = np.hypot(*steps.T)
    order = np.arange(len(steps))
    numbers = np.full(len(steps), number)
    return (
        numbers,
        points[:-1],
        steps / lengths[:, None],
        lengths,
        stations[:-1],
        order == 0,
        order == order[-1],
    )
