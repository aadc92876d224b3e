"""The widgets that Processing makes for the algorithms' parameters."""

from qgis.core import QgsApplication, QgsProcessingContext
from qgis.gui import QgsGui, QgsProcessingGui, QgsProcessingParameterWidgetContext

from sirba.core.options import Options
from sirba.sirba_plugin.choices import read_options


def field_for(parameter, project, context):
    wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
        parameter, QgsProcessingGui.WidgetType.Standard
    )
    surroundings = QgsProcessingParameterWidgetContext()
    surroundings.setProject(project)
    wrapper.setWidgetContext(surroundings)
    return wrapper, wrapper.createWrappedWidget(context)


def test_an_untouched_dialog_gives_the_default_options(plugin, project):
    study = QgsApplication.processingRegistry().createAlgorithmById("sirba:study")
    context = QgsProcessingContext()
    fields = {
        name: field_for(study.parameterDefinition(name), project, context) for name in study.choices
    }
    values = {name: wrapper.parameterValue() for name, (wrapper, _) in fields.items()}
    assert read_options(study, values, context) == Options()


def test_the_history_keeps_files_that_qgis_cannot_open(plugin):
    study = QgsApplication.processingRegistry().createAlgorithmById("sirba:study")
    assert "['a.dat']" in study.asPythonCommand({"INPUT": ["a.dat"]}, QgsProcessingContext())
