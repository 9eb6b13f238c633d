#include "src/live/frame_view.hpp"

#include <bit>
#include <numeric>

#include "analysis/tomography/bad_pixels.hpp"
#include "analysis/tomography/centering.hpp"
#include "analysis/tomography/survey.hpp"
#include "src/report/markup.hpp"
#include "src/text/json.hpp"

namespace twistbench {

FrameView frame_view(const RawImage& frame, int full_scale, bool has_spokes, bool is_mosaic) {
  constexpr int kLongestSide = 420;
  constexpr std::size_t kBars = 64;
  // With more, the beam has a flat top, and a Gaussian no longer finds its middle.
  constexpr double kMostSaturatedShare = 0.05;
  const auto& counts = std::get<Image<std::uint16_t>>(frame);
  std::vector<long> at_count(65536);
  for (const std::uint16_t count : counts.pixels) ++at_count[count];
  unsigned top = 65535;
  while (at_count[top] == 0) --top;
  const unsigned ceiling =
      std::max<unsigned>(full_scale > 0 ? full_scale : std::max(std::bit_ceil(top + 1) - 1, 255U), top);
  std::vector<long> histogram(kBars);
  for (unsigned count = 0; count <= top; ++count) histogram[count * kBars / (ceiling + 1)] += at_count[count];
  const auto saturation = static_cast<unsigned>(inspect_counts(frame).saturation.value_or(static_cast<float>(ceiling)));

  Crop crop = Crop::around({}, std::max(counts.width, counts.height), size_of(frame), kLongestSide);
  // A bin must hold whole cells of a mosaic.
  if (is_mosaic && crop.bin % 2 == 1) ++crop.bin;
  crop.size = {std::max(counts.width / crop.bin, 1), std::max(counts.height / crop.bin, 1)};
  const Background none;
  const Image<float> small = crop.take({&frame, &none});
  // The highest level marks a bin that holds a saturated pixel.
  std::string picture;
  for (const float count : small.pixels)
    picture += static_cast<char>(std::lround(254 * std::sqrt(std::fmax(count, 0) / ceiling)));
  for (int y = 0; top >= saturation && y < std::min(counts.height, small.height * crop.bin); ++y) {
    for (int x = 0; x < std::min(counts.width, small.width * crop.bin); ++x) {
      if (counts.at(x, y) >= saturation) picture[y / crop.bin * small.width + x / crop.bin] = '\xFF';
    }
  }
  const auto place = [&](const std::optional<PixelVector>& center) {
    return center ? Json{crop.to_picture(*center).x, crop.to_picture(*center).y} : Json();
  };
  const long saturated = std::reduce(at_count.begin() + saturation, at_count.end());
  Centers centers = find_centers(small, has_spokes);
  if (saturated > kMostSaturatedShare * std::ssize(counts.pixels)) centers.beam.reset();
  std::string json = dump_json({{"width", small.width},
                                {"height", small.height},
                                {"bin", crop.bin},
                                {"picture", base64(picture)},
                                {"ceiling", ceiling},
                                {"peak", top},
                                {"histogram", histogram},
                                {"saturated", saturated},
                                {"plate", place(centers.plate)},
                                {"beam", place(centers.beam)}},
                               -1);
  return {std::move(json), centers.plate ? std::optional(crop.to_picture(*centers.plate)) : std::nullopt};
}

}  // namespace twistbench
