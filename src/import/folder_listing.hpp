#pragma once

#include "analysis/pipeline/frame_source.hpp"
#include "src/experiment/image_spec.hpp"
#include "src/import/name_reading.hpp"

namespace twistbench {

// What each file of a user's folder is. Paths are relative to the folder.
struct FolderListing {
  std::vector<NameReading> frames;
  std::vector<std::string> darks;
  std::vector<std::string> strays;
  std::vector<Finding> findings;
};

FolderListing list_image_folder(const fs::path& folder, const ImportOptions& options);

// All that are not hidden, in order.
std::vector<std::string> files_under(const fs::path& folder);
// Those that fit images.pattern. Throws InputError if none does.
std::vector<NameReading> match_pattern(const std::vector<std::string>& paths, const ImportOptions& options,
                                       std::vector<Finding>& findings);
// With a number of 0.
PointLabel label_of(const NameReading& file, const ImportOptions& options);

}  // namespace twistbench
