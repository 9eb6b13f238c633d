#pragma once

#include "src/import/name_reading.hpp"

namespace twistbench {

struct RecognisedNames {
  std::vector<NameReading> frames;
  std::vector<std::string> darks;
  std::vector<std::string> without_voltage{};  // frames that were left out, since the others name one
};

// Reads a folder's image names without a pattern. Files that fit no reading are left out.
// Where two readings are possible it throws InputError, naming the key that settles it.
RecognisedNames recognise_names(const std::vector<std::string>& paths, const ImageSpec& images);
// The same for files that are each a whole point.
std::vector<NameReading> recognise_points(const std::vector<std::string>& paths, const ImageSpec& images);

}  // namespace twistbench
