#include "analysis/fit/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"
#include "analysis/model/cell_parameters.hpp"

namespace twistbench {
namespace {

using Reach = FitParameter::Reach;

using Scan = CellParameter::Scan;

double birefringence_of(const Cell& cell, double wavelength_nm) {
  return cell.material.n_e.at(wavelength_nm) - cell.material.n_o.at(wavelength_nm);
}

bool has_uniform_twist(const Plate& plate) {
  if (!plate.twists.empty()) return plate.twists.size() == 1;
  return !plate.has_scaled_pattern() && (plate.front.q == plate.back.q || plate.slices == 1);
}

Reach reach_of(const CellParameter& row, const Plate& plate) {
  using Effect = CellParameter::Effect;
  if (row.effect == Effect::kDirector || row.effect == Effect::kTwist || (row.moves_twist && plate.twists.empty()))
    return Reach::kDirector;
  if (row.effect == Effect::kOptics) return Reach::kOptics;
  return row.effect == Effect::kTurn ? Reach::kTurn : Reach::kInput;
}

FitParameter fit_parameter(const CellParameter& row, const Cell& nominal, double wavelength_nm) {
  const double start = row.access.get(nominal, wavelength_nm);
  const auto [low, high, step] = row.bounds(start, birefringence_of(nominal, wavelength_nm));
  return {std::string(row.key),
          reach_of(row, nominal.plate),
          {start, low, high, step},
          [&row, wavelength_nm](Cell& cell, double value) { row.access.set(cell, value, wavelength_nm); }};
}

void spread(FitParameter& parameter, double reach, int steps_each_way) {
  for (int step = -steps_each_way; step <= steps_each_way; ++step)
    parameter.grid.push_back(parameter.range.start + reach * step / steps_each_way);
}

// `swing` is the share of the cell's retardance that the scan moves through. Returns whether any parameter is of the
// kind.
bool scan_first(std::vector<FitParameter>& parameters, Scan kind, double swing, const Cell& nominal,
                double wavelength_nm) {
  constexpr double kRadiansInStep = 0.8;
  const double retardance = LayerOptics(nominal.material, nominal.thickness_um, wavelength_nm).flat_retardance();
  for (const CellParameter& row : cell_parameters()) {
    const auto found = std::ranges::find(parameters, row.key, &FitParameter::key);
    if (row.scan != kind || found == parameters.end()) continue;
    spread(*found, row.scan_width(found->range.start, birefringence_of(nominal, wavelength_nm)),
           std::clamp(static_cast<int>(swing * retardance / kRadiansInStep), 4, 60));
    return true;
  }
  return false;
}

// What is not scanned follows in the polish.
void lay_out_grid(std::vector<FitParameter>& parameters, const Cell& nominal, double wavelength_nm) {
  scan_first(parameters, Scan::kOpticalPath, 0.3, nominal, wavelength_nm);
  const bool drive_is_scanned = scan_first(parameters, Scan::kDrive, 0.18, nominal, wavelength_nm);
  for (FitParameter& parameter : parameters) {
    if (const auto& own_grid = cell_parameter(parameter.key).own_grid)
      parameter.grid = own_grid(parameter.range.start, drive_is_scanned);
  }
  const auto turn = std::ranges::find(parameters, Reach::kTurn, &FitParameter::reach);
  if (turn != parameters.end()) spread(*turn, 30, 2);
  for (FitParameter& parameter : parameters) {
    if (parameter.grid.empty()) parameter.grid = {parameter.range.start};
    for (double& value : parameter.grid) value = std::clamp(value, parameter.range.low, parameter.range.high);
  }
}

}  // namespace

std::vector<FitParameter> fit_parameters(std::span<const std::string> keys, const Cell& nominal, double wavelength_nm) {
  std::vector<FitParameter> all;
  for (const CellParameter& row : cell_parameters()) {
    if (row.bounds) all.push_back(fit_parameter(row, nominal, wavelength_nm));
  }
  std::vector<FitParameter> chosen;
  for (const std::string& given : keys) {
    std::string key(key_under_cell(given));
    if (key == "birefringence") key = "material.birefringence";
    const auto known = std::ranges::find(all, key, &FitParameter::key);
    if (known == all.end()) {
      std::string list;
      for (const FitParameter& parameter : all) list += (list.empty() ? "" : ", ") + parameter.key;
      throw InputError(fmt::format("cannot fit '{}'; expected some of: {}", given, list));
    }
    if (std::ranges::count(chosen, key, &FitParameter::key) > 0)
      throw InputError(fmt::format("{} is to be fitted twice", key));
    if (key == "twist_deg" && !has_uniform_twist(nominal.plate)) {
      throw InputError(
          "twist_deg can be fitted for a uniform twist only; for this plate fit back.offset_deg, or use "
          "--fit-each-slice twist_deg or --fit-map twist_deg");
    }
    chosen.push_back(*known);
  }
  lay_out_grid(chosen, nominal, wavelength_nm);
  return chosen;
}

}  // namespace twistbench
