"""Rock that a log gives only as a remark on its last layer. Presumed sand is 5e-3 cm/s and rock 1e-7."""

import pandas as pd
import pytest

from ksatgis.profile.descriptions import remark_of_rock

SAND, ROCK = 5e-3, 1e-7


@pytest.mark.parametrize(
    ("remark", "bottom_m"),
    [
        ("At 0.40m, Strong red brown BASALT", 0.4),
        ("At 2.60m, rockhead", 2.6),
        ("At 1.30m: OBSTRUCTION (possible bedrock)", 1.3),
        ("(BEDROCK at 2.60m - PROBABLY BASALT)", 2.6),
        ("Auger refusal on bedrock at 6.5 ft", 1.9812),
        ("Shale @ 10'", 3.048),
        ("Test pit terminated on weathered sandstone", 1.5),
    ],
)
def test_remarks_that_put_rock_at_the_bottom(remark, bottom_m):
    assert remark_of_rock(f"Brown SAND. Gravel is fine of basalt. {remark}.", bottom_m) == remark


@pytest.mark.parametrize(
    "remark",
    [
        "At 1.00m, band of SANDSTONE",
        "At 2.00m, possible boulder",
        "At 2.00m, basalt boulder",
        "At 2.00m: OBSTRUCTION",
        "At 2.00m, gravel of sandstone",
        "Bedrock not encountered at 2.00m",
        "Terminated at 2.00m, no rock",
        "Rock at 2.00 ft",
        "Pit terminated due to water",
    ],
)
def test_remarks_that_do_not(remark):
    assert remark_of_rock(f"Brown SAND. {remark}.", 2.0) == ""


def test_a_skin_of_sand_on_rock_does_not_look_good(profile):
    result = profile([("A", 0, 0.3, "SAND. At 0.30m, BASALT.")])
    location = result.locations.iloc[0]
    assert location["ksat_cm_s"] == pytest.approx(SAND ** (1 / 3) * ROCK ** (2 / 3))
    assert location[["restrictive_depth_m", "log_depth_m"]].tolist() == pytest.approx([0.3, 0.3])
    assert "ended-on-rock" in location["flags"]
    assert result.layers["description"].tolist() == ["SAND. At 0.30m, BASALT.", "At 0.30m, BASALT"]


def test_deep_sand_on_rock_keeps_its_value_and_gains_a_restrictive_depth(profile):
    location = profile([("A", 0, 2, "SAND. At 2.00m, rock.")]).locations.iloc[0]
    assert location[["ksat_cm_s", "restrictive_depth_m"]].tolist() == pytest.approx([SAND, 2])


def test_only_the_last_layer_of_soil_is_asked(profile):
    logs = [("A", 0, 1, "SAND. At 1.00m, rock."), ("A", 1, 3, "SAND"), ("B", 0, 1, "BASALT. At 1.00m, rock.")]
    assert len(profile(logs).layers) == 3


def test_a_test_at_the_bottom_still_belongs_to_the_soil(profile):
    tests = pd.DataFrame({"location_id": ["A"], "depth_m": [2.0], "ksat_cm_s": [1e-3]})
    layers = profile([("A", 0, 2, "SAND. At 2.00m, rock.")], tests=tests).layers
    assert layers["basis"].tolist() == ["measured", "presumed"]
