#pragma once

#include "analysis/optics/polarization.hpp"
#include "src/platform/files.hpp"

// What an earlier analysis left in a folder. What it does not hold is NaN.
namespace twistbench {

struct StoredSlice {
  Stokes s{};
  Stokes errors{};
  double overlap = 0;
  double fitted_overlap = 0;
};

struct StoredPoint {
  double vpp = 0;
  std::string input;
  double overlap = 0;
  double fitted_overlap = 0;
  std::string name{};
  std::vector<StoredSlice> slices{};
};

struct StoredResults {
  std::string name;
  bool simulated = false;
  std::vector<StoredPoint> points{};                         // at least one, and all with as many slices
  std::vector<std::pair<std::string, std::string>> facts{};  // from the summary, for a table
};

// The folder itself, or a run's results/.
fs::path results_folder_of(const fs::path& folder);
// Throws InputError if the folder holds no sound results.
StoredResults read_results(const fs::path& folder, std::string name);

}  // namespace twistbench
