<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <SourceProxy name="FITSReader" label="FITS Reader" class="vtkDiCoDiLeImageReader">
      <Documentation short_help="Read a FITS image or cube."/>
      <StringVectorProperty name="FileName" command="SetFileName" number_of_elements="1"
        default_values="" panel_visibility="never">
        <FileListDomain name="files"/>
        <Documentation>The file to read.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="HDU" command="SetHDU" number_of_elements="1" default_values="">
        <Documentation>A number from 0, SCI or SCI,2. If empty, the first that has pixels.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="AsChannels" command="SetAsChannels" number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Take the last axis as the components of the array.</Documentation>
      </IntVectorProperty>
      <Hints>
        <ReaderFactory extensions="fits fit fts fz fits.bz2 fits.gz fit.gz fts.gz FITS FIT FTS" file_description="FITS Images"/>
      </Hints>
    </SourceProxy>

    <SourceProxy name="InstrumentReader" label="Instrument Reader" class="vtkDiCoDiLeImageReader">
      <Documentation short_help="Read a scan, a stack or a recording as itk-dicodile does."/>
      <StringVectorProperty name="FileName" command="SetFileName" number_of_elements="1"
        default_values="" panel_visibility="never">
        <FileListDomain name="files"/>
        <Documentation>The file, or the folder of DICOM files, to read.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Series" command="SetSeries" number_of_elements="1" default_values="">
        <Documentation>Of DICOM or TIFF that holds several: a place in their list, from 1.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="AsChannels" command="SetAsChannels" number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Take the last axis as the components of the array.</Documentation>
      </IntVectorProperty>
      <Hints>
        <ReaderFactory extensions="dcm nii nii.gz mgz mgh mnc tif tiff mrc mrcs npy wav"
          file_description="DiCoDiLe Instrument Files"/>
      </Hints>
    </SourceProxy>

    <SourceProxy name="DictionaryReader" label="Dictionary Reader" class="vtkDiCoDiLeDictionaryReader">
      <Documentation short_help="Read a dictionary of atoms."/>
      <StringVectorProperty name="FileName" command="SetFileName" number_of_elements="1"
        default_values="" panel_visibility="never">
        <FileListDomain name="files"/>
        <Documentation>The file to read.</Documentation>
      </StringVectorProperty>
      <Hints>
        <ReaderFactory extensions="mha mhd nrrd nhdr nii nii.gz fits" file_description="DiCoDiLe Dictionaries"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
