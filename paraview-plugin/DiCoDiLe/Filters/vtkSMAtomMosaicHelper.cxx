#include "vtkSMAtomMosaicHelper.h"

#include "Field.h"
#include "MosaicLayout.h"

#include <vtkObjectFactory.h>
#include <vtkPVDataInformation.h>
#include <vtkSMPropertyHelper.h>
#include <vtkSMRepresentationProxy.h>
#include <vtkSMSourceProxy.h>
#include <vtkSMTransferFunctionManager.h>
#include <vtkSMTransferFunctionProxy.h>

using dicodile::paraview::MosaicLayout;

namespace
{
template <std::size_t VCount>
void
Set(vtkSMProxy * proxy, const char * property, const double (&values)[VCount])
{
  vtkSMPropertyHelper(proxy, property).Set(values, VCount);
  proxy->UpdateVTKObjects();
}

/** A mosaic's values lie between -1 and 1, so the map can stay there. */
void
CentreColorMap(vtkSMSessionProxyManager * session)
{
  const vtkNew<vtkSMTransferFunctionManager> manager;
  vtkSMProxy *        colors = manager->GetColorTransferFunction(MosaicLayout::ValuesName, session);
  vtkSMPropertyHelper mode(colors, "AutomaticRescaleRangeMode");
  // A map that no longer rescales has been set up, and may have been changed by the user since.
  if (mode.GetAsInt() == vtkSMTransferFunctionManager::NEVER)
  {
    return;
  }
  vtkSMTransferFunctionProxy::ApplyPreset(colors, "Cool to Warm");
  vtkSMTransferFunctionProxy::RescaleTransferFunction(colors, -1, 1);
  mode.Set(vtkSMTransferFunctionManager::NEVER);
  vtkSMPropertyHelper(colors, "VectorMode").Set("Component");
  Set(colors, "NanColor", { 0.25, 0.25, 0.25 });
  // Points of value, opacity, midpoint and sharpness: clear around zero.
  vtkSMProxy * opacity = manager->GetOpacityTransferFunction(MosaicLayout::ValuesName, session);
  Set(opacity, "Points", { -1, 1, 0.5, 0, -0.3, 0, 0.5, 0, 0.3, 0, 0.5, 0, 1, 1, 0.5, 0 });
  vtkSMPropertyHelper(opacity, "ScalarRangeInitialized").Set(1);
}
} // namespace

vtkStandardNewMacro(vtkSMAtomMosaicHelper);

void
vtkSMAtomMosaicHelper::PostInitializeProxy(vtkSMProxy * representation,
                                           vtkPVXMLElement * /*hint*/,
                                           vtkMTimeType /*time*/)
{
  const vtkSMPropertyHelper input(representation, "Input");
  auto *                    source = vtkSMSourceProxy::SafeDownCast(input.GetAsProxy());
  if (source == nullptr)
  {
    return;
  }
  vtkPVDataInformation & data = *source->GetDataInformation(input.GetOutputPort());
  if (data.DataSetTypeIsA("vtkPolyData"))
  {
    // Labels, in an unlit green that shows on the atoms and on both dark and white gaps.
    Set(representation, "AmbientColor", { 0.0, 0.75, 0.3 });
    Set(representation, "Ambient", { 1.0 });
    Set(representation, "Diffuse", { 0.0 });
    return;
  }
  const bool hasColors = data.GetArrayInformation(MosaicLayout::ColorsName, vtkDataObject::POINT) != nullptr;
  const bool isVolume = dicodile::paraview::Field::LongAxes(dicodile::paraview::BoxOf(data.GetExtent())).size() == 3;
  CentreColorMap(representation->GetSessionProxyManager());
  vtkSMPropertyHelper(representation, "ColorArrayName")
    .SetInputArrayToProcess(vtkDataObject::POINT, hasColors ? MosaicLayout::ColorsName : MosaicLayout::ValuesName);
  vtkSMPropertyHelper(representation, "MapScalars").Set(hasColors ? 0 : 1);
  vtkSMPropertyHelper(representation, "Representation").Set(isVolume && !hasColors ? "Volume" : "Slice");
  const double pixel = (data.GetBounds()[1] - data.GetBounds()[0]) / std::max(1, data.GetExtent()[1]);
  vtkSMPropertyHelper(representation, "ScalarOpacityUnitDistance").Set(pixel);
}
