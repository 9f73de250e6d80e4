"""A script for ParaView, with the plugin loaded: shows the demo's atoms."""

from paraview import simple

mosaic = simple.AtomMosaic(Input=simple.DictionaryReader(FileName="build/demo/atoms.mha"))
simple.Show(mosaic)
simple.Show(simple.OutputPort(mosaic, 1))
simple.GetActiveView().InteractionMode = "2D"
simple.ResetCamera()
simple.Render()
