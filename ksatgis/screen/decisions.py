"""Each segment's decision: the strip that serves it best, and what follows from that strip's chances."""

from dataclasses import dataclass, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ksatgis.arrays import Bools, Floats, Ints
from ksatgis.screen.options import Chances, weigh_options
from ksatgis.screen.roadside import Roadside
from ksatgis.screen.strips import Strips, StripSurvey
from ksatgis.screen.widths import width_needed_m
from ksatgis.settings import Settings
from ksatgis.soil import Z90
from ksatgis.tables import Decision, Option, Segments

# A narrower choice of ground, or one with failed cells, must gain this much chance to be preferred.
_GAIN_TO_SWITCH = 0.05
# The choices of ground that ``decide`` tries.
_PASSING, _SUITABLE, _OPEN = range(3)

_Rows = TypeVar("_Rows")


@dataclass(frozen=True)
class Decisions:
    """One entry for each of the roadside's segments."""

    strips: Strips
    chances: Chances
    # That dispersion works. Where there is no data, it is that of the site as a whole.
    chance: Floats
    decision: NDArray[np.str_]
    option: NDArray[np.str_]
    # The strip takes in ground that fails on the map.
    has_failed_ground: Bools
    pavement_m2: Floats
    managed_m2: Floats

    def columns(self) -> dict[str, object]:
        """Their part of the table of segments."""
        strips, chances = self.strips, self.chances
        known = np.where(self.decision == Decision.NO_DATA, np.nan, 1.0)
        design_cm_s, spread = known * 10**strips.log10_ksat, 10 ** (Z90 * strips.sigma_log10)
        shares = {
            Segments.chance: self.chance,
            Segments.chance_natural: np.minimum(chances.natural, self.chance),
            Segments.chance_trench: chances.trench,
            Segments.chance_pond: chances.pond,
            Segments.chance_ksat: chances.of_ksat,
            Segments.chance_groundwater: chances.of_groundwater,
            Segments.chance_restrictive: chances.of_restrictive,
        }
        water, restrictive = strips.groundwater, strips.restrictive
        depths_m = {
            Segments.groundwater_depth_m: water.depth_m,
            **dict(
                zip((Segments.groundwater_low_m, Segments.groundwater_high_m), water.range_m(), strict=True)
            ),
            Segments.restrictive_depth_m: restrictive.depth_m,
            **dict(
                zip(
                    (Segments.restrictive_low_m, Segments.restrictive_high_m),
                    restrictive.range_m(),
                    strict=True,
                )
            ),
        }
        return {
            Segments.decision: self.decision,
            Segments.option: self.option,
            Segments.rank: self._ranks(),
            Segments.design_ksat_cm_s: design_cm_s,
            Segments.design_low_cm_s: design_cm_s / spread,
            Segments.design_high_cm_s: design_cm_s * spread,
            Segments.ksat_needed_cm_s: known * np.nan_to_num(chances.ksat_needed_cm_s, posinf=np.nan),
            Segments.room_m: strips.room_m,
            Segments.pavement_m2: self.pavement_m2,
            Segments.pavement_managed_m2: self.managed_m2,
            **{name: (known * share).round(3) for name, share in shares.items()},
            **{name: known * depth_m for name, depth_m in depths_m.items()},
        }

    def _ranks(self) -> Ints:
        """By decision, then chance; among the all but sure, by how far Ksat is clear of what is needed."""
        margin = (self.strips.log10_ksat - np.log10(self.chances.ksat_needed_cm_s)) / self.strips.sigma_log10
        by_decision = np.select([self.decision == each for each in Decision], range(len(Decision)))
        order = np.lexsort((-np.nan_to_num(margin, nan=-np.inf), -self.chance.round(3), by_decision))
        return np.asarray(np.argsort(order) + 1)


def decide(roadside: Roadside, survey: StripSurvey, is_too_far: Bools, settings: Settings) -> Decisions:
    """Try three choices of ground for each segment, and keep the best.

    The first is all that passes on the map. The suitable part of that alone may do better, as on a fill
    beside slow ground. The last adds the ground that the soil fails, where the map may be wrong.
    """
    far = roadside.for_tallies(is_too_far)
    open_ground = roadside.open & (roadside.near_data | far)
    # A segment with no open ground still shows the values of what it has.
    is_shut = roadside.total("cells", open_ground) == 0
    grounds = (
        np.where(far, roadside.unfailed, roadside.usable),
        roadside.suitable & ~far,
        open_ground | (roadside.for_tallies(is_shut) & roadside.unpaved & roadside.near_data),
    )
    strips = [survey.of(ground) for ground in grounds]
    strips[_OPEN] = replace(strips[_OPEN], room_m=np.where(is_shut, 0.0, strips[_OPEN].room_m))
    chances = [weigh_options(each, roadside.drained_m, settings) for each in strips]
    chance = np.array([each.dispersion for each in chances])
    has_failed_ground = roadside.total("cells", grounds[_OPEN]) > roadside.total("cells", grounds[_PASSING])
    # Ground that fails on the map is no more likely than not to work, however well the rest averages it out.
    chance[_OPEN] = np.minimum(chance[_OPEN], 0.5)

    sure, unlikely = settings.suitable_chance_percent / 100, settings.unsuitable_chance_percent / 100
    works = (chance >= sure) & (np.arange(len(grounds)) != _OPEN)[:, None]
    merit = chance + works + (chance >= unlikely)
    # Where nothing will do, the whole strip shows best why.
    merit[_OPEN] += np.where(chance.max(axis=0) < unlikely, 1, 0)
    merit[_PASSING] += _GAIN_TO_SWITCH
    best, each = merit.argmax(axis=0), np.arange(len(is_too_far))
    decision = np.select(
        [is_too_far, works[best, each], chance[best, each] >= unlikely],
        [Decision.NO_DATA.value, Decision.DISPERSE.value, Decision.TEST.value],
        Decision.RULE_OUT.value,
    )
    chosen, its_chances = _chosen(strips, best), _chosen(chances, best)
    trench, pond = np.array([(each.trench, each.pond) for each in chances]).transpose(1, 0, 2)
    trench[_OPEN], pond[_OPEN] = np.minimum(trench[_OPEN], 0.5), np.minimum(pond[_OPEN], 0.5)
    its_chances = replace(its_chances, trench=trench.max(axis=0), pond=pond.max(axis=0))

    needed_m = width_needed_m(roadside.drained_m, its_chances.ksat_needed_cm_s * (1 + 1e-9), settings)
    ground = np.where(roadside.for_tallies(best == _PASSING), grounds[_PASSING], grounds[_SUITABLE])
    served_m = roadside.length_with_m(ground, np.fmin(needed_m, chosen.room_m))
    return Decisions(
        strips=chosen,
        chances=its_chances,
        chance=chance[best, each],
        decision=decision,
        option=_options(decision, its_chances, sure),
        has_failed_ground=has_failed_ground & (best == _OPEN),
        pavement_m2=roadside.mean_drained_m * (roadside.to_m - roadside.from_m),
        managed_m2=np.where(decision == Decision.DISPERSE, roadside.mean_drained_m * served_m, 0.0),
    )


def _options(decision: NDArray[np.str_], chances: Chances, sure: float) -> NDArray[np.str_]:
    """The simplest option that is sure enough; for a segment to test, the dispersion that is likelier."""
    disperses, in_doubt = decision == Decision.DISPERSE, decision == Decision.TEST
    holds = {
        "": decision == Decision.NO_DATA,
        Option.NATURAL: np.where(in_doubt, 2 * chances.natural >= chances.dispersion, chances.natural >= sure)
        & (disperses | in_doubt),
        Option.ENGINEERED: disperses | in_doubt,
        Option.TRENCH: chances.trench >= sure,
        Option.POND: chances.pond >= sure,
    }
    return np.select(list(holds.values()), [str(option) for option in holds], "")


def _chosen(choices: list[_Rows], best: Ints) -> _Rows:
    """Each segment's entry from its best choice, through every array of a dataclass."""
    first: Any = choices[0]
    if is_dataclass(first):
        picked = {name: _chosen([getattr(each, name) for each in choices], best) for name in vars(first)}
        first = replace(first, **picked)  # type: ignore[type-var]
    elif isinstance(first, np.ndarray):
        first = np.array(choices)[best, np.arange(len(best))]
    return first  # type: ignore[no-any-return]
