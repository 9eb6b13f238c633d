#pragma once

#include "src/experiment/calibration_file.hpp"

namespace twistbench {

// Where the data came from, whatever their form.
struct Origin {
  bool simulated = false;
  double next_within_s = 0;  // while a sweep is still adding points, the next results are due within so long
  std::string stopped;       // why the sweep ended early, if it did
  std::optional<Calibration> calibration;  // that the sweep used
  std::string simulated_sample;
  std::vector<std::pair<std::string, std::string>> provenance;
  std::vector<std::string> notes;  // how they were read
  std::string name{};              // of the run, folder or file
  bool s3_flipped = false;
  bool input_s3_flipped = false;
};

}  // namespace twistbench
