#pragma once

#include "src/sweep/light_watch.hpp"

namespace twistbench {

// What the frames of a stored run turn out to be.
struct RunReview {
  std::map<int, std::string> unsound_visits;  // with the reason
  std::optional<ImageSize> frame_size;
  LightWatch light;                            // knows the sound visits
  std::vector<std::string> damaged_records{};  // what is wrong with each
};

// Reads every frame, and changes nothing.
RunReview review_run(const fs::path& run, const RunHeader& header);

}  // namespace twistbench
