#include "analysis/tomography/repeats.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "analysis/units.hpp"

namespace twistbench {
namespace {

// In some block of a coarse grid, the difference is large beside the brightest block and is not mere noise.
template <class Value>
bool shows_another_picture(const Image<Value>& repeat, const Image<float>& sum, int count) {
  struct Block {
    double level = 0;
    double difference = 0;
    double squares = 0;
    double pixels = 0;
  };
  constexpr int kBlocks = 12;
  std::array<Block, kBlocks * kBlocks> blocks{};
  for (int y = 0; y < sum.height; y += 1 + sum.height / 128) {
    for (int x = 0; x < sum.width; ++x) {
      const double before = sum.at(x, y) / static_cast<double>(count);
      const double now = repeat.at(x, y);
      if (!std::isfinite(before + now)) continue;
      Block& block = blocks[y * kBlocks / sum.height * kBlocks + x * kBlocks / sum.width];
      block = {block.level + std::max(before, now), block.difference + now - before,
               block.squares + square(now - before), block.pixels + 1};
    }
  }
  double brightest = 0;
  for (const Block& block : blocks) brightest = std::max(brightest, block.level / std::max(block.pixels, 1.0));
  return std::ranges::any_of(blocks, [&](const Block& block) {
    return block.pixels >= 16 && std::abs(block.difference) > 0.2 * brightest * block.pixels &&
           square(block.difference) > 0.75 * block.squares * block.pixels;
  });
}

}  // namespace

void RepeatMean::add(const RawImage& repeat, float saturation) {
  constexpr float kSaturated = std::numeric_limits<float>::infinity();
  std::visit(
      [&](const auto& image) {
        disagrees_ = disagrees_ || (count_ > 0 && shows_another_picture(image, sum_, count_));
        for (std::size_t i = 0; i < sum_.pixels.size(); ++i)
          sum_.pixels[i] += image.pixels[i] >= saturation ? kSaturated : image.pixels[i];
      },
      repeat);
  ++count_;
}

Image<float> RepeatMean::take_mean() && {
  for (float& value : sum_.pixels) value /= static_cast<float>(count_);
  return std::move(sum_);
}

}  // namespace twistbench
