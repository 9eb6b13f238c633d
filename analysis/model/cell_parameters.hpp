#pragma once

#include <functional>
#include <string_view>

#include "analysis/optics/prediction.hpp"

// The one table of a cell's numbers. The experiment's reader and writer, the sample's caches, the fit and the report
// all loop over it.
namespace twistbench {

struct CellParameter {
  // What changes with it, and so must be computed again. The default is always right, and only slow.
  enum class Effect { kDirector, kOptics, kTwist, kTurn, kRelief, kLight };
  // Retardance wraps, and two things move it far: the cell's optical path, and the voltage in units of the threshold.
  // Of each kind, the first parameter that is fitted is scanned in steps of under a radian.
  enum class Scan { kNone, kOpticalPath, kDrive };
  struct Interval {
    double low = 0;
    double high = 0;
  };
  struct Bounds {
    double low = 0;
    double high = 0;
    double step = 0;  // of a derivative
  };
  // Values are in the unit that ends the key. An index is the one at the cell's wavelength.
  struct Access {
    std::function<double(const Cell&, double wavelength_nm)> get;
    std::function<void(Cell&, double value, double wavelength_nm)> set;
  };

  std::string_view key;  // its path under `cell`
  Access access;
  std::optional<Interval> stated{};  // what a file may give; absent if it has a richer form there, or none
  const char* shown = nullptr;       // how the report lists it, if it does

  // From the nominal value. Null if it cannot be fitted.
  std::function<Bounds(double nominal, double birefringence)> bounds{};
  Effect effect = Effect::kDirector;
  Scan scan = Scan::kNone;
  std::function<double(double nominal, double birefringence)> scan_width{};
  std::function<std::vector<double>(double nominal, bool drive_is_scanned)> own_grid{};

  bool rests_at_low_bound = false;  // which is a real state of a cell, and not just the end of the search
  bool moves_twist = false;         // it turns one surface, unless the twists are given outright
  bool varies_by_slice = false;
  // If it is not 0, the key is usually a little off, and is checked after a fit that held it. The errors of the
  // model's own averages over regions can pass for so much of it.
  double least_departure = 0;
};

inline constexpr std::string_view kDriftKey = "drift_percent_per_hour";

const std::vector<CellParameter>& cell_parameters();
// A parameter that the table does not have gets a row with no traits.
const CellParameter& cell_parameter(std::string_view key);

// A user may put "cell." before a key to be fitted.
std::string_view key_under_cell(std::string_view given);

// Such a key shows only in regions finer than slices, and needs the size of a pixel.
bool is_of_relief(std::string_view key);

}  // namespace twistbench
