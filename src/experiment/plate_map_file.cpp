#include "src/experiment/plate_map_file.hpp"

#include <fmt/format.h>

#include <cmath>

#include "analysis/errors.hpp"
#include "src/images/image_file.hpp"

namespace twistbench {

PlateMap load_plate_map(const fs::path& file, double pixel_um, double unit) {
  const auto opened = ImageFile::open(file);
  if (opened->pages() != 1)
    throw InputError(fmt::format("{}: it has {} pages; a map has one", file.string(), opened->pages()));
  RawImage image;
  opened->read(0, image);
  const auto [columns, rows] = size_of(image);
  if (columns < 2 || rows < 2) throw InputError(file.string() + ": expected a map of at least 2 x 2 values");
  std::vector<double> values;
  std::visit([&](const auto& typed) { values.assign(typed.pixels.begin(), typed.pixels.end()); }, image);
  for (int i = 0; i < std::ssize(values); ++i) {
    values[i] *= unit;
    if (!std::isfinite(values[i]))
      throw InputError(fmt::format("{}: row {}, column {} holds no number; a map needs one everywhere", file.string(),
                                   i / columns + 1, i % columns + 1));
  }
  return {std::make_shared<const std::vector<double>>(std::move(values)), columns, pixel_um};
}

}  // namespace twistbench
