#include "src/live/offered_file.hpp"

#include <fmt/core.h>

#include <cmath>
#include <vector>

#include "src/experiment/yaml_edit.hpp"
#include "src/experiment/yaml_node.hpp"
#include "src/text/json.hpp"

namespace twistbench {

OfferedFile::OfferedFile(std::string bytes) : bytes_(std::move(bytes)) {
  YamlNode tree = parse_yaml(bytes_, "");
  // A stored dark holds for one exposure, and a centre for each setting says more than one for all.
  may_set_exposure_ = !tree.ensure("bench.dark.file").is_scalar();
  may_set_center_ = tree.ensure("images.centers_px").children.empty();
}

void OfferedFile::see_tomography(PixelVector center, std::array<double, 2> radii) { tomography_ = {center, radii}; }

void OfferedFile::see_frame(std::optional<PixelVector> plate, double exposure_s) {
  // A turning optic moves the picture by less, so beyond this the plate has been moved since the tomography.
  constexpr double kMovedPx = 3;
  if (plate && tomography_ && std::hypot(plate->x - tomography_->center.x, plate->y - tomography_->center.y) > kMovedPx)
    tomography_.reset();
  if (!plate && tomography_) plate = tomography_->center;

  const auto pair = [](double first, double second) { return fmt::format("[{:.1f}, {:.1f}]", first, second); };
  std::vector<std::pair<const char*, std::string>> keys;
  if (may_set_exposure_) keys.emplace_back("bench.camera.exposure_ms", fmt::format("{:.5g}", 1e3 * exposure_s));
  if (may_set_center_ && plate) keys.emplace_back("images.center_px", pair(plate->x, plate->y));
  if (tomography_) keys.emplace_back("images.radius_px", pair(tomography_->radii[0], tomography_->radii[1]));
  std::string changes;
  for (const auto& [key, value] : keys) changes += fmt::format("{}{}: {}", changes.empty() ? "" : "; ", key, value);
  if (changes == changes_ && json_ != "null") return;

  changes_ = std::move(changes);
  std::string text = yaml_text(bytes_);
  for (const auto& [key, value] : keys) text = with_key_set(std::move(text), key, value);
  json_ = dump_json({{"text", text}, {"changes", changes_}}, -1);
}

}  // namespace twistbench
