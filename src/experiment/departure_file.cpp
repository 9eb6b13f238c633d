#include "src/experiment/departure_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"
#include "src/limits.hpp"
#include "src/text/delimited.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr std::array<std::string_view, 5> kDepartureColumns{"x_um", "y_um", "thickness_um", "twist_deg", "front_deg"};
using DepartureRow = std::array<double, kDepartureColumns.size()>;

DepartureRow row_of(const DepartureMap::Region& region) {
  const auto& [centroid, departure] = region;
  return {centroid.x_um, centroid.y_um, departure.thickness_um, degrees(departure.twist), degrees(departure.front)};
}

DepartureMap::Region region_of(const DepartureRow& row) {
  return {{row[0], row[1]}, {row[2], radians(row[3]), radians(row[4])}};
}

}  // namespace

ColumnTable departure_table(const DepartureMap& map) {
  ColumnTable table{map.regions().size()};
  for (std::size_t column = 0; column < kDepartureColumns.size(); ++column) {
    table.add(std::string(kDepartureColumns[column]),
              [&map, column](std::size_t row) { return significant(row_of(map.regions()[row])[column], 8); });
  }
  return table;
}

DepartureMap load_departure_map(const fs::path& file) {
  constexpr double kLargest = 1e9;
  std::vector<DepartureMap::Region> regions;
  std::vector<std::string_view> cells;
  for_each_record(decode_table(read_file(file, kMaxCsvBytes)), [&](std::string_view record, int line) {
    split_cells(record, ',', cells);
    if (line == 1 && !std::ranges::equal(cells, kDepartureColumns))
      throw InputError(fmt::format("{}:1: expected the heading {}", file.string(), fmt::join(kDepartureColumns, ",")));
    if (line == 1 || cells.empty()) return;
    DepartureRow row{};
    for (std::size_t column = 0; column < row.size(); ++column) {
      row[column] = cells.size() == row.size() ? parse_number(cells[column]).value_or(kLargest) : kLargest;
      if (!(std::abs(row[column]) < kLargest))
        throw InputError(fmt::format("{}:{}: expected {} numbers between commas", file.string(), line, row.size()));
    }
    regions.push_back(region_of(row));
  });
  if (regions.empty()) throw InputError(file.string() + ": there are no rows under the header");
  return DepartureMap(std::move(regions));
}

}  // namespace twistbench
