#pragma once

#include "src/experiment/experiment.hpp"
#include "src/store/name_reading.hpp"

namespace twistbench {

// What each file of a user's folder is. Paths are relative to the folder.
struct FolderListing {
  std::vector<NameReading> frames;
  std::vector<std::string> darks;
  std::vector<std::string> strays;
};

FolderListing list_image_folder(const fs::path& folder, const Experiment& experiment);

}  // namespace twistbench
