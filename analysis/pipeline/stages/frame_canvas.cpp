#include "analysis/pipeline/stages/frame_canvas.hpp"

#include <fmt/format.h>

#include "analysis/errors.hpp"
#include "analysis/tomography/spot.hpp"

namespace twistbench {

void FrameCanvas::place(RawImage& image, const std::string& setting, const std::string& name) {
  // Beyond this, the frame is more likely binned than cropped.
  constexpr double kLargestRatio = 1.9;
  const ImageSize size = size_of(image);
  const auto is_far = [](double one, double other) { return std::max(one / other, other / one) > kLargestRatio; };
  const bool has_changed = is_patterned_ && sizes_.try_emplace(setting, size).first->second != size;
  if (has_changed || is_far(size.width, size_->width) || is_far(size.height, size_->height)) {
    const ImageSize usual = has_changed ? sizes_[setting] : *size_;
    throw InputError(fmt::format("{}: its size is {} x {}; expected {} x {}, as in the frames before it", name,
                                 size.width, size.height, usual.width, usual.height));
  }
  const Background none;
  PixelVector shift;
  if (!is_patterned_) {
    const Crop whole = Crop::around({}, std::max(size.width, size.height), size, 512);
    const std::optional<Spot> spot = find_spot(whole.take({&image, &none}));
    const PixelVector center = spot ? whole.to_picture(spot->center) : PixelVector{size.width / 2.0, size.height / 2.0};
    if (spot && !center_) center_ = center;
    const PixelVector common = center_.value_or(PixelVector{size_->width / 2.0, size_->height / 2.0});
    shift = {std::round(center.x - common.x), std::round(center.y - common.y)};
  }
  Image<float> placed(size_->width, size_->height);
  RowReader reader;
  for (int y = 0; y < placed.height; ++y)
    reader.read({.raw = &image, .background = &none, .shift = shift}, y, 0, placed.width, placed.row(y));
  image = std::move(placed);
}

}  // namespace twistbench
