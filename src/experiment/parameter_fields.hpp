#pragma once

#include "analysis/model/cell_parameters.hpp"
#include "src/experiment/fields.hpp"

namespace twistbench {

// The cell's parameters that a file states as plain numbers directly under `prefix`, such as "front.", by their keys
// there.
inline std::vector<std::pair<std::string_view, const CellParameter*>> stated_parameters(std::string_view prefix) {
  std::vector<std::pair<std::string_view, const CellParameter*>> rows;
  for (const CellParameter& row : cell_parameters()) {
    if (row.stated && row.key.starts_with(prefix) && row.key.find('.', prefix.size()) == std::string_view::npos)
      rows.emplace_back(row.key.substr(prefix.size()), &row);
  }
  return rows;
}

// Their readers. None of them depends on the wavelength.
inline std::vector<fields::Field> parameter_fields(std::string_view prefix, Cell& cell) {
  std::vector<fields::Field> table;
  for (const auto& [key, row] : stated_parameters(prefix)) {
    table.push_back({key, [&cell, parameter = row](const YamlNode& node) {
                       parameter->access.set(
                           cell, fields::as_number(node, {parameter->stated->low, parameter->stated->high}), 0);
                     }});
  }
  return table;
}

}  // namespace twistbench
