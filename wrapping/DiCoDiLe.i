// What ITK's generator cannot wrap: activations become NumPy records, enums become text.
%pythoncode %{
def _dicodile_rows(dimension):
    """Laid out like itk::ConvolutionalActivation."""
    import numpy as np
    return np.dtype([("centre", np.int_, (dimension,)), ("atom", np.uintc), ("value", np.double)], align=True)

def _dicodile_dictionary(dictionary, kind):
    """ITK reads a file of several channels into an image of fixed vectors, and the filters take a VectorImage."""
    import itk
    import numpy as np
    if dictionary is None or isinstance(dictionary, kind):
        return dictionary
    values = np.array(itk.array_view_from_image(dictionary), np.float32, order="C")
    converted = itk.PyBuffer[kind].GetImageFromArray(values, values.ndim > dictionary.GetImageDimension())
    converted.SetMetaDataDictionary(dictionary.GetMetaDataDictionary())
    return converted
%}

%define DICODILE_FILTER(name)
%rename(_GetEndingEnum) name::GetEnding;
%extend name {
  std::string _GetEndingName() { return dicodile::NameOf($self->GetEnding()); }
  %pythoncode %{
    def GetEnding(self):
        return self._GetEndingName()

    def __internal_call__(self):
        # The other outputs are drawn on demand, so the functional interface gives the primary one alone.
        self.UpdateLargestPossibleRegion()
        return self.GetOutput()
  %}
}
%enddef

%define DICODILE_CODING_FILTER(name)
%rename(_GetActivationList) name::GetActivations;
%extend name {
  PyObject * _GetActivationBytes(unsigned int image)
  {
    const auto & activations = $self->GetActivations(image);
    return PyByteArray_FromStringAndSize(reinterpret_cast<const char *>(activations.data()), activations.size() * sizeof(activations[0]));
  }
  %pythoncode %{
    def GetActivations(self, image=0):
        """NumPy records of `centre`, x first, `atom` and `value`."""
        import numpy as np
        return np.frombuffer(self._GetActivationBytes(image), _dicodile_rows(self.GetInput().GetImageDimension()))
  %}
}
%enddef

%define DICODILE_CODER(name)
%rename(_SetDictionary) name::SetDictionary;
%ignore name::SetInitialActivations;
%ignore name::GetInitialActivations;
%extend name {
  void _SetActivationBytes(PyObject * bytes)
  {
    name::ActivationListType activations(PyBytes_Size(bytes) / sizeof(name::ActivationType));
    std::copy_n(PyBytes_AsString(bytes), activations.size() * sizeof(activations[0]), reinterpret_cast<char *>(activations.data()));
    $self->SetInitialActivations(activations);
  }
  %pythoncode %{
    def SetDictionary(self, dictionary):
        import itk
        self._SetDictionary(_dicodile_dictionary(dictionary, itk.template(self)[1][1]))

    def SetInitialActivations(self, activations):
        """Records as GetActivations gives them."""
        import itk
        import numpy as np
        rows = np.zeros(len(activations), _dicodile_rows(itk.template(self)[1][0].GetImageDimension()))
        for field in rows.dtype.names:
            rows[field] = activations[field]
        self._SetActivationBytes(rows.tobytes())
  %}
}
%enddef

%define DICODILE_LEARNER(name)
%rename(_SetInitialDictionary) name::SetInitialDictionary;
%ignore name::SetStart;
%ignore name::GetStart;
%extend name {
  void _SetStartsFromNoise(bool noise) { $self->SetStart(noise ? dicodile::Start::Noise : dicodile::Start::Patches); }
  bool _GetStartsFromNoise() { return $self->GetStart() == dicodile::Start::Noise; }
  %pythoncode %{
    def SetInitialDictionary(self, dictionary):
        self._SetInitialDictionary(_dicodile_dictionary(dictionary, type(self.GetOutput())))

    def SetStart(self, start):
        if start not in ("patches", "noise"):
            raise ValueError(f"start must be 'patches' or 'noise', not {start!r}")
        self._SetStartsFromNoise(start == "noise")

    def GetStart(self):
        return "noise" if self._GetStartsFromNoise() else "patches"
  %}
}
%enddef
