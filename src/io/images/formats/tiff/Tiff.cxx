// ITK's class reduces many kinds of TIFF to 8 bits, stacks any pages, and writes channels that ImageJ cannot open.
#include "io/images/formats/RawFormat.h"
#include "io/images/formats/tiff/Stack.h"
#include "io/images/formats/tiff/Writing.h"

namespace dicodile::io
{
namespace
{
using tiff::Page;
using tiff::Stack;

std::string
Describe(const Stack & stack)
{
  if (stack.pages.empty())
  {
    return "incomplete";
  }
  const Page & page = stack.pages.front();
  return std::to_string(static_cast<std::size_t>(stack.CountPlanes())) + " of " + std::to_string(page.width) + 'x' +
         std::to_string(page.height) + ", " + std::to_string(page.samples) + 'x' + std::to_string(page.bits) + " bits";
}

/** A pyramid's lower levels, and thumbnails, need not be marked as such. */
bool
FirstIsLargest(const std::vector<Stack> & stacks)
{
  return !stacks.front().isDescribed && std::all_of(stacks.begin() + 1, stacks.end(), [&](const Stack & stack) {
    const auto & [first, other] = std::tie(stacks.front().pages.front(), stack.pages.front());
    return other.width < first.width && other.height < first.height;
  });
}

class TiffFormat : public Format
{
public:
  using Self = TiffFormat;
  using Pointer = itk::SmartPointer<Self>;
  itkFactorylessNewMacro(Self);
  itkOverrideGetNameOfClassMacro(TiffFormat);

  bool
  CanReadFile(const char * name) override
  {
    using namespace std::string_view_literals;
    const Header header = Header::Of(name, 132);
    // ITK has a class for Zeiss's kind, and DICOM's preamble may pose as TIFF.
    return !HasEnding(name, { ".lsm", ".gz" }) && !header.Has(128, "DICM") &&
           (header.Has(0, "II*\0"sv) || header.Has(0, "MM\0*"sv) || header.Has(0, "II+\0"sv) ||
            header.Has(0, "MM\0+"sv));
  }

  bool
  CanWriteFile(const char * name) override
  {
    return HasEnding(name, { ".tif", ".tiff" });
  }

private:
  void
  WriteAll(const ImageLayout & layout, const void * buffer) override
  {
    tiff::Write(m_FileName, layout, buffer, HasEnding(m_FileName, { ".ome.tif", ".ome.tiff" }), m_UseCompression);
  }

  ImageLayout
  Open() override
  {
    const std::vector<Stack> stacks = tiff::StacksOf(Page::AllOf(m_FileName));
    std::vector<std::string> descriptions(stacks.size());
    std::transform(
      stacks.begin(), stacks.end(), descriptions.begin(), [](const Stack & stack) { return Describe(stack); });
    if (m_Choice.empty() && stacks.size() > 1 && FirstIsLargest(stacks))
    {
      m_Choice = "1";
      m_Notes.push_back("its smaller pages are left out" + (m_FrontEnd ? "; " + SpellSeries() + " takes them" : ""));
    }
    m_Stack = stacks[Choose(descriptions)];
    if (m_Stack.pages.empty())
    {
      throw std::runtime_error(
        "some planes that its OME-XML lists are missing, or in other files; convert it to one file");
    }
    SettleAlpha();
    const Page & page = m_Stack.pages.front();
    ImageLayout  layout{ {}, page.Channels(), page.Result().Result() };
    layout.AddAxis(page.width, m_Stack.spacing[0]);
    layout.AddAxis(page.height, m_Stack.spacing[1]);
    // Larger strips or tiles take too long to decode again for each region.
    constexpr double LargeBlock = 16e6;
    m_ReadsRegions = page.blockBytes <= LargeBlock;
    for (const Page & any : m_Stack.pages)
    {
      m_DecoderBytes = std::max(m_DecoderBytes, any.decoderBytes);
    }
    CheckPlanes(layout);
    Arrange(layout);
    layout.source.bytes = tiff::FormatEntries(m_Stack.kept);
    m_Stored = layout.component;
    if (const Encoding stored = Encoding::Of(m_Stored); IsCalibrated())
    {
      layout.component = stored.bytes > (stored.kind == 'f' ? 4 : 2) ? Component::DOUBLE : Component::FLOAT;
    }
    if (page.metaMorphPlanes > 0)
    {
      m_Notes.emplace_back("MetaMorph's calibration is not read, so its spacing is 1");
    }
    return layout;
  }

  /** tifffile marks the last of any four bands as alpha, so in its files only an opaque one is taken to be that. */
  void
  SettleAlpha()
  {
    Page page = m_Stack.pages.front();
    if (!page.hasAlpha || page.NeedsConverting() || !page.palette.empty())
    {
      return;
    }
    constexpr double MostValues = 1 << 18;
    const auto       side = static_cast<std::uint32_t>(std::sqrt(MostValues / page.samples));
    const Box        corner{
             {}, { static_cast<int>(std::min(side, page.width)), static_cast<int>(std::min(side, page.height)), 1 }
    };
    bool isOpaque = true;
    page.hasAlpha = false;
    WithType(page.Result().Result(), [&](auto zero) {
      std::vector<decltype(zero)> values(corner.Count() * page.samples);
      page.Read(tiff::OpenFile(m_FileName).get(), corner, reinterpret_cast<char *>(values.data()), page.samples);
      const double opaque = std::is_integral_v<decltype(zero)> ? std::exp2(page.bits) - 1 : 1;
      for (std::size_t at = page.samples - 1; at < values.size(); at += page.samples)
      {
        isOpaque = isOpaque && static_cast<double>(values[at]) == opaque;
      }
    });
    if (!isOpaque && page.description.rfind("{\"shape\"", 0) == 0)
    {
      std::for_each(m_Stack.pages.begin(), m_Stack.pages.end(), [](Page & any) { any.hasAlpha = false; });
      m_Notes.emplace_back("its last band is marked as alpha, as tifffile does by default, and is taken as a channel");
    }
    else if (!isOpaque)
    {
      m_Notes.emplace_back(
        "its last band is marked as alpha and is left out, though it is not opaque; if it holds data, "
        "save it as an unspecified extra sample");
    }
  }

  [[nodiscard]] bool
  IsCalibrated() const
  {
    return m_Stack.slope != 1 || m_Stack.intercept != 0 || m_Stack.pages.front().noData;
  }

  /** In place, from the end, since a measured value is at least as wide as a stored one. */
  template <typename TMeasured>
  void
  Calibrate(char * values, std::size_t count) const
  {
    WithType(m_Stored, [&](auto stored) {
      const auto noData = m_Stack.pages.front().NoDataAs<decltype(stored)>();
      for (std::size_t at = count; at-- > 0;)
      {
        std::memcpy(&stored, values + at * sizeof(stored), sizeof(stored));
        const auto measured = static_cast<TMeasured>(
          stored == noData ? NAN : m_Stack.slope * static_cast<double>(stored) + m_Stack.intercept);
        std::memcpy(values + at * sizeof(measured), &measured, sizeof(measured));
      }
    });
  }

  /** Large stacks have one directory, and their other planes follow its pixels. */
  void
  CheckPlanes(ImageLayout layout)
  {
    const Page & page = m_Stack.pages.front();
    m_Planes.reset();
    if (m_Stack.CountPlanes() == static_cast<double>(m_Stack.pages.size()))
    {
      return;
    }
    if (m_Stack.pages.size() > 1 || !page.start || page.bits % 8 != 0 || page.hasAlpha || !page.palette.empty() ||
        page.photometric == PHOTOMETRIC_YCBCR || page.isPlanar || m_Stack.CountPlanes() > 1e12)
    {
      throw std::runtime_error("it has other pages than its description says; save it as plain pages, as ImageJ does");
    }
    m_Planes = { m_FileName, *page.start, page.Result() };
    m_Planes->encoding.bigEndian = page.bigEndian;
    layout.AddAxis(static_cast<std::size_t>(m_Stack.CountPlanes()), 1.0);
    m_ReadsRegions = m_Planes->Check(layout);
    m_PlanesLayout = layout;
    m_DecoderBytes = 0;
  }

  /** Channels become a pixel's components, and z comes before time. */
  void
  Arrange(ImageLayout & layout)
  {
    m_Strides = { 0 };
    m_Stack.kept[tiff::ThirdAxisKey] = "Z";
    for (const bool ofTime : { false, true })
    {
      std::size_t stride = 1;
      for (const auto & [letter, size, spacing] : m_Stack.dimensions)
      {
        if (size != 1 && letter == 'C' && m_Strides.front() == 0)
        {
          layout.channels *= std::min<std::size_t>(size, UINT_MAX / layout.channels);
          m_Strides.front() = stride;
        }
        else if (size != 1 && (letter == 'T') == ofTime && (letter != 'C' || stride != m_Strides.front()))
        {
          if (layout.axes.size() == 2)
          {
            m_Stack.kept[tiff::ThirdAxisKey] = letter;
          }
          layout.AddAxis(size, spacing > 0 ? spacing : 1);
          m_Strides.push_back(stride);
        }
        stride *= size;
      }
    }
  }

  void
  ReadRegion(const itk::ImageIORegion & region, void * buffer) override
  {
    const tiff::File  file = tiff::OpenFile(m_FileName);
    const Box         box = FaceOf(region);
    const std::size_t bytes = Encoding::Of(m_Stored).bytes;
    const std::size_t samples = m_Stack.pages.front().Channels();
    for (std::size_t slice = 0; slice < region.GetNumberOfPixels() / box.Count(); ++slice)
    {
      std::size_t plane = 0;
      for (std::size_t axis = 2, rest = slice; axis < m_Layout.axes.size(); rest /= region.GetSize(axis++))
      {
        plane += (region.GetIndex(axis) + rest % region.GetSize(axis)) * m_Strides[axis - 1];
      }
      for (std::size_t channel = 0; channel < m_Layout.channels; channel += samples, plane += m_Strides.front())
      {
        char * const to = static_cast<char *>(buffer) + (slice * box.Count() * m_Layout.channels + channel) * bytes;
        if (m_Planes)
        {
          ReadBarePlane(plane, box, to);
        }
        else
        {
          m_Stack.pages[plane].Read(file.get(), box, to, m_Layout.channels);
        }
      }
    }
    const std::size_t count = region.GetNumberOfPixels() * m_Layout.channels;
    if (IsCalibrated() && m_Layout.component == Component::FLOAT)
    {
      Calibrate<float>(static_cast<char *>(buffer), count);
    }
    else if (IsCalibrated())
    {
      Calibrate<double>(static_cast<char *>(buffer), count);
    }
  }

  void
  ReadBarePlane(std::size_t plane, const Box & box, char * to) const
  {
    constexpr int     BandPixels = 1 << 16;
    const int         bandRows = std::max(1, BandPixels / box.Size()[0]);
    const std::size_t valueBytes = Encoding::Of(m_Stored).bytes;
    const std::size_t pixelBytes = m_PlanesLayout.channels * valueBytes;
    std::vector<char> band;
    for (int top = box.lower[1]; top < box.upper[1]; top += bandRows)
    {
      itk::ImageIORegion region(3);
      region.SetIndex({ box.lower[0], top, static_cast<std::int64_t>(plane) });
      region.SetSize({ 1UL * box.Size()[0], 1UL * std::min(bandRows, box.upper[1] - top), 1 });
      band.resize(region.GetNumberOfPixels() * pixelBytes);
      m_Planes->Read(m_PlanesLayout, region, band.data());
      for (std::size_t at = 0; at < band.size(); at += pixelBytes, to += m_Layout.channels * valueBytes)
      {
        std::memcpy(to, &band[at], pixelBytes);
      }
    }
  }

  Stack     m_Stack;
  Component m_Stored = Component::UCHAR;
  /** In planes: from one channel to the next, then along each axis past y. */
  std::vector<std::size_t> m_Strides;
  std::optional<RawArray>  m_Planes;
  ImageLayout              m_PlanesLayout;
};
} // namespace

void
RegisterTiff()
{
  Register<TiffFormat>();
}
} // namespace dicodile::io
