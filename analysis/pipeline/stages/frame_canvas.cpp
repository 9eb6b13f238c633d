#include "analysis/pipeline/stages/frame_canvas.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "analysis/errors.hpp"
#include "analysis/quantile.hpp"
#include "analysis/tomography/spot.hpp"

namespace twistbench {
namespace {

// A whole frame, binned.
struct CoarseView {
  Image<float> small;
  std::optional<PixelVector> center;  // of the beam, in the frame's own pixels

  explicit CoarseView(const RawImage& image) {
    constexpr int kLongestSide = 512;
    const ImageSize size = size_of(image);
    const Background none;
    const Crop whole = Crop::around({}, std::max(size.width, size.height), size, kLongestSide);
    small = whole.take({&image, &none});
    if (const std::optional<Spot> spot = find_spot(small)) center = whole.to_picture(spot->center);
  }
};

// Where one frame has light. Axis 0 runs along its rows, and axis 1 down its columns.
struct FrameOutline {
  std::array<int, 2> length{};
  std::optional<PixelVector> center;   // absent without a beam
  std::array<double, 2> edge_light{};  // the brightest at either end of the axis, as a share of the peak

  explicit FrameOutline(const RawImage& image) {
    constexpr double kSmoothing = 1;
    const ImageSize size = size_of(image);
    length = {size.width, size.height};
    const CoarseView view(image);
    center = view.center;
    if (!center) return;
    const Image<float> light = smoothed(view.small, kSmoothing);
    const float floor = quantile(light.pixels, 0.02, 0);
    const float peak = quantile(light.pixels, 1, 0) - floor;
    const auto take = [&](int axis, int x, int y) {
      edge_light[axis] = std::fmax(edge_light[axis], (light.at(x, y) - floor) / peak);
    };
    for (int y = 0; y < light.height; ++y) {
      for (const int x : {0, light.width - 1}) take(0, x, y);
    }
    for (int x = 0; x < light.width; ++x) {
      for (const int y : {0, light.height - 1}) take(1, x, y);
    }
  }

  // Beside a frame of the same point that shows the beam.
  bool is_cut_beside(const FrameOutline& other) const {
    // A Gaussian beam that is cut at this share of its peak loses about 3% of its light.
    constexpr double kLeastRise = 0.15;
    if (!center) return length[0] == other.length[0] && other.center->y > length[1] - 1;
    const auto is_cut_along = [&](int axis) {
      return length[axis] < other.length[axis] && edge_light[axis] > other.edge_light[axis] + kLeastRise;
    };
    return is_cut_along(0) || is_cut_along(1);
  }
};

}  // namespace

std::vector<std::size_t> frames_cut_through_beam(std::span<const RawImage* const> frames) {
  std::vector<FrameOutline> outlines;
  outlines.reserve(frames.size());
  for (const RawImage* frame : frames) outlines.emplace_back(*frame);
  std::vector<std::size_t> cut;
  for (std::size_t f = 0; f < frames.size(); ++f) {
    // A pattern makes the edges differ too, so most of the lit frames must agree.
    int votes = 0;
    for (const FrameOutline& other : outlines) {
      if (other.center && other.length != outlines[f].length) votes += outlines[f].is_cut_beside(other) ? 1 : -1;
    }
    if (votes > 0) cut.push_back(f);
  }
  return cut;
}

void FrameCanvas::place(RawImage& image, const std::string& setting, const std::string& name) {
  // Beyond this, the frame is more likely binned than cropped.
  constexpr double kLargestRatio = 1.9;
  const ImageSize size = size_of(image);
  const auto is_far = [](double one, double other) { return std::max(one / other, other / one) > kLargestRatio; };
  const bool has_changed = is_patterned_ && sizes_.try_emplace(setting, size).first->second != size;
  if (has_changed || is_far(size.width, size_->width) || is_far(size.height, size_->height)) {
    const ImageSize usual = has_changed ? sizes_[setting] : *size_;
    throw InputError(fmt::format(
        "{}: its size is {} x {}; expected {} x {}, as in {}. Either may be cut short or binned", name, size.width,
        size.height, usual.width, usual.height, has_changed ? "this setting's earlier frames" : first_name_));
  }
  const Background none;
  PixelVector shift;
  if (!is_patterned_) {
    const std::optional<PixelVector> spot = CoarseView(image).center;
    const PixelVector center = spot.value_or(PixelVector{size.width / 2.0, size.height / 2.0});
    if (!center_) center_ = spot;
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
