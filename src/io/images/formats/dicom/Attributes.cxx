#include "io/images/formats/dicom/Attributes.h"

#include <gdcmSequenceOfItems.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>

namespace dicodile::io::dicom
{
std::string_view
Attributes::Bytes(std::uint32_t tag) const
{
  const gdcm::ByteValue * value =
    m_Set.FindDataElement(gdcm::Tag(tag)) ? m_Set.GetDataElement(gdcm::Tag(tag)).GetByteValue() : nullptr;
  return value != nullptr && value->GetPointer() != nullptr ? std::string_view(value->GetPointer(), value->GetLength())
                                                            : std::string_view();
}

std::string
Attributes::Text(std::uint32_t tag) const
{
  const std::string_view blanks(" \0", 2);
  std::string            text(Bytes(tag));
  text.erase(text.find_last_not_of(blanks) + 1);
  return text.erase(0, text.find_first_not_of(blanks));
}

std::vector<double>
NumbersIn(const std::string & text)
{
  std::vector<double> numbers;
  std::istringstream  parts(text);
  for (std::string part; std::getline(parts, part, '\\');)
  {
    // Some programs write their locale's decimal mark.
    std::replace(part.begin(), part.end(), ',', '.');
    double number = NAN;
    std::from_chars(&part[std::min(part.size(), part.find_first_not_of(" +"))], part.data() + part.size(), number);
    if (!std::isfinite(number))
    {
      break;
    }
    numbers.push_back(number);
  }
  return numbers;
}

std::vector<Attributes>
Attributes::Items(std::uint32_t tag) const
{
  std::vector<Attributes> items;
  if (m_Set.FindDataElement(gdcm::Tag(tag)))
  {
    const gdcm::SmartPointer<gdcm::SequenceOfItems> sequence = m_Set.GetDataElement(gdcm::Tag(tag)).GetValueAsSQ();
    for (std::size_t number = 1; sequence && number <= sequence->GetNumberOfItems(); ++number)
    {
      items.emplace_back(sequence->GetItem(number).GetNestedDataSet());
    }
  }
  return items;
}
} // namespace dicodile::io::dicom
