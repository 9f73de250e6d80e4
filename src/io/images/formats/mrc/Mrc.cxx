// ITK's class writes every volume as a stack of images, in a header that other libraries refuse.
#include "io/images/formats/mrc/MrcHeader.h"

namespace dicodile::io
{
namespace
{
class MrcFormat : public RawFormat
{
public:
  using Self = MrcFormat;
  using Pointer = itk::SmartPointer<Self>;
  itkFactorylessNewMacro(Self);
  itkOverrideGetNameOfClassMacro(MrcFormat);

  bool
  CanReadFile(const char * name) override
  {
    return HasEnding(name, { ".mrc", ".mrcs", ".rec", ".st", ".ali", ".mrc.gz" }) ||
           Header::Of(name, 212).Has(208, "MAP ");
  }

  bool
  CanWriteFile(const char * name) override
  {
    return HasEnding(name, { ".mrc", ".mrcs", ".rec", ".st", ".ali", ".map", ".ccp4", ".mrc.gz", ".map.gz" });
  }

private:
  ImageLayout
  Locate(RawArray & array) override
  {
    const MrcHeader header(Header::Of(m_FileName, MrcHeader::FixedBytes).bytes);
    ImageLayout     layout = header.Layout();
    array.encoding = header.GetEncoding();
    array.start = header.StartOfPixels();
    // Every copy of the layout holds these bytes. A tilt series' extended header has well under a megabyte.
    constexpr std::uint64_t MostKeptBytes = 2 << 20;
    layout.source.bytes = array.start <= MostKeptBytes ? Header::Of(m_FileName, array.start).bytes : header.Bytes();
    if (header.IsOblique())
    {
      m_Notes.emplace_back("its cell is oblique, and physical points are given along the cell's own axes");
    }
    return layout;
  }

  void
  WriteAll(const ImageLayout & layout, const void * buffer) override
  {
    MrcHeader header = MrcHeader::For(layout, HasEnding(m_FileName, { ".mrcs", ".st", ".ali" }));
    header.Describe(layout, buffer);
    WriteFile(
      m_FileName,
      { header.Bytes(), { static_cast<const char *>(buffer), layout.CountValues() * this->GetComponentSize() } });
  }
};
} // namespace

void
RegisterMrc()
{
  Register<MrcFormat>();
}
} // namespace dicodile::io
