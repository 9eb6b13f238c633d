#pragma once

#include "analysis/model/departure_map.hpp"
#include "src/platform/files.hpp"
#include "src/text/table.hpp"

// The CSV that `cell.departures` names.
namespace twistbench {

// Beside fitted.yaml.
inline constexpr const char* kFittedDeparturesFile = "fitted_departures.csv";

// The map must outlive the table.
ColumnTable departure_table(const DepartureMap& map);
DepartureMap load_departure_map(const fs::path& file);

}  // namespace twistbench
