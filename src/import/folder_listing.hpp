#pragma once

#include "src/experiment/image_spec.hpp"
#include "src/import/name_reading.hpp"

namespace twistbench {

// What each file of a user's folder is. Paths are relative to the folder.
struct FolderListing {
  std::vector<NameReading> frames;
  std::vector<std::string> darks;
  std::vector<std::string> strays;
};

FolderListing list_image_folder(const fs::path& folder, const ImportOptions& options);

}  // namespace twistbench
