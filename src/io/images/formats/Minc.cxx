// MINC's coordinates are RAS. ITK's class passes them on as if they were LPS, unless a newer one is told otherwise.
#include "io/images/formats/Format.h"
#include "itkMINCImageIO.h"

namespace dicodile::io
{
namespace
{
template <typename TFormat>
auto
KeepRas(TFormat & format, int /*preferred*/) -> decltype(format.SetRAStoLPS(false))
{
  format.SetRAStoLPS(false);
}

template <typename TFormat>
void
KeepRas(TFormat & /*format*/, long /*otherwise*/)
{}

class MincFormat : public itk::MINCImageIO
{
public:
  using Self = MincFormat;
  using Pointer = itk::SmartPointer<Self>;
  itkFactorylessNewMacro(Self);
  itkOverrideGetNameOfClassMacro(MincFormat);

  void
  ReadImageInformation() override
  {
    itk::MINCImageIO::ReadImageInformation();
    Turn();
  }

  void
  Write(const void * buffer) override
  {
    Turn();
    itk::MINCImageIO::Write(buffer);
    Turn();
  }

private:
  MincFormat() { KeepRas(*this, 0); }

  void
  Turn()
  {
    for (std::size_t coordinate = 0; coordinate < std::min<std::size_t>(2, m_Origin.size()); ++coordinate)
    {
      m_Origin[coordinate] = -m_Origin[coordinate];
      for (std::vector<double> & direction : m_Direction)
      {
        direction.at(coordinate) = -direction.at(coordinate);
      }
    }
  }
};
} // namespace

void
RegisterMinc()
{
  Register<MincFormat>();
}
} // namespace dicodile::io
