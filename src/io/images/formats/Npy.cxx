// NumPy's arrays. The last axis of one is x.
#include "io/images/formats/RawFormat.h"

#include <charconv>

namespace dicodile::io
{
namespace
{
constexpr std::string_view Magic = "\x93NUMPY";
constexpr char             Malformed[] = "its header is not that of a NumPy array";

/** What follows a key of the header's dictionary. */
std::string_view
After(std::string_view text, const std::string & key)
{
  const std::size_t found = std::min(text.find('\'' + key + '\''), text.find('"' + key + '"'));
  const std::size_t start = found == std::string::npos ? found : text.find_first_not_of(": ", found + key.size() + 2);
  if (start == std::string::npos)
  {
    throw std::runtime_error(Malformed);
  }
  return text.substr(start);
}

/** Takes it, and the marks between numbers, off the text. */
std::size_t
TakeNumber(std::string_view & text)
{
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  text.remove_prefix(std::min(text.size(), text.find_first_not_of("L, ", end - text.data())));
  if (error != std::errc())
  {
    throw std::runtime_error(Malformed);
  }
  return number;
}

class NpyFormat : public RawFormat
{
public:
  using Self = NpyFormat;
  using Pointer = itk::SmartPointer<Self>;
  itkFactorylessNewMacro(Self);
  itkOverrideGetNameOfClassMacro(NpyFormat);

  bool
  CanReadFile(const char * name) override
  {
    return HasEnding(name, { ".npy" });
  }

  bool
  CanWriteFile(const char * name) override
  {
    return CanReadFile(name);
  }

private:
  ImageLayout
  Locate(RawArray & array) override
  {
    const Header      header = Header::Of(m_FileName, 1U << 16U);
    const std::size_t first = header.Get<char>(6) == 1 ? 10 : 12;
    array.start = first + (first == 10 ? header.Get<std::uint16_t>(8) : header.Get<std::uint32_t>(8));
    if (!header.Has(0, Magic))
    {
      throw std::runtime_error(Malformed);
    }
    const std::string text = header.bytes.substr(first, array.start - first);
    std::string_view  type = After(text, "descr");
    if (type.size() < 4 || type[0] == '[' || std::string_view("biufc").find(type[2]) == std::string::npos)
    {
      throw std::runtime_error("it is not an array of plain numbers");
    }
    ImageLayout layout{ {}, type[2] == 'c' ? 2U : 1U };
    array.encoding = { type[2], 0, type[1] == '>' };
    // A boolean is a byte, and a complex number two reals.
    if (type[2] == 'b')
    {
      array.encoding.kind = 'u';
    }
    else if (type[2] == 'c')
    {
      array.encoding.kind = 'f';
    }
    type.remove_prefix(3);
    array.encoding.bytes = static_cast<int>(std::min<std::size_t>(TakeNumber(type), 64) / layout.channels);
    array.order = After(text, "fortran_order")[0] == 'T' ? RawArray::Order::Reversed : RawArray::Order::Interleaved;

    // NumPy 1's own limit.
    constexpr std::size_t    MostAxes = 32;
    std::vector<std::size_t> shape;
    for (std::string_view rest = After(text, "shape").substr(1); rest.substr(0, 1) != ")";)
    {
      if (shape.size() == MostAxes)
      {
        throw std::runtime_error(Malformed);
      }
      shape.push_back(TakeNumber(rest));
    }
    std::for_each(shape.rbegin(), shape.rend(), [&](std::size_t size) { layout.AddAxis(size, 1); });
    // Such a shape is most often a colour picture with its channels last.
    constexpr std::size_t MostColours = 4;
    if (shape.size() > 1 && shape.back() > 1 && shape.back() <= MostColours &&
        shape.front() > MostColours * shape.back())
    {
      std::string & note = m_Notes.emplace_back("its short last axis is taken as x");
      // An ITK pipeline has no option that folds an axis.
      if (m_FrontEnd && m_FrontEnd != FrontEnd::Filter)
      {
        note += "; if it holds channels, save them first and give " + SpellOn(*m_FrontEnd, "as_channels");
      }
    }
    return layout;
  }

  void
  WriteAll(const ImageLayout & layout, const void * buffer) override
  {
    const Encoding encoding = Encoding::Of(layout.component);
    std::string    shape = layout.channels > 1 ? std::to_string(layout.channels) + ',' : "";
    for (const Axis & axis : layout.axes)
    {
      shape.insert(0, std::to_string(axis.size) + ',');
    }
    std::string text = std::string("{'descr': '") + (encoding.bigEndian ? '>' : '<') + encoding.kind +
                       std::to_string(encoding.bytes) + "', 'fortran_order': False, 'shape': (" + shape + ")}";
    // The values start at a multiple of 64.
    text.append(63 - (10 + text.size()) % 64, ' ') += '\n';
    const std::string versionAndLength{
      1, 0, static_cast<char>(text.size() % 256), static_cast<char>(text.size() / 256)
    };
    WriteFile(
      m_FileName,
      { Magic, versionAndLength, text, { static_cast<const char *>(buffer), layout.CountValues() * encoding.bytes } });
  }
};
} // namespace

void
RegisterNpy()
{
  Register<NpyFormat>();
}
} // namespace dicodile::io
