#include "analysis/model/cell_parameters.hpp"

#include <algorithm>
#include <cmath>

namespace twistbench {
namespace {

using Access = CellParameter::Access;
using Interval = CellParameter::Interval;
using Bounds = CellParameter::Bounds;
using Effect = CellParameter::Effect;
using Scan = CellParameter::Scan;

// `member` finds a number in a cell, const or not.
template <class Member>
Access plain(Member member) {
  return {[=](const Cell& cell, double) { return member(cell); },
          [=](Cell& cell, double value, double) { member(cell) = value; }};
}

template <class Member>
Access in_degrees(Member member) {
  return {[=](const Cell& cell, double) { return degrees(member(cell)); },
          [=](Cell& cell, double value, double) { member(cell) = radians(value); }};
}

// The whole Cauchy law moves with the index.
Access index(CauchyLaw Material::* law) {
  return {[=](const Cell& cell, double wavelength_nm) { return (cell.material.*law).at(wavelength_nm); },
          [=](Cell& cell, double value, double wavelength_nm) {
            (cell.material.*law).a += value - (cell.material.*law).at(wavelength_nm);
          }};
}

Access birefringence_access() {
  return {[](const Cell& cell, double wavelength_nm) {
            return cell.material.n_e.at(wavelength_nm) - cell.material.n_o.at(wavelength_nm);
          },
          [](Cell& cell, double value, double wavelength_nm) {
            index(&Material::n_e).set(cell, cell.material.n_o.at(wavelength_nm) + value, wavelength_nm);
          }};
}

auto times(double low, double high) {
  return [=](double nominal, double) { return Bounds{nominal * low, nominal * high, nominal * 1e-5}; };
}

auto share_of_nominal(double share) {
  return [=](double nominal, double) { return share * nominal; };
}

Bounds within_60_degrees(double nominal, double /*birefringence*/) { return {nominal - 60, nominal + 60, 1e-3}; }

CellParameter index_parameter(std::string_view key, Access access) {
  return {.key = key,
          .access = std::move(access),
          .bounds =
              [](double nominal, double birefringence) {
                const double leeway = 0.5 * std::abs(birefringence) + 1e-3;
                return Bounds{nominal - leeway, nominal + leeway, 1e-6};
              },
          .effect = Effect::kOptics,
          .scan = Scan::kOpticalPath,
          .scan_width = [](double, double birefringence) { return 0.3 * std::abs(birefringence); }};
}

CellParameter material_constant(std::string_view key, double Material::* member, Interval stated,
                                Scan scan = Scan::kNone) {
  return {.key = key,
          .access = plain([=](auto& cell) -> auto& { return cell.material.*member; }),
          .stated = stated,
          .bounds = times(0.4, 2.5),
          .scan = scan,
          .scan_width = share_of_nominal(0.4)};
}

CellParameter input_error(std::string_view key, double Cell::* member) {
  // Further off, it is another input state.
  constexpr double kLargestDeg = 22.5;
  return {.key = key,
          .access = in_degrees([=](auto& cell) -> auto& { return cell.*member; }),
          .stated = Interval{-kLargestDeg, kLargestDeg},
          .bounds = [](double, double) { return Bounds{-kLargestDeg, kLargestDeg, 1e-3}; },
          .effect = Effect::kLight};
}

CellParameter relief_term(std::string_view key, double Relief::* member) {
  // Far beyond any real cell, but a fit that knows no pixel size takes a pixel for 1 µm.
  constexpr double kSteepestStated = 1e6;
  constexpr double kLeeway = 20;
  return {.key = key,
          .access = plain([=](auto& cell) -> auto& { return cell.plate.relief.*member; }),
          .stated = Interval{-kSteepestStated, kSteepestStated},
          .bounds = [](double nominal, double) { return Bounds{nominal - kLeeway, nominal + kLeeway, 1e-5}; },
          .effect = Effect::kRelief};
}

CellParameter pattern_term(std::string_view key, Access access, Interval stated) {
  return {.key = key, .access = std::move(access), .stated = stated, .effect = Effect::kTwist};
}

// It acts much like a higher voltage, so a scan of the drive nearly covers it.
std::vector<double> pretilt_grid(double nominal, bool drive_is_scanned) {
  if (drive_is_scanned) return {std::max(nominal - 1, 0.7), nominal + 3};
  std::vector<double> grid(24);
  for (int step = 0; step < std::ssize(grid); ++step) grid[step] = std::max(nominal - 6, 0.0) + 0.5 * step;
  return grid;
}

// Near 90°, a real cell may have taken the other hand.
std::vector<double> twist_grid(double nominal, bool /*drive_is_scanned*/) {
  std::vector grid{nominal - 20, nominal, nominal + 20};
  if (std::abs(nominal) > 75) grid.push_back(-nominal);
  return grid;
}

std::vector<CellParameter> make_table() {
  constexpr Interval kAnyAngle{-720, 720};
  constexpr Interval kCharge{-50, 50};
  constexpr Interval kPeriod{0.1, 1e7};
  constexpr Interval kRing{-1e7, 1e7};
  constexpr double kFastestDrift = 1000;
  constexpr Interval kElastic{0.1, 1000};
  constexpr Interval kPermittivity{1, 1000};
  return {
      {.key = "thickness_um",
       .access = plain([](auto& cell) -> auto& { return cell.thickness_um; }),
       .stated = Interval{0.1, 1000},
       .shown = "{:.6g} µm",
       .bounds = times(0.5, 1.6),
       .effect = Effect::kOptics,
       .scan = Scan::kOpticalPath,
       .scan_width = share_of_nominal(0.3),
       .varies_by_slice = true,
       .least_departure = 0.02},
      index_parameter("material.birefringence", birefringence_access()),
      index_parameter("material.n_e", index(&Material::n_e)),
      index_parameter("material.n_o", index(&Material::n_o)),
      {.key = "voltage_gain",
       .access = plain([](auto& cell) -> auto& { return cell.voltage_gain; }),
       .stated = Interval{0.01, 10},
       .shown = "voltage gain {:.4g}",
       .bounds = times(0.6, 1.5),
       .scan = Scan::kDrive,
       .scan_width = share_of_nominal(0.22),
       .least_departure = 0.002},
      {.key = "pretilt_deg",
       .access = in_degrees([](auto& cell) -> auto& { return cell.pretilt; }),
       .stated = Interval{0, kMaxPretiltDeg},
       .shown = "pretilt {:.4g}°",
       .bounds = [](double nominal, double) { return Bounds{0, std::min(nominal + 20, kMaxPretiltDeg), 1e-3}; },
       .own_grid = pretilt_grid,
       .rests_at_low_bound = true,
       .least_departure = 0.1},
      {.key = "twist_deg",
       .access = {[](const Cell& cell, double) { return degrees(cell.plate.of_slice(0).twist); },
                  [](Cell& cell, double value, double) { cell.plate.twists = {radians(value)}; }},
       .bounds = [](double, double) { return Bounds{-kMaxTwistDeg, kMaxTwistDeg, 1e-3}; },
       .effect = Effect::kTwist,
       .own_grid = twist_grid,
       .varies_by_slice = true},
      {.key = "rotation_deg",
       .access = in_degrees([](auto& cell) -> auto& { return cell.plate.rotation; }),
       .bounds = within_60_degrees,
       .effect = Effect::kTurn},
      {.key = "front.q",
       .access = plain([](auto& cell) -> auto& { return cell.plate.front.q; }),
       .stated = kCharge,
       .shown = "front q = {}",
       .effect = Effect::kTwist},
      {.key = "front.offset_deg",
       .access = in_degrees([](auto& cell) -> auto& { return cell.plate.front.offset; }),
       .stated = kAnyAngle,
       .bounds = within_60_degrees,
       .effect = Effect::kTurn,
       .moves_twist = true},
      {.key = "back.q",
       .access = plain([](auto& cell) -> auto& { return cell.plate.back.q; }),
       .stated = kCharge,
       .shown = "back q = {}",
       .effect = Effect::kTwist},
      {.key = "back.offset_deg",
       .access = in_degrees([](auto& cell) -> auto& { return cell.plate.back.offset; }),
       .stated = kAnyAngle,
       .bounds = within_60_degrees,
       .effect = Effect::kTwist,
       .moves_twist = true},
      {.key = kDriftKey,
       .access = plain([](auto& cell) -> auto& { return cell.drift_percent_per_hour; }),
       .stated = Interval{-kFastestDrift, kFastestDrift},
       .bounds = [](double, double) { return Bounds{-kFastestDrift, kFastestDrift, 1e-3}; },
       .effect = Effect::kLight},
      pattern_term("front.period_um", plain([](auto& cell) -> auto& { return cell.plate.front.period_um; }), kPeriod),
      pattern_term("back.period_um", plain([](auto& cell) -> auto& { return cell.plate.back.period_um; }), kPeriod),
      pattern_term("front.direction_deg", in_degrees([](auto& cell) -> auto& { return cell.plate.front.direction; }),
                   kAnyAngle),
      pattern_term("back.direction_deg", in_degrees([](auto& cell) -> auto& { return cell.plate.back.direction; }),
                   kAnyAngle),
      pattern_term("front.first_ring_um", plain([](auto& cell) -> auto& { return cell.plate.front.first_ring_um; }),
                   kRing),
      pattern_term("back.first_ring_um", plain([](auto& cell) -> auto& { return cell.plate.back.first_ring_um; }),
                   kRing),
      relief_term("relief.wedge_x_um_per_mm", &Relief::wedge_x_um_per_mm),
      relief_term("relief.wedge_y_um_per_mm", &Relief::wedge_y_um_per_mm),
      relief_term("relief.bow_um_per_mm2", &Relief::bow_um_per_mm2),
      input_error("input_turn_deg", &Cell::input_turn),
      input_error("input_ellipticity_deg", &Cell::input_ellipticity),
      material_constant("material.k1_pn", &Material::k1_pn, kElastic, Scan::kDrive),
      material_constant("material.k2_pn", &Material::k2_pn, kElastic),
      material_constant("material.k3_pn", &Material::k3_pn, kElastic),
      material_constant("material.eps_parallel", &Material::eps_parallel, kPermittivity, Scan::kDrive),
      material_constant("material.eps_perpendicular", &Material::eps_perpendicular, kPermittivity)};
}

}  // namespace

const std::vector<CellParameter>& cell_parameters() {
  static const std::vector<CellParameter> table = make_table();
  return table;
}

const CellParameter& cell_parameter(std::string_view key) {
  static const CellParameter unlisted{};
  const auto row = std::ranges::find(cell_parameters(), key, &CellParameter::key);
  return row == cell_parameters().end() ? unlisted : *row;
}

std::string_view key_under_cell(std::string_view given) { return given.starts_with("cell.") ? given.substr(5) : given; }

bool is_of_relief(std::string_view key) { return cell_parameter(key_under_cell(key)).effect == Effect::kRelief; }

}  // namespace twistbench
