#include "io/images/formats/tiff/Writing.h"

#include "io/images/formats/tiff/Stack.h"
#include "itkNumberToString.h"

#include <system_error>

namespace dicodile::io::tiff
{
namespace
{
std::string
Text(double number)
{
  return itk::NumberToString<double>()(number);
}

/** An image in the terms that ImageJ and OME share. */
struct Hyperstack
{
  explicit Hyperstack(const ImageLayout & image)
    : layout(image)
    , kept(ParseEntries(image.source.bytes))
    , encoding(Encoding::Of(image.component))
    , samples(image.component == Component::UCHAR && image.channels == 3 ? 3 : 1)
  {
    if (layout.axes.size() > 4 || std::max(layout.Size(0), layout.Size(1)) > INT32_MAX)
    {
      throw std::runtime_error("TIFF holds at most four axes");
    }
    if (kept[ThirdAxisKey] == "T" && layout.axes.size() == 3)
    {
      std::swap(sliceAxis, frameAxis);
    }
    // A grid from another format is in millimetres, unless it is a plain one.
    if (image.source.bytes.empty() && (Spacing(0) != 1 || Spacing(1) != 1 || Spacing(sliceAxis) != 1))
    {
      kept["unit"] = "mm";
    }
    unit = Millimetres(kept["unit"]);
    hasDepth = layout.Size(sliceAxis) > 1 && kept["depth"] != "unknown";
    kept.erase("depth");
    kept.erase(ThirdAxisKey);
  }

  [[nodiscard]] std::size_t
  CountPages() const
  {
    return layout.Size(2) * layout.Size(3) * layout.channels / samples;
  }

  [[nodiscard]] double
  Spacing(std::size_t axis) const
  {
    return axis < layout.axes.size() ? layout.axes[axis].spacing : 1;
  }

  /** In the unit that the file names, and without the last digits, which converting it has changed. */
  [[nodiscard]] double
  Length(std::size_t axis, double millimetres) const
  {
    const double length = Spacing(axis) / millimetres;
    const double digits = std::pow(10, 12 - std::ceil(std::log10(length)));
    return std::isnormal(digits) ? std::round(length * digits) / digits : length;
  }

  [[nodiscard]] std::string
  DescribeForImageJ() const;
  [[nodiscard]] std::string
  DescribeForOme() const;

  const ImageLayout &   layout;
  Attributes            kept;
  Encoding              encoding;
  unsigned int          samples;
  std::size_t           sliceAxis = 2;
  std::size_t           frameAxis = 3;
  std::optional<double> unit;
  bool                  hasDepth = false;
};

std::string
Hyperstack::DescribeForImageJ() const
{
  Attributes        entries = kept;
  const std::size_t channels = layout.channels / samples;
  for (const auto & [key, count] : { std::pair("images", CountPages()),
                                     { "channels", channels },
                                     { "slices", layout.Size(sliceAxis) },
                                     { "frames", layout.Size(frameAxis) } })
  {
    if (count > 1)
    {
      entries[key] = std::to_string(count);
    }
  }
  if (channels > 1 || layout.Size(frameAxis) > 1)
  {
    entries["hyperstack"] = "true";
  }
  if (channels > 1)
  {
    constexpr std::size_t MostInAComposite = 7;
    entries["mode"] = channels <= MostInAComposite ? "composite" : "grayscale";
  }
  if (hasDepth)
  {
    entries["spacing"] = Text(Length(sliceAxis, unit.value_or(1)));
  }
  if (Spacing(frameAxis) != 1)
  {
    entries["finterval"] = Text(Spacing(frameAxis));
  }
  // The description is ASCII.
  for (const auto & [millimetres, name] : { std::pair(1e-3, "um"), { 1e-7, "\\u00C5" } })
  {
    if (unit == millimetres && entries["unit"] != "micron")
    {
      entries["unit"] = name;
    }
  }
  return "ImageJ=1.53\n" + FormatEntries(entries);
}

std::string
Hyperstack::DescribeForOme() const
{
  const std::string bits = std::to_string(8 * encoding.bytes);
  std::string       type = (encoding.kind == 'u' ? "uint" : "int") + bits;
  if (encoding.kind == 'f')
  {
    type = encoding.bytes == 4 ? "float" : "double";
  }
  else if (encoding.bytes > 4)
  {
    throw std::runtime_error("OME-TIFF has no integers of 64 bits");
  }
  std::string pixels;
  const auto  add = [&](const std::string & name, const std::string & value) {
    pixels += ' ' + name + "=\"" + value + '"';
  };
  add("Type", type);
  add("SizeC", std::to_string(layout.channels));
  for (const auto & [letter, axis] : { std::pair<std::string, std::size_t>("X", 0), { "Y", 1 }, { "Z", sliceAxis } })
  {
    add("Size" + letter, std::to_string(layout.Size(axis)));
    // OME's unit is the micrometre, unless it names another.
    if (unit && (letter != "Z" || hasDepth))
    {
      add("PhysicalSize" + letter, Text(Length(axis, 1e-3)));
    }
  }
  add("SizeT", std::to_string(layout.Size(frameAxis)));
  // From ImageJ's names, or OME's own. No other text of the user's reaches the XML.
  static const Attributes timeUnits{ { "", "s" },      { "s", "s" },        { "sec", "s" },           { "ms", "ms" },
                                     { "msec", "ms" }, { "us", "\u00B5s" }, { "\u00B5s", "\u00B5s" }, { "ns", "ns" },
                                     { "min", "min" }, { "h", "h" },        { "hour", "h" } };
  if (const auto timeUnit = timeUnits.find(kept.count("tunit") > 0 ? kept.at("tunit") : "");
      timeUnit != timeUnits.end() && layout.Size(frameAxis) > 1 &&
      (Spacing(frameAxis) != 1 || !timeUnit->first.empty()))
  {
    add("TimeIncrement", Text(Spacing(frameAxis)));
    add("TimeIncrementUnit", timeUnit->second);
  }
  std::string xml = R"(<?xml version="1.0" encoding="UTF-8"?>)"
                    R"(<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06"><Image ID="Image:0">)"
                    R"(<Pixels ID="Pixels:0" DimensionOrder="XYCZT")" +
                    pixels + '>';
  for (std::size_t channel = 0; channel < layout.channels / samples; ++channel)
  {
    xml +=
      "<Channel ID=\"Channel:0:" + std::to_string(channel) + "\" SamplesPerPixel=\"" + std::to_string(samples) + "\"/>";
  }
  return xml + "<TiffData IFD=\"0\" PlaneCount=\"" + std::to_string(CountPages()) + "\"/></Pixels></Image></OME>";
}

void
SetFields(TIFF * file, const Hyperstack & stack, bool asOme, bool compressed)
{
  const int integerFormat = stack.encoding.kind == 'i' ? SAMPLEFORMAT_INT : SAMPLEFORMAT_UINT;
  TIFFSetField(file, TIFFTAG_IMAGEWIDTH, static_cast<std::uint32_t>(stack.layout.Size(0)));
  TIFFSetField(file, TIFFTAG_IMAGELENGTH, static_cast<std::uint32_t>(stack.layout.Size(1)));
  TIFFSetField(file, TIFFTAG_SAMPLESPERPIXEL, stack.samples);
  TIFFSetField(file, TIFFTAG_BITSPERSAMPLE, 8 * stack.encoding.bytes);
  TIFFSetField(file, TIFFTAG_SAMPLEFORMAT, stack.encoding.kind == 'f' ? SAMPLEFORMAT_IEEEFP : integerFormat);
  TIFFSetField(file, TIFFTAG_PHOTOMETRIC, stack.samples > 1 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
  TIFFSetField(file, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  TIFFSetField(file, TIFFTAG_COMPRESSION, compressed ? COMPRESSION_ADOBE_DEFLATE : COMPRESSION_NONE);
  // Strips of about a megabyte can be read by region.
  const std::size_t rowBytes = stack.layout.Size(0) * stack.samples * stack.encoding.bytes;
  TIFFSetField(file,
               TIFFTAG_ROWSPERSTRIP,
               static_cast<std::uint32_t>(std::clamp<std::size_t>((1U << 20U) / rowBytes, 1, stack.layout.Size(1))));

  // TIFF itself has only inches and centimetres. ImageJ takes any other unit from its description.
  double unit = stack.unit.value_or(1);
  int    tag = RESUNIT_NONE;
  if (stack.unit == 25.4)
  {
    tag = RESUNIT_INCH;
  }
  else if (stack.unit == 10 || (stack.unit && asOme))
  {
    tag = RESUNIT_CENTIMETER;
    unit = 10;
  }
  TIFFSetField(file, TIFFTAG_RESOLUTIONUNIT, tag);
  TIFFSetField(file, TIFFTAG_XRESOLUTION, unit / stack.Spacing(0));
  TIFFSetField(file, TIFFTAG_YRESOLUTION, unit / stack.Spacing(1));
}
} // namespace

void
Write(const std::string & path, const ImageLayout & layout, const void * values, bool asOme, bool compressed)
{
  const Hyperstack  stack(layout);
  const std::string description = asOme ? stack.DescribeForOme() : stack.DescribeForImageJ();
  const std::size_t sampleBytes = std::size_t{ stack.samples } * stack.encoding.bytes;
  const std::size_t pixelBytes = std::size_t{ layout.channels } * stack.encoding.bytes;
  const std::size_t channels = layout.channels / stack.samples;
  const std::size_t pages = stack.CountPages();
  // ImageJ itself opens only classic TIFF, whose offsets have 32 bits. This leaves room for the directories.
  const bool isBig = layout.CountValues() * stack.encoding.bytes + 512 * pages > 4'200'000'000;
  const File file(TIFFOpen(path.c_str(), isBig ? "w8" : "w"), TIFFClose);
  const auto require = [](bool hasWorked) {
    if (!hasWorked)
    {
      throw std::system_error(errno != 0 ? errno : EIO, std::generic_category());
    }
  };
  require(file != nullptr);
  // ImageJ and tifffile take all pixels to follow each other. So the directories come first, then their tables of
  // strips.
  for (std::size_t page = 0; page < pages; ++page)
  {
    SetFields(file.get(), stack, asOme, compressed);
    if (page == 0)
    {
      TIFFSetField(file.get(), TIFFTAG_IMAGEDESCRIPTION, description.c_str());
    }
    require(TIFFDeferStrileArrayWriting(file.get()) == 1 && TIFFWriteCheck(file.get(), 0, "") == 1 &&
            TIFFWriteDirectory(file.get()) == 1);
  }
  const auto goTo = [&](std::size_t page) {
    require((page == 0 ? TIFFSetDirectory(file.get(), 0) : TIFFReadDirectory(file.get())) == 1);
  };
  for (std::size_t page = 0; page < pages; ++page)
  {
    goTo(page);
    require(TIFFForceStrileArrayWriting(file.get()) == 1);
  }
  std::vector<char> row(layout.Size(0) * sampleBytes);
  for (std::size_t page = 0; page < pages; ++page)
  {
    goTo(page);
    const char * from = static_cast<const char *>(values) +
                        page / channels * layout.Size(0) * layout.Size(1) * pixelBytes + page % channels * sampleBytes;
    for (std::uint32_t y = 0; y < layout.Size(1); ++y)
    {
      for (std::size_t x = 0; x < layout.Size(0); ++x)
      {
        std::memcpy(&row[x * sampleBytes], from + (y * layout.Size(0) + x) * pixelBytes, sampleBytes);
      }
      require(TIFFWriteScanline(file.get(), row.data(), y, 0) == 1);
    }
    require(TIFFFlush(file.get()) == 1);
  }
}
} // namespace dicodile::io::tiff
