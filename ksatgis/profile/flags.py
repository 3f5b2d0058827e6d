"""Flags: short words on a layer, location or embankment that say what was assumed."""

import pandas as pd

from ksatgis import soil
from ksatgis.findings import Findings

FLAGS = {
    **soil.FLAGS,
    "pavement": "Pavement is left out of the mean.",
    "topsoil": "Untested topsoil is left out of the mean.",
    "buried-pavement": "Pavement or concrete that lies under soil is taken as restrictive.",
    "ended-on-rock": "A remark on the last layer says that the hole stopped on rock, so rock is added.",
    "as-above": "The description refers to the layer above, whose soil class was taken.",
    "class-from-samples": "The log names no soil, so the class comes from the layer's samples.",
    "layer-inferred": "The location has no log, so a layer was drawn around each sample or test.",
    "hammer-energy-assumed": "The hammer energy is not given, so 60% was assumed.",
    "refusal": "A blow count met refusal, and counts as an N1,60 of at least 50.",
    "consolidated-till": "A till that is not shown to be loose is taken as restrictive.",
    "sample-set-aside": "A sample was not used, because its result is implausible for the soil logged.",
    "sample-unlike-log": "A layer logged as clay or silt has a sample that is mostly sand or gravel.",
    "fill-from-table": "Fill has the low end of WSDOT's tests on clean samples. Real fill can be siltier.",
    "fill-assumed": "Nothing says what the fill is, so it has the presumed value of made ground.",
    "fill-logged-restrictive": "The log shows restrictive fill, which overrides the embankment's material.",
    "height-unknown": "The embankment has no height and no logged fill, so the map shows the ground alone.",
    "presumed": "Part of the value is presumed from the soil class, with no test behind it.",
    "partly-unknown": "Part of the depth has no Ksat. It is left out of the mean, and the range is wider.",
    "mostly-unknown": "Most of the depth has no Ksat, so the location has no value.",
    "shallow-log": "The log ends above the evaluation depth, so a restrictive layer may lie just below.",
    "no-log": "The location has no log, samples or tests, so it has no value.",
}


def add_flag(frame: pd.DataFrame, where: "pd.Series[bool]", flag: str) -> None:
    """Add a flag to the ``flags`` column of some rows."""
    frame.loc[where, "flags"] += f";{flag}"


def tidy_flags(flags: "pd.Series[str]") -> "pd.Series[str]":
    """Drop repeats and empty entries, keeping the order."""
    tidied = {text: ";".join(filter(None, dict.fromkeys(text.split(";")))) for text in flags.unique()}
    return flags.map(tidied).astype(str)


def join_flags(flags: "pd.Series[str]", by: "pd.Series[int] | pd.Series[str]") -> "pd.Series[str]":
    """The flags of each group of rows."""
    return tidy_flags((flags.astype(object) + ";").groupby(by).sum())


def report_flags(layers: pd.DataFrame, findings: Findings) -> None:
    """Add one finding for each flag on the layers, so that the findings list every assumption."""
    flagged = layers["flags"].str.split(";").explode()
    for flag, rows in flagged[flagged != ""].groupby(flagged[flagged != ""]).groups.items():
        first = layers.loc[rows[0]]
        findings.add(
            "info",
            "Assumptions on layers",
            f'{FLAGS.get(flag, flag)} Layers flagged "{flag}": {len(rows)}, starting with this one.',
            file=first["file"],
            row=first["row"],
            location_id=first["location_id"],
        )
