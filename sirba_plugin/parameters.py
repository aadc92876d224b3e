"""Definitions of the inputs and outputs that algorithms share, and short ways to make others."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputMultipleLayers,
    QgsProcessingOutputRasterLayer,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.messages import InputError, tr
from .compat import is_null

TABLE = QgsProcessing.SourceType.TypeVector
POINTS = QgsProcessing.SourceType.TypeVectorPoint
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


class FilesOrLayers(QgsProcessingParameterMultipleLayers):
    """Layers of the project, outputs of a model's earlier steps, or files that only the core reads.

    A list of layers would refuse the files that QGIS cannot open, and a list of files would offer
    neither layers nor outputs.
    """

    def __init__(self, name: str, label: str, optional: bool = False) -> None:
        super().__init__(name, label, QgsProcessing.SourceType.TypeMapLayer, optional=optional)
        self.optional = optional

    def clone(self) -> FilesOrLayers:
        return FilesOrLayers(self.name(), self.description(), self.optional)

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return self.optional or is_set(value)

    def valueAsPythonString(self, value: Any, context: Any) -> str:
        """For the history, which QGIS would write by opening every file."""
        items = value if isinstance(value, list) else [value]
        if all(isinstance(item, str) for item in items):
            return repr(items)
        return super().valueAsPythonString(value, context)


def gauges() -> list[Parameter]:
    """INPUT and STATIONS, as ``Job.gauges`` reads them."""
    return [source("INPUT", tr("Gauges (records, annual maxima or statistics)")), stations()]


def stations() -> Parameter:
    return source("STATIONS", tr("Stations (points, or a table with lon and lat)"), optional=True)


def basin() -> Parameter:
    return source("BASIN", tr("Basin"), POLYGONS, optional=True)


def dem() -> Parameter:
    """DEM, as ``Job.raster_file`` reads it."""
    label = tr("Elevations (DEM, in m), to guide the map")
    return QgsProcessingParameterRasterLayer("DEM", label, optional=True)


def grid(name: str = "GRID", optional: bool = False) -> Parameter:
    return files(name, tr("Rainfall grid (files such as ERA5, or tables of cells)"), optional)


def map_outputs() -> list[Any]:
    """OUTPUT, MAP and MAPS, as ``Job.folder`` and ``Job.load_maps`` fill them."""
    return [
        QgsProcessingParameterFolderDestination("OUTPUT", tr("Output folder")),
        QgsProcessingOutputRasterLayer("MAP", tr("Map of the longest return period")),
        QgsProcessingOutputMultipleLayers("MAPS", tr("Maps")),
    ]


def source(name: str, label: str, kind: Any = TABLE, optional: bool = False) -> Parameter:
    return QgsProcessingParameterFeatureSource(name, label, [kind], optional=optional)


def files(name: str, label: str, optional: bool = False) -> Parameter:
    return FilesOrLayers(name, label, optional)


def sink(name: str, label: str, kind: Any = TABLE) -> Parameter:
    """A vector output. Any but OUTPUT can be skipped."""
    return QgsProcessingParameterFeatureSink(name, label, kind, optional=name != "OUTPUT")


def text(name: str, label: str, default: str | None) -> Parameter:
    """A text, which is optional if it has no default."""
    return QgsProcessingParameterString(name, label, default, optional=default is None)


def integer(
    name: str, label: str, default: int, lowest: int, highest: int = 2**31 - 1
) -> Parameter:
    kind = QgsProcessingParameterNumber.Type.Integer
    return QgsProcessingParameterNumber(name, label, kind, default, False, lowest, highest)


def number(name: str, label: str, default: float | None, lowest: float = 0.0) -> Parameter:
    """A real number, which is optional if it has no default."""
    kind = QgsProcessingParameterNumber.Type.Double
    return QgsProcessingParameterNumber(name, label, kind, default, default is None, lowest)


def numeric_field(name: str, label: str, parent: str = "INPUT") -> Parameter:
    kind = QgsProcessingParameterField.DataType.Numeric
    return QgsProcessingParameterField(name, label, None, parent, kind)


def one_of(name: str, label: str, values: Iterable[str]) -> Parameter:
    """A choice that scripts give by name. The first value is the default."""
    names = list(dict.fromkeys(values))
    return QgsProcessingParameterEnum(name, label, names, False, names[0], usesStaticStrings=True)


def advanced(parameter: Parameter) -> Parameter:
    parameter.setFlags(parameter.flags() | Parameter.Flag.FlagAdvanced)
    return parameter


def is_advanced(parameter: Parameter) -> bool:
    return bool(parameter.flags() & Parameter.Flag.FlagAdvanced)


def value_of(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    name: str,
    context: QgsProcessingContext,
) -> Any:
    """A number, a boolean or a text; None for an optional number that is not set."""
    definition = algorithm.parameterDefinition(name)
    if isinstance(definition, QgsProcessingParameterNumber):
        if not is_set(parameters.get(name)) and is_null(definition.defaultValue()):
            return None
        _check_number(definition, parameters.get(name))
        whole = definition.dataType() == QgsProcessingParameterNumber.Type.Integer
        read = algorithm.parameterAsInt if whole else algorithm.parameterAsDouble
    elif definition.type() == "boolean":
        read = algorithm.parameterAsBoolean
    elif definition.type() == "enum":
        read = algorithm.parameterAsEnumString
    else:
        read = algorithm.parameterAsString
    return read(parameters, name, context)


def _check_number(definition: Parameter, value: object) -> None:
    """QGIS lets any text through for an optional number, and would read "2,5" as 0."""
    if isinstance(value, str) and value and not NUMBER.fullmatch(value.strip()):
        raise InputError(
            tr(
                "{label}: '{value}' is not a number. Write it like 2.5.",
                label=definition.description(),
                value=value,
            )
        )


def is_set(value: object) -> bool:
    return not is_null(value) and not (isinstance(value, (str, list)) and not value)
