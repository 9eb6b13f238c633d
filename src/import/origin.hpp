#pragma once

#include "src/experiment/calibration_file.hpp"

namespace twistbench {

// Where the data came from, whatever their form.
struct Origin {
  bool simulated = false;
  bool in_progress = false;                // a sweep is still adding points
  std::optional<Calibration> calibration;  // that the sweep used
  std::string simulated_sample;
  std::vector<std::pair<std::string, std::string>> provenance;
  std::vector<std::string> notes;  // how they were read
  std::string name{};              // of the run, folder or file
  bool s3_flipped = false;
};

}  // namespace twistbench
