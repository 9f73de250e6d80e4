#ifndef dicodile_io_dicom_Attributes_h
#define dicodile_io_dicom_Attributes_h

#include <gdcmDataSet.h>

#include <cstring>
#include <optional>

namespace dicodile::io::dicom
{
/** Of decimal or integer strings between backslashes, up to the first that is none. */
std::vector<double>
NumbersIn(const std::string & text);

/** The attributes of a data set or of an item in it, by tags such as 0x0028'0010. What is absent is empty. */
class Attributes
{
public:
  explicit Attributes(const gdcm::DataSet & set = {})
    : m_Set(set)
  {}

  /** In the host's byte order, if the file names their type. */
  [[nodiscard]] std::string_view
  Bytes(std::uint32_t tag) const;

  /** Without blanks at its ends. */
  [[nodiscard]] std::string
  Text(std::uint32_t tag) const;

  [[nodiscard]] std::vector<double>
  Numbers(std::uint32_t tag) const
  {
    return NumbersIn(Text(tag));
  }

  [[nodiscard]] double
  Number(std::uint32_t tag, double otherwise) const
  {
    const std::vector<double> numbers = Numbers(tag);
    return numbers.empty() ? otherwise : numbers.front();
  }

  template <typename TValue = std::uint16_t>
  [[nodiscard]] std::vector<TValue>
  Values(std::uint32_t tag) const
  {
    const std::string_view bytes = Bytes(tag);
    std::vector<TValue>    values(bytes.size() / sizeof(TValue));
    bytes.copy(reinterpret_cast<char *>(values.data()), values.size() * sizeof(TValue));
    return values;
  }

  template <typename TValue = std::uint16_t>
  [[nodiscard]] std::optional<TValue>
  Value(std::uint32_t tag) const
  {
    const std::vector<TValue> values = Values<TValue>(tag);
    return values.empty() ? std::nullopt : std::optional(values.front());
  }

  [[nodiscard]] std::vector<Attributes>
  Items(std::uint32_t tag) const;

  [[nodiscard]] std::optional<Attributes>
  Item(std::uint32_t tag) const
  {
    std::vector<Attributes> items = Items(tag);
    return items.empty() ? std::nullopt : std::optional(std::move(items.front()));
  }

  [[nodiscard]] const gdcm::DataSet &
  Set() const
  {
    return m_Set;
  }

private:
  gdcm::DataSet m_Set;
};
} // namespace dicodile::io::dicom

#endif
