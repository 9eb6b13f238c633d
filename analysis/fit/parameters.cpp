#include "analysis/fit/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"

namespace twistbench {
namespace {

using Reach = FitParameter::Reach;

FitParameter scaled(const char* key, Reach reach, double nominal, double low, double high,
                    std::function<void(Cell&, double)> apply) {
  return {key, reach, {nominal, nominal * low, nominal * high, nominal * 1e-5}, std::move(apply)};
}

FitParameter angle(const char* key, Reach reach, double nominal, std::function<void(Cell&, double)> apply) {
  const double nominal_deg = degrees(nominal);
  return {key,
          reach,
          {nominal_deg, nominal_deg - 60, nominal_deg + 60, 1e-3},
          [apply = std::move(apply)](Cell& cell, double value) { apply(cell, radians(value)); }};
}

std::vector<FitParameter> every_parameter(const Cell& nominal, double wavelength_nm) {
  const Plate& plate = nominal.plate;
  const double n_o = nominal.material.n_o.at(wavelength_nm);
  const double birefringence = nominal.material.n_e.at(wavelength_nm) - n_o;
  const auto set_n_e = [=](Cell& cell, double value) {
    cell.material.n_e.a += value - cell.material.n_e.at(wavelength_nm);
  };
  const double leeway = 0.5 * std::abs(birefringence) + 1e-3;
  std::vector<FitParameter> all{
      scaled("thickness_um", Reach::kOptics, nominal.thickness_um, 0.5, 1.6,
             [](Cell& cell, double value) { cell.thickness_um = value; }),
      {"material.birefringence",
       Reach::kOptics,
       {birefringence, birefringence - leeway, birefringence + leeway, 1e-6},
       [=](Cell& cell, double value) { set_n_e(cell, n_o + value); }},
      {"material.n_e",
       Reach::kOptics,
       {n_o + birefringence, n_o + birefringence - leeway, n_o + birefringence + leeway, 1e-6},
       set_n_e},
      {"material.n_o",
       Reach::kOptics,
       {n_o, n_o - leeway, n_o + leeway, 1e-6},
       [=](Cell& cell, double value) { cell.material.n_o.a += value - cell.material.n_o.at(wavelength_nm); }},
      scaled("voltage_gain", Reach::kDirector, nominal.voltage_gain, 0.6, 1.5,
             [](Cell& cell, double value) { cell.voltage_gain = value; }),
      {"pretilt_deg",
       Reach::kDirector,
       {degrees(nominal.pretilt), 0, std::min(degrees(nominal.pretilt) + 20, kMaxPretiltDeg), 1e-3},
       [](Cell& cell, double value) { cell.pretilt = radians(value); }},
      {"twist_deg",
       Reach::kDirector,
       {degrees(plate.of_slice(0).twist), -kMaxTwistDeg, kMaxTwistDeg, 1e-3},
       [](Cell& cell, double value) { cell.plate.twists = {radians(value)}; }},
      angle("rotation_deg", Reach::kTurn, plate.rotation,
            [](Cell& cell, double value) { cell.plate.rotation = value; }),
      angle("front.offset_deg", plate.twists.empty() ? Reach::kDirector : Reach::kTurn, plate.front.offset,
            [](Cell& cell, double value) { cell.plate.front.offset = value; }),
      angle("back.offset_deg", Reach::kDirector, plate.back.offset,
            [](Cell& cell, double value) { cell.plate.back.offset = value; })};
  for (const auto& [key, member] : {std::pair{"material.k1_pn", &Material::k1_pn},
                                    {"material.k2_pn", &Material::k2_pn},
                                    {"material.k3_pn", &Material::k3_pn},
                                    {"material.eps_parallel", &Material::eps_parallel},
                                    {"material.eps_perpendicular", &Material::eps_perpendicular}}) {
    all.push_back(scaled(key, Reach::kDirector, nominal.material.*member, 0.4, 2.5,
                         [field = member](Cell& cell, double value) { cell.material.*field = value; }));
  }
  return all;
}

void spread(FitParameter& parameter, double reach, int steps_each_way) {
  for (int step = -steps_each_way; step <= steps_each_way; ++step)
    parameter.grid.push_back(parameter.range.start + reach * step / steps_each_way);
}

// Retardance wraps, and two things move it far: the cell's optical thickness, and the voltage in units of the
// threshold. One parameter of each kind is scanned in steps of under a radian; the others follow in the polish.
void lay_out_grid(std::vector<FitParameter>& parameters, const Cell& nominal, double wavelength_nm) {
  const auto first_of = [&](std::initializer_list<const char*> keys) -> FitParameter* {
    for (const char* key : keys) {
      if (const auto found = std::ranges::find(parameters, key, &FitParameter::key); found != parameters.end())
        return &*found;
    }
    return nullptr;
  };
  const LayerOptics optics(nominal.material, nominal.thickness_um, wavelength_nm);
  const auto steps = [&](double share) {
    return std::clamp(static_cast<int>(share * optics.flat_retardance() / 0.8), 4, 60);
  };
  if (FitParameter* path = first_of({"thickness_um", "material.birefringence", "material.n_e", "material.n_o"})) {
    spread(*path, 0.3 * (path->key == "thickness_um" ? path->range.start : std::abs(optics.n_e - optics.n_o)),
           steps(0.3));
  }
  FitParameter* drive = first_of({"voltage_gain", "material.k1_pn", "material.eps_parallel"});
  if (drive != nullptr) {
    spread(*drive, (drive->key == "voltage_gain" ? 0.22 : 0.4) * drive->range.start, steps(0.18));
  }
  if (FitParameter* pretilt = first_of({"pretilt_deg"})) {
    // It acts much like a higher voltage, so a scan of the drive nearly covers it.
    const double start = pretilt->range.start;
    if (drive != nullptr) pretilt->grid = {std::max(start - 1, 0.7), start + 3};
    for (int step = 0; drive == nullptr && step < 24; ++step)
      pretilt->grid.push_back(std::max(start - 6, 0.0) + 0.5 * step);
  }
  if (FitParameter* twist = first_of({"twist_deg"})) {
    spread(*twist, 20, 1);
    if (std::abs(twist->range.start) > 75) twist->grid.push_back(-twist->range.start);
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
  const std::vector<FitParameter> all = every_parameter(nominal, wavelength_nm);
  std::vector<FitParameter> chosen;
  for (const std::string& given : keys) {
    std::string key = given.starts_with("cell.") ? given.substr(5) : given;
    if (key == "birefringence") key = "material.birefringence";
    const auto known = std::ranges::find(all, key, &FitParameter::key);
    if (known == all.end()) {
      std::string list;
      for (const FitParameter& parameter : all) list += (list.empty() ? "" : ", ") + parameter.key;
      throw InputError(fmt::format("cannot fit '{}'; expected some of: {}", given, list));
    }
    if (std::ranges::count(chosen, key, &FitParameter::key) > 0)
      throw InputError(fmt::format("{} is to be fitted twice", key));
    if (key == "twist_deg" && nominal.plate.twists.size() != 1 &&
        (nominal.plate.front.q != nominal.plate.back.q || nominal.plate.twists.size() > 1) &&
        nominal.plate.slices > 1) {
      throw InputError(
          "twist_deg can be fitted for a uniform twist only; for this plate fit back.offset_deg, or use "
          "--fit-each-slice twist_deg");
    }
    chosen.push_back(*known);
  }
  lay_out_grid(chosen, nominal, wavelength_nm);
  return chosen;
}

}  // namespace twistbench
