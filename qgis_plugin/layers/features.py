"""A layer's features as the user sees them: with its selection, filter, joins and unsaved edits."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
)


class Features(NamedTuple):
    """A copy that needs no layer, and so is safe on any thread.

    ``text_fields`` and ``text_rows`` are those of a delimited text file, read without guessing types.
    """

    name: str
    fields: QgsFields
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    rows: list[QgsFeature]
    text_fields: QgsFields
    text_rows: list[QgsFeature]


def copy_features(source: QgsProcessingFeatureSource, layer: QgsVectorLayer | None) -> Features:
    """``layer`` is the one behind the source, if it is known."""
    # The engine repairs and reports invalid geometry.
    skip_checks = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    rows = list(source.getFeatures(QgsFeatureRequest(), skip_checks))
    # A selection comes in no set order. Unsaved features count down from -1, and belong at the end.
    rows.sort(key=lambda feature: (feature.id() < 0, abs(feature.id())))
    return Features(
        source.sourceName(), source.fields(), source.wkbType(), source.sourceCrs(), rows, *_as_text(layer)
    )


def _as_text(layer: QgsVectorLayer | None) -> tuple[QgsFields, list[QgsFeature]]:
    """A delimited text layer read again without guessed types, which turn the hole 007 into 7."""
    if layer is None or layer.providerType() != "delimitedtext":
        return QgsFields(), []
    address = re.sub(r"&(detectTypes|subset|field)=[^&]*", "", layer.source())
    as_text = QgsVectorLayer(f"{address}&detectTypes=no", "", "delimitedtext")
    return as_text.fields(), list(as_text.getFeatures())
