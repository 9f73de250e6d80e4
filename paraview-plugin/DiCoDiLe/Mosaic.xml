<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="AtomMosaic" label="Atom Mosaic" class="vtkAtomMosaic">
      <Documentation short_help="Lay a dictionary's atoms side by side."/>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type" composite_data_supported="0">
          <DataType value="vtkImageData"/>
        </DataTypeDomain>
        <Documentation>A dictionary. Of any other volume, each slice is an atom.</Documentation>
      </InputProperty>
      <IntVectorProperty name="Columns" command="SetColumns" number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>Atoms in a row of the mosaic; 0 makes it about square.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Gap" command="SetGap" number_of_elements="1"
        default_values="2" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0" max="16"/>
        <Documentation>Pixels between the atoms.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ScaleEachAtom" command="SetScaleEachAtom" number_of_elements="1"
        default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Stretch each atom on its own, and not all alike.</Documentation>
      </IntVectorProperty>
      <OutputPort index="0" name="Output"/>
      <OutputPort index="1" name="Labels"/>
      <Hints>
        <ShowInMenu category="DiCoDiLe"/>
        <Representation view="RenderView" port="0" type="AtomMosaicRepresentation"/>
        <Representation view="RenderView" port="1" type="AtomLabelsRepresentation"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>

  <ProxyGroup name="representations">
    <PVRepresentationProxy name="AtomMosaicRepresentation" class="vtkPVCompositeRepresentation"
      processes="client|renderserver|dataserver"
      base_proxygroup="representations" base_proxyname="UniformGridRepresentation">
      <Hints>
        <InitializationHelper class="vtkSMAtomMosaicHelper"/>
      </Hints>
    </PVRepresentationProxy>
    <PVRepresentationProxy name="AtomLabelsRepresentation" class="vtkPVCompositeRepresentation"
      processes="client|renderserver|dataserver"
      base_proxygroup="representations" base_proxyname="GeometryRepresentation">
      <Hints>
        <InitializationHelper class="vtkSMAtomMosaicHelper"/>
      </Hints>
    </PVRepresentationProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
