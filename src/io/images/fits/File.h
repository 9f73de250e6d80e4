#ifndef dicodile_fits_File_h
#define dicodile_fits_File_h

#include <fitsio.h>

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace dicodile::fits
{
/** Whatever the case of the name's letters. */
bool
EndsWith(const std::string & path, const std::string & ending);

/** Whether it is read whole: it is packed, or lacks the padding that CFITSIO needs. */
bool
NeedsHolding(const std::string & path);

/** Whether the file, packed or not, starts as FITS does. */
bool
IsFits(const std::string & path);

/** An open file. Every failure throws a std::runtime_error. */
class File
{
public:
  enum class Mode : unsigned char
  {
    Read,
    /** A file that would be held whole then takes memory only for its headers, and its data read as zeros. */
    ReadHeaders,
    Update,
    Create
  };

  File(const std::string & path, Mode mode);
  File(const File &) = delete;
  File &
  operator=(const File &) = delete;
  ~File();

  /** What the mode Read holds of this file. */
  [[nodiscard]] double
  CountHeldBytes() const
  {
    return m_Held ? static_cast<double>(m_Length) : 0;
  }

  /** Calls a function of CFITSIO with this file first and a status last. */
  template <typename TFunction, typename... TArguments>
  void
  Call(TFunction function, TArguments... arguments) const
  {
    int status = 0;
    function(m_File, arguments..., &status);
    Check(status);
  }

  /** Moves to the HDU that FITSImageIO::SetHDU describes, and checks that all its data is there. */
  void
  SelectImage(const std::string & hdu) const;

  /** Empty if the HDU is no image. */
  [[nodiscard]] std::vector<LONGLONG>
  Size() const;

  [[nodiscard]] bool
  IsTileCompressed() const;

  [[nodiscard]] std::optional<double>
  Number(const std::string & keyword) const;

  /** The HDU's EXTNAME in capitals, or empty. */
  [[nodiscard]] std::string
  Name() const;

  [[nodiscard]] std::vector<std::string>
  Cards() const;

  /** The number, name and size of each HDU that has pixels. It moves to another. */
  [[nodiscard]] std::vector<std::string>
  ListImages() const;

  /** Finishes what was written. */
  void
  Close();

private:
  static void
  Check(int status);

  /** Unpacks the file into m_Held. */
  void
  Hold(bool onlyHeaders);

  [[nodiscard]] bool
  MoveTo(int hdu) const;
  [[nodiscard]] bool
  HasPixels() const;
  [[nodiscard]] std::string
  Value(const std::string & keyword) const;

  std::string    m_Path;
  fitsfile *     m_File = nullptr;
  std::uintmax_t m_Length = 0;
  /** A file that is read whole. CFITSIO keeps the address of the pointer. */
  std::unique_ptr<char, void (*)(void *)> m_Held{ nullptr, std::free };
  void *                                  m_HeldStart = nullptr;
  std::size_t                             m_MemorySize = 0;
  /** A file that is to be gzipped is first written plain, beside its target, so that it takes no memory. */
  std::string m_PlainPath;
};
} // namespace dicodile::fits

#endif
