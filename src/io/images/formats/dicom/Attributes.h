#ifndef dicodile_io_dicom_Attributes_h
#define dicodile_io_dicom_Attributes_h

#include "io/images/formats/dicom/DataSet.h"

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
  Attributes() = default;

  Attributes(std::shared_ptr<Source> source, DataSet elements)
    : m_Source(std::move(source))
    , m_Elements(std::make_shared<DataSet>(std::move(elements)))
  {}

  /** Null if it is absent. */
  [[nodiscard]] const Element *
  Find(std::uint32_t tag) const;

  /** The tag that a private attribute has in the block that `creator` reserved, if there is one. */
  [[nodiscard]] std::optional<std::uint32_t>
  PrivateTag(std::uint32_t tag, const std::string & creator) const;

  /** In the host's byte order. `width` is that of one value, for a file that does not name their type. */
  [[nodiscard]] std::string
  Bytes(std::uint32_t tag, std::size_t width = 1) const;

  /** Without blanks at its ends. */
  [[nodiscard]] std::string
  Text(std::uint32_t tag) const;

  /** Text for people, from the data set's character set to UTF-8. What cannot be converted or shown becomes '?'. */
  [[nodiscard]] std::string
  Words(std::uint32_t tag) const;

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
    const std::string   bytes = Bytes(tag, sizeof(TValue));
    std::vector<TValue> values(bytes.size() / sizeof(TValue));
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

private:
  std::shared_ptr<Source>        m_Source;
  std::shared_ptr<const DataSet> m_Elements;
};
} // namespace dicodile::io::dicom

#endif
