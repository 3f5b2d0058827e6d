"""Read a logged description, in British (BS 5930) or US (ASTM D2488, Burmister) style.

The principal soil is the first one named, or the first in capitals where the log uses them. What follows
"with", "of" or "trace" is minor. Where a description allows two readings, the less permeable is taken.
"""

import math
import re
from dataclasses import dataclass

from ksatgis.profile.classes import PAVEMENT, TOPSOIL, class_of_symbol, least_permeable


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})(?!\w)", re.IGNORECASE)


_ROCKS = (
    r"(?:sand|silt|mud|clay|lime|iron|grit|dolo|whin|marl)stones?|(?:bed)?rock(?:head)?|shales?|slate|chalk|"
    r"basalt|granite|granodiorite|diorite|gabbro|dolerite|diabase|andesite|rhyolite|trachyte|felsite|dacite|"
    r"tuff|agglomerate|breccia|conglomerate|gr[ae]ywacke|schist|gneiss|phyllite|quartzite|marble|dolomite|"
    r"psammite|(?:semi)?pelite|argillite|chert|coal|seatearth|serpentinite|caliche|gypsum|halite|lava"
)
# A rock or a pavement material that only says what the pieces are made of.
_PIECES = r"gravel|cobble|boulder|fragment|frags|rubble|fill|chip|aggregate|flour"
_NOT_PIECES = rf"(?![\s-]+(?:and\s(?:{_ROCKS}|brick|concrete)\s)?(?:{_PIECES})(?!ly|y))"
_NOUNS = {
    TOPSOIL: r"top\s?soil",
    PAVEMENT: r"(?<!crushed\s)(?<!broken\s)(?:asphalt(?:ic)?|tarmac(?:adam)?|macadam|bitmac|bitumen|"
    rf"bituminous|blacktop|concrete|pavement|paving|pavers|hma|acp|pcc){_NOT_PIECES}|"
    r"sub-?\s?base|base\scourse|(?:road|aggregate|granular|stone)\s?base|^\W*base\W*$",
    "silty-sand": r"sandy\sloam",
    "sand-with-fines": r"loamy\s(?:fine\s|coarse\s)?sand",
    "clay": r"clays?(?![\s-]+(?:bound|pipe|size))|marl|gumbo",
    "silt": r"silts?(?![\s-]+size)|loam|loess|mud|brickearth",
    "peat": r"peat|muck|muskeg",
    "sand": r"sands?",
    "gravel": r"gravels?|cobbles|boulders|shingle|pebbles|ballast|(?:stone|rock)\sfragments|"
    r"crushed\s(?:rock|stone)|rock\s?fill",
    "rock": rf"(?:{_ROCKS}){_NOT_PIECES}",
}
_NOUN = _words("|".join(f"(?P<{name.replace('-', '_')}>{pattern})" for name, pattern in _NOUNS.items()))
_MINOR = r"with|w/|of|some|little|traces?|tr|few|occasional|occ|rare|scattered|frequent|minor|no|\d+\s?%"
_MINOR_START = _words(rf"{_MINOR}|contain(?:s|ing)|including|recovered|at|@")
_MINOR_BEFORE = re.compile(rf"\b(?:{_MINOR})\s*$", re.IGNORECASE)
_ASIDE = re.compile(r"\W*(?:sand|gravel|cobbles?|boulders?)\s[\w\s]{0,20}?\b(?:is|are)\b", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SENTENCE_END = re.compile(r"(?<!\btr)(?<!\bmed)(?<!\bocc)(?<!\bsl)(?<!\bv)\.(?!\d)", re.IGNORECASE)
_OVER = _words(r"over|overlying|onto|on")
_TILL = _words(r"(?<!non-)tills?|boulder\sclay|hardpan|diamict(?:on|ite)?|lodge?ment|q[vg]t")
_MADE = _words(r"made\s?(?:up\s)?ground|(?:back|rock)?fill|embankment|borrow")
_RUBBLE = _words(r"hardcore|rubble|bricks?|ash|slag|cinders?|clinker|aggregate|type\s1")
# Only rock is logged by its strength in these words.
_ROCK_STRENGTH = _words(r"(?:strong|weak)(?!\s(?:\w+\s)?(?:odou?r|smell|flow|inflow|seepage))")
_VEGETATION = _words(r"turf|grass|sod|moss|duff|vegetation|root\s?mat|leaf\slitter|humus|organic\ssoil")
_AS_ABOVE = re.compile(r"\W*(?:(?:same\s)?as\sabove|same|saa|ditto|becom(?:es|ing)|grad(?:es|ing))\b", re.I)
_DENSITY = _words(
    r"(?P<medium>(?:medium|med\.?|moderately|m\.)[\s-]*dense)|dense|compact(?:ed)?|(?P<loose>loose)"
)
_SLIGHTLY = _words(r"(?:slightly|sl\.?)\s(?:silty|clayey)")
_FINES = _words(r"silty?|clay(?:ey)?|fines")
_TRACE = _words(r"(?:traces?|tr\.?|no|little\sor\sno)\s(?:of\s)?(?:silt|clay|fines)(?:\s(?:and|or)\s\w+)?")
_MUCH = r"(?:some|little|much|(?:1[3-9]|[2-9]\d)\s?%)\s(?:[\w-]+\s(?:and\s)?)?"
_CLAYEY = _words(r"clayey|clay[\s-]*bound")
_SILTY = _words(r"silty|peaty|organic|loamy")
_MUCH_CLAY = _words(rf"{_MUCH}clay")
_MUCH_SILT = _words(rf"{_MUCH}(?:silt|fines)")
_FINE_SAND = re.compile(
    r"(?<!to\s)(?<!and\s)\bfine(?:[\s-]grained)?\ssand|sand,\s(?:very\s)?fine(?:,|$)", re.I
)
_DEPTH = re.compile(r"(?:\b(?:at|below|from)\s|@\s?)(\d+(?:\.\d+)?)\s?(m\b|ft\b|feet|')?", re.IGNORECASE)
_ENDED = _words(r"(?:refus|terminat|stopp|abandon|end)\w*\s(?:\w+\s){0,2}?(?:on|in|due\sto)")
_DENIED = _words(r"not|no\s(?:bed)?rock\w*")
# A remark is at the bottom of its layer if their depths differ by less than this.
_AT_BOTTOM_M = 0.051


@dataclass(frozen=True)
class Reading:
    """What a description says. ``soil_class`` is "" if it names no soil; ``compaction`` may be NaN."""

    soil_class: str
    compaction: float
    is_till: bool
    is_made_ground: bool
    is_as_above: bool


def read_description(description: str, unit: str = "") -> Reading:
    """Read a description, helped by the name of its geological unit."""
    text = " ".join(re.sub(r"<<?/?\w+>>?", " ", description).split())
    labels = [*_BRACKETS.findall(text), unit]
    # Brackets hold a label when the soil is named outside them, and the description itself when it is not.
    outside = _BRACKETS.sub(" ", text)
    soil_class, sentence = _principal_class(outside)
    if not soil_class:
        soil_class, sentence = _principal_class(re.sub(r"[()\[\]]", " ", text))
    is_till = bool(_TILL.search(f"{text} {unit}"))
    is_made_ground = bool(_MADE.search(f"{text} {unit}"))

    labels += [part for part in re.split(r"[.:;]", outside) if len(part.split()) <= 2]
    symbols = [class_of_symbol(label) for label in labels if label.isupper() and label != unit]
    if any(re.fullmatch(r"\W*(?:\w+\s)?top\s?soil\W*", label, re.IGNORECASE) for label in labels):
        soil_class = TOPSOIL
    elif soil_class not in (TOPSOIL, PAVEMENT):
        soil_class = next(filter(None, symbols), soil_class)
    return Reading(
        soil_class or _class_without_soil_name(text, unit, is_till, is_made_ground),
        _compaction(sentence or text),
        is_till and not is_made_ground,
        is_made_ground,
        bool(_AS_ABOVE.match(text)),
    )


def remark_of_rock(description: str, bottom_m: float) -> str:
    """The sentence that puts rock at a layer's bottom, such as "At 0.40m, strong BASALT", or ""."""
    for sentence in _SENTENCE_END.split(" ".join(description.split())):
        depths = list(_DEPTH.finditer(sentence))
        marks = (
            [depth for depth in depths if _is_at(depth, bottom_m)] if depths else _ENDED.finditer(sentence)
        )
        for mark in marks:
            phrases = (sentence[: mark.start()], sentence[mark.end() :])
            if "rock" in map(_class_of_phrase, phrases) and not _DENIED.search(sentence):
                return sentence.strip()
    return ""


def _is_at(depth: re.Match[str], bottom_m: float) -> bool:
    unit = (depth[2] or "").lower()
    factors = (1.0,) if unit == "m" else (0.3048,) if unit else (1.0, 0.3048)
    return any(abs(float(depth[1]) * factor - bottom_m) < _AT_BOTTOM_M for factor in factors)


def _principal_class(text: str) -> tuple[str, str]:
    """The class given by the first sentence that names a soil, and that sentence."""
    for sentence in _SENTENCE_END.split(text):
        if _ASIDE.match(sentence):
            continue
        classes = [_class_of_phrase(phrase) for phrase in _OVER.split(sentence)]
        # In "topsoil over clay" the cover is a skin, and the stratum is the clay.
        soils = [name for name in classes if name not in ("", TOPSOIL, PAVEMENT)]
        if soils:
            return least_permeable(soils), sentence
        if any(classes):
            return next(filter(None, classes)), sentence
    return "", ""


def _class_of_phrase(phrase: str) -> str:
    nouns = list(_NOUN.finditer(phrase))
    capitals = [] if phrase.isupper() else [noun for noun in nouns if noun[0].isupper()]
    candidates = capitals or [noun for noun in nouns if not _MINOR_BEFORE.search(phrase[: noun.start()])]
    if not candidates:
        return ""
    first = candidates[0]
    minor = _MINOR_START.search(phrase, first.end())
    end = minor.start() if minor else len(phrase)
    names = [
        str(noun.lastgroup).replace("_", "-")
        for noun in nouns
        if first.start() <= noun.start() < end
        and (noun in capitals or not capitals or "," not in phrase[first.end() : noun.start()])
    ]
    soils = [name for name in names if name not in (TOPSOIL, PAVEMENT)]
    if TOPSOIL in names or not soils:
        return TOPSOIL if TOPSOIL in names else PAVEMENT
    # Drilling breaks rock up, so the pieces say nothing of the ground.
    if "recovered as" in phrase[: first.start()].lower() and any(noun["rock"] for noun in nouns):
        return "rock"
    # "Sandstone sand" is a sand, but a rock named in capitals, or after the soil, is the stratum.
    if len(soils) > 1 and soils[0] == "rock" and not capitals and "weathered" not in phrase.lower():
        soils = soils[1:]
    return _with_fines(least_permeable(soils), phrase[:end], phrase[end:])


def _with_fines(name: str, major: str, minor: str) -> str:
    """Refine a principal soil by the silt and clay that go with it."""
    plain = _SLIGHTLY.sub("", major)
    minor = _TRACE.sub("", minor)
    if name == "silt":
        return "plastic-silt" if _CLAYEY.search(plain) or "elastic" in plain.lower() else name
    if name not in ("sand", "gravel"):
        return name
    if _CLAYEY.search(plain) or _MUCH_CLAY.search(minor):
        return f"clayey-{name}"
    if _SILTY.search(plain) or _MUCH_SILT.search(minor):
        return f"silty-{name}"
    if _SLIGHTLY.search(major) or _FINES.search(_TRACE.sub("", plain) + minor):
        return f"{name}-with-fines"
    return "fine-sand" if name == "sand" and _FINE_SAND.search(major) else name


def _class_without_soil_name(text: str, unit: str, is_till: bool, is_made_ground: bool) -> str:
    if symbol := class_of_symbol(text):
        return symbol
    if _VEGETATION.search(text):
        return TOPSOIL
    if is_made_ground or _RUBBLE.search(text):
        return "made-ground"
    if is_till:
        return "silty-sand"
    if _ROCK_STRENGTH.search(text):
        return "rock"
    # A formation's name can show that a layer is tight, but not that it drains.
    named = _principal_class(unit)[0]
    return named if named in ("clay", "rock", "peat") else ""


def _compaction(sentence: str) -> float:
    """The densest state named, since denser is less permeable. Medium dense is N = 10 to 30."""
    states = [
        0.5 if word["medium"] else 0.0 if word["loose"] else 1.0 for word in _DENSITY.finditer(sentence)
    ]
    return max(states, default=math.nan)
