<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
        classificationMin="92.0" classificationMax="97.0">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0"
            minimumValue="92.0" maximumValue="97.0">
          <colorramp type="gradient" name="[source]">
            <Option type="Map">
              <Option name="color1" type="QString" value="255,255,204,255"/>
              <Option name="color2" type="QString" value="37,52,148,255"/>
              <Option name="stops" type="QString" value="0.25;161,218,180,255:0.5;65,182,196,255:0.75;44,127,184,255"/>
            </Option>
          </colorramp>
          <item value="92.0" color="#ffffcc" alpha="255" label="92 mm"/>
          <item value="93.25" color="#a1dab4" alpha="255" label="93.25 mm"/>
          <item value="94.5" color="#41b6c4" alpha="255" label="94.5 mm"/>
          <item value="95.75" color="#2c7fb8" alpha="255" label="95.75 mm"/>
          <item value="97.0" color="#253494" alpha="255" label="97 mm"/>
          <rampLegendSettings useContinuousLegend="1" orientation="2" direction="0"
              suffix=" mm"/>
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
