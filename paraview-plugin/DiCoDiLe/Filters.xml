<ServerManagerConfiguration>
  <ProxyGroup name="internal_filters">
    <SourceProxy name="DiCoDiLeImage">
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type" composite_data_supported="0">
          <DataType value="vtkImageData"/>
        </DataTypeDomain>
        <InputArrayDomain name="input_array" attribute_type="any"/>
        <Documentation>Image data: a line, a plane or a volume.</Documentation>
      </InputProperty>
      <StringVectorProperty name="InputArray" command="SetInputArrayToProcess" number_of_elements="5"
        element_types="0 0 0 0 2">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Documentation>On points or cells, with any number of components. NaN is missing.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Mask" command="SetInputArrayToProcess" number_of_elements="5"
        element_types="0 0 0 0 2" default_values="1;0;0;0;None" default_values_delimiter=";" panel_visibility="advanced">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array" none_string="None">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/></Hints>
        <Documentation>An array whose first component is zero where pixels are missing.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Variance" command="SetInputArrayToProcess" number_of_elements="5"
        element_types="0 0 0 0 2" default_values="2;0;0;0;None" default_values_delimiter=";" panel_visibility="advanced">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array" none_string="None">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/></Hints>
        <Documentation>Weight each pixel by the inverse of this array.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="VarianceKind" command="SetTextOption" initial_string="variance_kind"
        number_of_elements="1" default_values="variance" panel_visibility="advanced">
        <StringListDomain name="list">
          <String value="variance"/>
          <String value="error"/>
          <String value="weight"/>
        </StringListDomain>
        <Documentation>What that array holds: the variance, its root or its inverse.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Memory" command="SetTextOption" initial_string="memory"
        number_of_elements="1" default_values="" panel_visibility="advanced">
        <Documentation>The most that each process may take, with its inputs and outputs, such as 2G.</Documentation>
      </StringVectorProperty>
    </SourceProxy>

    <SourceProxy name="DiCoDiLeSolver" base_proxygroup="internal_filters" base_proxyname="DiCoDiLeImage">
      <IntVectorProperty name="WeighChannels" command="SetOption" initial_string="weigh_channels"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Weight each component by the inverse variance of its noise.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Overhang" command="SetOption" initial_string="overhang"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Let atoms cross the image's edge.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="HighPass" command="SetOption" initial_string="high_pass"
        number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          Take off a Gaussian blur of this many pixels first; 0 for none. About half an atom keeps a smooth background
          out of the atoms.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="AutoHighPass" command="SetOption" initial_string="auto_high_pass"
        number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>In place of High Pass: what the dictionary remembers, or else half an atom's size.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="UseDictionaryHighPass" command="SetUseDictionaryHighPass" number_of_elements="1"
        default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>If High Pass is 0, use the one that the given dictionary was learned with.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Regularization" command="SetOption" initial_string="regularization"
        number_of_elements="1" default_values="0.1">
        <DoubleRangeDomain name="range" min="0.001" max="1"/>
        <Documentation>
          Lambda as a fraction of the least that gives an empty code. Lower is more faithful, less sparse and slower.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Significance" command="SetOption" initial_string="significance"
        number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          Unless 0, lambda in standard deviations of the estimated noise, in place of Regularization. About 3
          denoises; 4 to 5 detects.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Lambda" command="SetOption" initial_string="lambda"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>Unless 0, lambda itself, in place of Regularization and Significance.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="LambdaWeights" command="AddLambdaWeight" clean_command="ClearLambdaWeights"
        repeat_command="1" number_of_elements_per_command="1" panel_visibility="advanced">
        <Documentation>None, or one factor on lambda for each atom.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Positive" command="SetOption" initial_string="positive"
        number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Allow no negative activation.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Refit" command="SetOption" initial_string="refit"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>At the end, fit the activations' values again without the penalty.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Tolerance" command="SetOption" initial_string="tolerance"
        number_of_elements="1" default_values="0.01" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The violation of optimality, over lambda, at which coding ends.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="TimeLimit" command="SetOption" initial_string="time_limit"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>Unless 0, seconds after which the result so far is taken.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Threads" command="SetOption" initial_string="threads"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>Threads in each process; 0 takes the free cores.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Checkpoint" command="SetTextOption" initial_string="checkpoint"
        number_of_elements="1" default_values="" panel_visibility="advanced">
        <FileListDomain name="files"/>
        <Hints><AcceptAnyFile/></Hints>
        <Documentation>A file to resume from if it exists, and to save to at intervals and at the end.</Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="CheckpointInterval" command="SetOption" initial_string="checkpoint_interval"
        number_of_elements="1" default_values="60" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>Seconds between two saves.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Codes" command="SetCodes" number_of_elements="1" default_values="0"
        panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Add the array Codes to the fit, with one component for each atom.</Documentation>
      </IntVectorProperty>
    </SourceProxy>
  </ProxyGroup>

  <ProxyGroup name="filters">
    <SourceProxy name="ConvolutionalDetection" label="Convolutional Detection"
      class="vtkConvolutionalDetection" base_proxygroup="internal_filters" base_proxyname="DiCoDiLeImage">
      <Documentation short_help="Find the stars, spots or spikes in an image, as points."/>
      <IntVectorProperty name="Atoms" command="SetOption" initial_string="atoms"
        number_of_elements="1" default_values="1">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>How many patterns to learn.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="AtomSize" command="SetAtomSize" number_of_elements="3" default_values="0 0 0">
        <Documentation>In pixels along x, y and z; flat axes are ignored. All 0 follows the sources' width.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Significance" command="SetOption" initial_string="significance"
        number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The standard deviations that a source must reach; 0 follows how crowded the image is.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Fwhm" command="SetOption" initial_string="fwhm"
        number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The point sources' full width at half maximum, in pixels; 0 finds it from the image.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Saturation" command="SetOption" initial_string="saturation"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>The value at which pixels saturate; 0 takes it from a FITS header or from the pixels.</Documentation>
      </DoubleVectorProperty>
      <StringVectorProperty name="Dictionary" command="SetDictionary" number_of_elements="1" default_values=""
        panel_visibility="advanced">
        <FileListDomain name="files"/>
        <Documentation>A file of patterns, or a plain image of a PSF, in place of learning.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Oversampling" command="SetOption" initial_string="oversampling"
        number_of_elements="1" default_values="1" panel_visibility="advanced">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>The dictionary's samples to a pixel.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Quality" command="SetInputArrayToProcess" number_of_elements="5"
        element_types="0 0 0 0 2" default_values="3;0;0;0;None" default_values_delimiter=";" panel_visibility="advanced">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array" none_string="None">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/></Hints>
        <Documentation>An array whose first component has bits that mark bad pixels.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="BadBits" command="SetOption" initial_string="bad_bits"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>The bits of that array that count; 0 for all.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Threads" command="SetOption" initial_string="threads"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>Threads in each process; 0 takes the free cores.</Documentation>
      </IntVectorProperty>
      <OutputPort index="0" name="Sources"/>
      <OutputPort index="1" name="Fit"/>
      <Hints>
        <ShowInMenu category="DiCoDiLe"/>
      </Hints>
    </SourceProxy>

    <SourceProxy name="ConvolutionalRestoration" label="Convolutional Restoration"
      class="vtkConvolutionalRestoration" base_proxygroup="internal_filters" base_proxyname="DiCoDiLeImage">
      <Documentation short_help="Take the noise off an image, and fill its missing pixels."/>
      <DoubleVectorProperty name="Strength" command="SetStrength" number_of_elements="1" default_values="-1">
        <Documentation>A factor on the noise to remove; 0 only fills. -1 is 1, or 0 for a clean image.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Rician" command="SetOption" initial_string="rician"
        number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>The noise is Rician, as in the magnitude images of MRI.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Within" command="SetInputArrayToProcess" number_of_elements="5"
        element_types="0 0 0 0 2" default_values="4;0;0;0;None" default_values_delimiter=";">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array" none_string="None">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/></Hints>
        <Documentation>Restore only where this array is not zero, and leave the rest as it is.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Dictionary" command="SetDictionary" number_of_elements="1" default_values=""
        panel_visibility="advanced">
        <FileListDomain name="files"/>
        <Documentation>A file of atoms, in place of learning.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Threads" command="SetOption" initial_string="threads"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>Threads in each process; 0 takes the free cores.</Documentation>
      </IntVectorProperty>
      <Hints>
        <ShowInMenu category="DiCoDiLe"/>
      </Hints>
    </SourceProxy>

    <SourceProxy name="ConvolutionalDictionaryLearning" label="Convolutional Dictionary Learning"
      class="vtkConvolutionalDictionaryLearning" base_proxygroup="internal_filters" base_proxyname="DiCoDiLeSolver">
      <Documentation short_help="Learn the small patterns that recur in an image."/>
      <IntVectorProperty name="Discover" command="SetOption" initial_string="discover"
        number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Find the patterns that recur and their number, with one activation for each occurrence.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Atoms" command="SetOption" initial_string="atoms"
        number_of_elements="1" default_values="25">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>
          How many patterns to learn. An initial dictionary grows to this many. With Discover it is the most to find,
          and 0 sets no bound.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="AtomSize" command="SetAtomSize" number_of_elements="3" default_values="0 0 0">
        <Documentation>In pixels along x, y and z; flat axes are ignored. 0 is 16, or 8 in a volume.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Iterations" command="SetOption" initial_string="iterations"
        number_of_elements="1" default_values="40">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>The most iterations to run.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Seed" command="SetOption" initial_string="seed"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>Another seed gives other atoms.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Start" command="SetOption" initial_string="start"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Patches"/>
          <Entry value="1" text="Noise"/>
        </EnumerationDomain>
        <Documentation>Where the first atoms come from.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="InitialDictionary" command="SetInitialDictionary" number_of_elements="1"
        default_values="" panel_visibility="advanced">
        <FileListDomain name="files"/>
        <Documentation>A file of atoms to start from, which sets their size.</Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="CostTolerance" command="SetOption" initial_string="cost_tolerance"
        number_of_elements="1" default_values="0.0001" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>End when an iteration lowers the cost by less than this fraction.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Sample" command="SetOption" initial_string="sample"
        number_of_elements="1" default_values="1" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0.01" max="1"/>
        <Documentation>Below 1, iterate on random windows that cover this fraction of the pixels.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Window" command="SetOption" initial_string="window"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Taper the atoms, which draws each pattern to the middle.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="CentredAtoms" command="SetOption" initial_string="centred_atoms"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Keep each pattern in the middle of its atom.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ZeroMeanAtoms" command="SetOption" initial_string="zero_mean_atoms"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Make each component of each atom sum to 0.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="NonNegativeAtoms" command="SetOption" initial_string="non_negative_atoms"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Allow no negative value in an atom.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="RankOneAtoms" command="SetOption" initial_string="rank_one_atoms"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Make each atom one spectrum times one shape.</Documentation>
      </IntVectorProperty>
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
      <StringVectorProperty name="SaveDictionaryAs" command="SetSaveDictionaryAs" number_of_elements="1"
        default_values="" panel_visibility="advanced">
        <FileListDomain name="files"/>
        <Hints><AcceptAnyFile/></Hints>
        <Documentation>Also write the dictionary to this .mha, .nrrd or .fits file.</Documentation>
      </StringVectorProperty>
      <PropertyGroup label="Atoms">
        <Property name="Discover"/>
        <Property name="Atoms"/>
        <Property name="AtomSize"/>
        <Property name="Iterations"/>
        <Property name="Seed"/>
        <Property name="Start"/>
        <Property name="InitialDictionary"/>
        <Property name="CostTolerance"/>
        <Property name="Sample"/>
        <Property name="Window"/>
        <Property name="CentredAtoms"/>
        <Property name="ZeroMeanAtoms"/>
        <Property name="NonNegativeAtoms"/>
        <Property name="RankOneAtoms"/>
      </PropertyGroup>
      <PropertyGroup label="Output">
        <Property name="Columns"/>
        <Property name="Gap"/>
        <Property name="ScaleEachAtom"/>
        <Property name="SaveDictionaryAs"/>
      </PropertyGroup>
      <OutputPort index="0" name="Mosaic"/>
      <OutputPort index="1" name="Dictionary"/>
      <OutputPort index="2" name="Costs"/>
      <OutputPort index="3" name="Use"/>
      <OutputPort index="4" name="Fit"/>
      <OutputPort index="5" name="Activations"/>
      <OutputPort index="6" name="Labels"/>
      <OutputPort index="7" name="Gallery"/>
      <Hints>
        <ShowInMenu category="DiCoDiLe"/>
        <Representation view="RenderView" port="0" type="AtomMosaicRepresentation"/>
        <Representation view="RenderView" port="6" type="AtomLabelsRepresentation"/>
        <Representation view="RenderView" port="7" type="AtomMosaicRepresentation"/>
        <View port="1" type="None"/>
        <View port="2" type="None"/>
        <View port="3" type="None"/>
        <View port="4" type="None"/>
        <View port="5" type="None"/>
        <View port="7" type="None"/>
      </Hints>
    </SourceProxy>

    <SourceProxy name="ConvolutionalSparseCoding" label="Convolutional Sparse Coding"
      class="vtkConvolutionalSparseCoding" base_proxygroup="internal_filters" base_proxyname="DiCoDiLeSolver">
      <Documentation short_help="Find where a dictionary's atoms occur in an image."/>
      <InputProperty name="Dictionary" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type" composite_data_supported="0">
          <DataType value="vtkImageData"/>
        </DataTypeDomain>
        <Documentation>The Dictionary output of learning, or a dictionary that was read.</Documentation>
      </InputProperty>
      <StringVectorProperty name="InitialActivations" command="SetInitialActivations" number_of_elements="1"
        default_values="" panel_visibility="advanced">
        <FileListDomain name="files"/>
        <Documentation>A table of activations to start from, as the command line writes it.</Documentation>
      </StringVectorProperty>
      <OutputPort index="0" name="Fit"/>
      <OutputPort index="1" name="Activations"/>
      <Hints>
        <ShowInMenu category="DiCoDiLe"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
