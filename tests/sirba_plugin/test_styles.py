import pytest
from qgis.core import QgsFeature, QgsRenderContext, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from sirba.sirba_plugin import styles


def colours_of(depths_mm, scale):
    layer = QgsVectorLayer("Point?crs=EPSG:4326&field=T100:double", "synthetic", "memory")
    for depth_mm in depths_mm:
        feature = QgsFeature(layer.fields())
        feature.setAttributes([depth_mm])
        layer.dataProvider().addFeature(feature)
    styles.depths(layer, scale)
    renderer, context = layer.renderer(), QgsRenderContext()
    context.expressionContext().setFields(layer.fields())
    renderer.startRender(context, layer.fields())
    colours = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        colours.append(renderer.symbolForFeature(feature, context).color())
    renderer.stopRender(context)
    return colours


@pytest.mark.parametrize("scale", [None, (60, 120), (80, 80), (500, 600)])
@pytest.mark.parametrize("depths_mm", [[80.0], [12.5, 80.0, 363.2, None], [None]])
def test_every_gauge_is_drawn(depths_mm, scale):
    assert all(colour.isValid() for colour in colours_of(depths_mm, scale))


def test_a_gauge_has_the_colour_of_its_depth_on_the_map():
    middle, _ = colours_of([100.0, 400.0], (0, 200))
    assert middle.lightness() == pytest.approx(QColor(styles.COLOURS[2]).lightness(), abs=15)
