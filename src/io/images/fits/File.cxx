#include "io/images/fits/File.h"

#include "io/images/fits/Packing.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <charconv>
#include <filesystem>
#include <memory>
#include <random>
#include <stdexcept>
#include <system_error>
#include <utility>
#include <tuple>

namespace dicodile::fits
{
namespace
{
constexpr std::size_t Block = 2880;
constexpr std::size_t CardBytes = 80;

/** The headers of a file, by their offsets, from its bytes as they come. Data that look like one do no harm. */
class HeaderCollector
{
public:
  void
  Add(std::string_view bytes)
  {
    while (!bytes.empty())
    {
      const std::size_t count = std::min(bytes.size(), Block - m_Block.size());
      m_Block += bytes.substr(0, count);
      bytes.remove_prefix(count);
      if (m_Block.size() == Block)
      {
        EndBlock();
      }
    }
  }

  void
  CopyTo(char * file)
  {
    EndBlock();
    for (const auto & [offset, block] : m_Headers)
    {
      block.copy(file + offset, block.size());
    }
  }

private:
  void
  EndBlock()
  {
    if (m_IsInHeader || m_Block.rfind("XTENSION", 0) == 0 || m_Block.rfind("SIMPLE  ", 0) == 0)
    {
      m_Headers.emplace_back(m_Offset, m_Block);
      m_IsInHeader = true;
      for (std::size_t card = 0; card < m_Block.size(); card += CardBytes)
      {
        m_IsInHeader = m_IsInHeader && m_Block.compare(card, 8, "END     ") != 0;
      }
    }
    m_Offset += Block;
    m_Block.clear();
  }

  std::vector<std::pair<std::size_t, std::string>> m_Headers;
  std::string                                      m_Block;
  std::size_t                                      m_Offset = 0;
  bool                                             m_IsInHeader = false;
};

std::optional<int>
WholeNumber(const std::string & text)
{
  int        number = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), number);
  return result.ec == std::errc() && result.ptr == text.data() + text.size() ? std::optional(number) : std::nullopt;
}
} // namespace

bool
EndsWith(const std::string & path, const std::string & ending)
{
  return path.size() >= ending.size() &&
         std::equal(ending.rbegin(), ending.rend(), path.rbegin(), [](char wanted, unsigned char found) {
           return wanted == std::tolower(found);
         });
}

bool
NeedsHolding(const std::string & path)
{
  return IsPacked(path) || std::filesystem::file_size(path) % Block != 0;
}

bool
IsFits(const std::string & path)
try
{
  const std::string start = "SIMPLE  =";
  return std::filesystem::is_regular_file(path) && Unpack(path, start.size()) == start;
}
catch (const std::runtime_error &)
{
  // Reading it will name the fault.
  return EndsWith(path, ".fits.gz") || EndsWith(path, ".fits.bz2");
}

// Even CFITSIO's functions for plain names skip leading blanks and expand a tilde, which an absolute path lacks.
File::File(const std::string & path, Mode mode)
  : m_Path(std::filesystem::absolute(path))
{
  int status = 0;
  if (mode == Mode::Create)
  {
    if (EndsWith(path, ".gz"))
    {
      m_PlainPath = std::filesystem::path(m_Path).replace_filename(".plain-" + std::to_string(std::random_device()()));
    }
    else
    {
      std::filesystem::remove(m_Path);
    }
    fits_create_diskfile(&m_File, (m_PlainPath.empty() ? m_Path : m_PlainPath).c_str(), &status);
  }
  else if (!IsFits(m_Path))
  {
    throw std::runtime_error("it is not a FITS file");
  }
  else if (mode != Mode::Update && NeedsHolding(m_Path))
  {
    Hold(mode == Mode::ReadHeaders);
    fits_open_memfile(&m_File, "unpacked", READONLY, &m_HeldStart, &m_MemorySize, 0, nullptr, &status);
  }
  else
  {
    m_Length = std::filesystem::file_size(m_Path);
    fits_open_diskfile(&m_File, m_Path.c_str(), mode == Mode::Update ? READWRITE : READONLY, &status);
  }
  Check(status);
}

void
File::Hold(bool onlyHeaders)
{
  // The system moves large blocks without copying them, and gives memory only to the pages that are written.
  const auto adopt = [&](void * memory) {
    if (memory == nullptr)
    {
      throw std::bad_alloc();
    }
    // realloc has taken the old block over.
    std::ignore = m_Held.release();
    m_Held.reset(static_cast<char *>(memory));
  };
  HeaderCollector headers;
  std::size_t     capacity = 0;
  UnpackInParts(m_Path, [&](std::string_view part) {
    if (onlyHeaders)
    {
      headers.Add(part);
    }
    else
    {
      if (const std::size_t needed = m_Length + part.size() + Block; needed > capacity)
      {
        capacity = needed + needed / 4;
        adopt(std::realloc(m_Held.get(), capacity));
      }
      part.copy(m_Held.get() + m_Length, part.size());
    }
    m_Length += part.size();
    return true;
  });
  m_MemorySize = (m_Length + Block - 1) / Block * Block;
  if (onlyHeaders)
  {
    adopt(std::calloc(m_MemorySize, 1));
    headers.CopyTo(m_Held.get());
  }
  std::fill(m_Held.get() + m_Length, m_Held.get() + m_MemorySize, '\0');
  m_HeldStart = m_Held.get();
}

File::~File()
{
  if (int status = 0; m_File != nullptr)
  {
    fits_close_file(m_File, &status);
  }
  if (std::error_code ignored; !m_PlainPath.empty())
  {
    std::filesystem::remove(m_PlainPath, ignored);
  }
}

void
File::Close()
{
  LONGLONG end = 0;
  Call(fits_flush_file);
  Call(fits_get_hduaddrll, nullptr, nullptr, &end);
  int status = 0;
  fits_close_file(m_File, &status);
  m_File = nullptr;
  Check(status);
  // CFITSIO overlooks a failure of its last buffered write.
  if (std::filesystem::file_size(m_PlainPath.empty() ? m_Path : m_PlainPath) < static_cast<std::uintmax_t>(end))
  {
    Check(WRITE_ERROR);
  }
  if (!m_PlainPath.empty())
  {
    Gzip(m_PlainPath, m_Path);
  }
}

void
File::Check(int status)
{
  if (status > 0)
  {
    std::array<char, FLEN_STATUS> text{};
    fits_get_errstatus(status, text.data());
    fits_clear_errmsg();
    throw std::runtime_error(status == END_OF_FILE || status == READ_ERROR || status == NO_END ? Truncated
                                                                                               : text.data());
  }
}

bool
File::MoveTo(int hdu) const
{
  int status = 0;
  fits_movabs_hdu(m_File, hdu + 1, nullptr, &status);
  if (status != END_OF_FILE)
  {
    Check(status);
  }
  return status == 0;
}

bool
File::HasPixels() const
{
  const std::vector<LONGLONG> size = Size();
  return !size.empty() && *std::min_element(size.begin(), size.end()) > 0;
}

void
File::SelectImage(const std::string & hdu) const
{
  bool found = true;
  if (hdu.empty())
  {
    for (int next = 1; !HasPixels(); ++next)
    {
      if (!MoveTo(next))
      {
        throw std::runtime_error("it holds no pixels: none of its HDUs is an image that has any");
      }
    }
  }
  else if (const std::optional<int> number = WholeNumber(hdu))
  {
    found = *number >= 0 && *number < 1'000'000 && MoveTo(*number);
  }
  else
  {
    const std::size_t        comma = hdu.rfind(',');
    const std::optional<int> version = comma == std::string::npos ? std::nullopt : WholeNumber(hdu.substr(comma + 1));
    std::string              name = version ? hdu.substr(0, comma) : hdu;
    int                      status = 0;
    found = fits_movnam_hdu(m_File, ANY_HDU, name.data(), version.value_or(0), &status) == 0;
  }
  if (!found || !HasPixels())
  {
    throw std::runtime_error(found ? "its HDU " + hdu + " holds no pixels" : "it has no HDU " + hdu);
  }

  LONGLONG start = 0;
  int      bits = 0;
  Call(fits_get_hduaddrll, nullptr, &start, nullptr);
  Call(fits_get_img_type, &bits);
  double bytes = std::abs(bits) / 8.0;
  for (const LONGLONG length : Size())
  {
    bytes *= static_cast<double>(length);
  }
  if (IsTileCompressed())
  {
    bytes = Number("NAXIS1").value_or(0) * Number("NAXIS2").value_or(0) + Number("PCOUNT").value_or(0);
  }
  if (static_cast<double>(start) + bytes > static_cast<double>(m_Length))
  {
    throw std::runtime_error(Truncated);
  }
  // CFITSIO silently ignores a scale that it cannot parse.
  for (const char * keyword : { "BSCALE", "BZERO" })
  {
    if (!Value(keyword).empty() && !Number(keyword))
    {
      throw std::runtime_error(std::string("its ") + keyword + " is no number");
    }
  }
  Call(fits_set_bscale, Number("BSCALE").value_or(1), Number("BZERO").value_or(0));
}

std::vector<LONGLONG>
File::Size() const
{
  int type = 0;
  int axes = 0;
  Call(fits_get_hdu_type, &type);
  if (type != IMAGE_HDU)
  {
    return {};
  }
  Call(fits_get_img_dim, &axes);
  std::vector<LONGLONG> size(axes);
  Call(fits_get_img_sizell, axes, size.data());
  return size;
}

bool
File::IsTileCompressed() const
{
  int status = 0;
  return fits_is_compressed_image(m_File, &status) != 0;
}

std::string
File::Value(const std::string & keyword) const
{
  std::array<char, FLEN_VALUE> value{};
  int                          status = 0;
  fits_read_key_str(m_File, keyword.c_str(), value.data(), nullptr, &status);
  fits_clear_errmsg();
  return value.data();
}

std::optional<double>
File::Number(const std::string & keyword) const
{
  std::string text = Value(keyword);
  if (text == "T" || text == "F")
  {
    return text == "T" ? 1 : 0;
  }
  text.erase(0, text.find_first_not_of(" +"));
  std::replace_if(text.begin(), text.end(), [](char letter) { return letter == 'd' || letter == 'D'; }, 'e');
  double     number = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), number);
  return result.ec == std::errc() && result.ptr == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

std::vector<std::string>
File::Cards() const
{
  int count = 0;
  Call(fits_get_hdrspace, &count, nullptr);
  std::vector<std::string> cards;
  for (int number = 1; number <= count; ++number)
  {
    std::array<char, FLEN_CARD> card{};
    Call(fits_read_record, number, card.data());
    cards.emplace_back(card.data());
  }
  return cards;
}

std::string
File::Name() const
{
  std::string name = Value("EXTNAME");
  fits_uppercase(name.data());
  return name;
}

std::vector<std::string>
File::ListImages() const
{
  std::vector<std::string> list;
  for (int hdu = 0, status = 0; fits_movabs_hdu(m_File, hdu + 1, nullptr, &status) == 0; ++hdu)
  {
    std::string  line = std::to_string(hdu) + ": " + Name() + (Value("EXTVER").empty() ? "" : "," + Value("EXTVER"));
    const char * before = line.back() == ' ' ? "" : " ";
    for (const LONGLONG length : Size())
    {
      line += std::exchange(before, "x") + std::to_string(length);
    }
    if (HasPixels())
    {
      list.push_back(line);
    }
  }
  fits_clear_errmsg();
  return list;
}
} // namespace dicodile::fits
