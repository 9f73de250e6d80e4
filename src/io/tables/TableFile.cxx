#include "io/tables/TableFile.h"

#include <nlohmann/json.hpp>

#include <regex>

namespace dicodile::io
{
namespace
{
std::string
EcsvHeaderOf(const Table & table)
{
  // JSON is YAML, and keeps a unit from a user's header a plain string.
  const auto asYaml = [](const nlohmann::ordered_json & entry) {
    return entry.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace) + '\n';
  };
  std::string text = "# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:\n";
  for (const Column & column : table.columns)
  {
    nlohmann::ordered_json entry{ { "name", column.name }, { "datatype", column.whole ? "int64" : "float64" } };
    if (!column.unit.empty())
    {
      entry["unit"] = column.unit;
    }
    text += "# - " + asYaml(entry);
  }
  nlohmann::ordered_json meta;
  for (const auto & keyword : table.keywords)
  {
    std::visit([&](const auto & value) { meta[keyword.first] = value; }, keyword.second);
  }
  return meta.empty() ? text : text + "# meta: " + asYaml(meta);
}
} // namespace

TableFormat
TableFormatOf(const std::string & path)
{
  const auto endsIn = [&](const char * ending) {
    return std::regex_search(path, std::regex(ending, std::regex::icase));
  };
  // Most tables are CSV, and a regular expression takes a while to make.
  if (path.empty() || path.rfind(".csv") + 4 == path.size())
  {
    return TableFormat::Csv;
  }
  if (endsIn(R"(\.tsv$)"))
  {
    return TableFormat::Tsv;
  }
  if (endsIn(R"(\.ecsv$)"))
  {
    return TableFormat::Ecsv;
  }
  return endsIn(R"(\.(fits?|fts)(\.gz)?$)") ? TableFormat::Fits : TableFormat::Csv;
}

std::string
Delimited(std::string lines, TableFormat format)
{
  if (format == TableFormat::Tsv)
  {
    std::replace(lines.begin(), lines.end(), ',', '\t');
  }
  return lines;
}

std::string
FormatTable(const Table & table, TableFormat format)
{
  const std::vector<Column> & columns = table.columns;
  std::string                 text = format == TableFormat::Ecsv ? EcsvHeaderOf(table) : "";
  for (const Column & column : columns)
  {
    text += column.name + ',';
  }
  text.back() = '\n';
  // Pages that are reserved and never written take no memory, where growing would hold the text twice.
  constexpr std::size_t LongestField = sizeof("-1.2345678901234567e-308");
  text.reserve(text.size() + LongestField * columns.size() * columns.front().values.size());
  for (std::size_t row = 0; row < columns.front().values.size(); ++row)
  {
    for (const Column & column : columns)
    {
      if (column.whole)
      {
        AppendField(text, static_cast<std::int64_t>(column.values[row]));
      }
      else
      {
        AppendField(text, column.values[row]);
      }
    }
    text.back() = '\n';
  }
  return Delimited(std::move(text), format);
}
} // namespace dicodile::io
