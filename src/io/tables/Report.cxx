#include "io/tables/Report.h"

#include <nlohmann/json.hpp>

namespace dicodile::io
{
std::string
FormatReport(const std::vector<Figure> & figures)
{
  nlohmann::ordered_json json;
  for (const Figure & figure : figures)
  {
    if (figure.applies)
    {
      std::visit([&](const auto & value) { json[figure.name] = value; }, figure.value);
    }
  }
  return json.dump(2) + '\n';
}
} // namespace dicodile::io
