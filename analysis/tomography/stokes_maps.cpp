#include "analysis/tomography/stokes_maps.hpp"

#include <algorithm>

#include "analysis/parallel.hpp"
#include "analysis/tomography/survey.hpp"
#include "analysis/vectorized.hpp"

namespace twistbench {
namespace {

constexpr int kBandRows = 64;

// One stretch of a row of S0 to S3, small enough to stay in the first-level cache while the frames add to it.
constexpr int kStretch = 512;
using Sums = std::array<std::array<float, kStretch>, 4>;

std::vector<std::array<float, 4>> float_weights(const StokesEstimator& estimator) {
  std::vector<std::array<float, 4>> weights(estimator.weights[0].size());
  for (std::size_t f = 0; f < weights.size(); ++f) {
    for (int k = 0; k < 4; ++k) weights[f][k] = estimator.measurable[k] ? estimator.weights[k][f] : kMasked;
  }
  return weights;
}

TWISTBENCH_VECTORIZED void add_frame(const float* light, const std::array<float, 4> weight, int count, bool first,
                                     Sums& sums) {
  if (first) {  // NOLINT(bugprone-branch-clone): the check does not look inside simd loops
#pragma omp simd
    for (int i = 0; i < count; ++i) {
      for (int k = 0; k < 4; ++k) sums[k][i] = weight[k] * light[i];
    }
  } else {
#pragma omp simd
    for (int i = 0; i < count; ++i) {
      for (int k = 0; k < 4; ++k) sums[k][i] += weight[k] * light[i];
    }
  }
}

TWISTBENCH_VECTORIZED void normalise(const Sums& sums, int count, const std::array<float*, 4> out) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const float reciprocal = 1 / sums[0][i];
    const float inverse = sums[0][i] != 0 ? reciprocal : kMasked;
    out[0][i] = sums[0][i];
    for (int k = 1; k < 4; ++k) out[k][i] = sums[k][i] * inverse;
  }
}

// One row of a frame of whole counts that needs no shift.
struct PlainRow {
  const std::uint16_t* counts;
  const float* dark;
  float saturation;
  std::array<float, 4> weights;
};

// From counts to maps in one pass, with nothing stored on the way.
template <std::size_t kFrames>
[[gnu::always_inline]] inline void fuse(const PlainRow* rows, int width, const std::array<float*, 4> out) {
  std::array<PlainRow, kFrames> frames{};
  std::copy_n(rows, kFrames, frames.begin());
#pragma omp simd
  for (int x = 0; x < width; ++x) {
    float s0 = 0;
    float s1 = 0;
    float s2 = 0;
    float s3 = 0;
#pragma GCC unroll 8
    for (std::size_t f = 0; f < kFrames; ++f) {
      const float count = frames[f].counts[x];
      const float unmasked = count - frames[f].dark[x];
      const float light = count < frames[f].saturation ? unmasked : kMasked;
      s0 += frames[f].weights[0] * light;
      s1 += frames[f].weights[1] * light;
      s2 += frames[f].weights[2] * light;
      s3 += frames[f].weights[3] * light;
    }
    const float reciprocal = 1 / s0;
    const float inverse = s0 != 0 ? reciprocal : kMasked;
    out[0][x] = s0;
    out[1][x] = s1 * inverse;
    out[2][x] = s2 * inverse;
    out[3][x] = s3 * inverse;
  }
}

TWISTBENCH_VECTORIZED void fuse_row(std::span<const PlainRow> rows, int width, const std::array<float*, 4> out) {
  if (rows.size() == 4) {
    fuse<4>(rows.data(), width, out);
  } else {
    fuse<6>(rows.data(), width, out);
  }
}

// A frame with any shift. Each row of the sensor is turned into light once, and serves two of the maps.
class MovedFrame {
 public:
  MovedFrame(const Frame& frame, int width, int top) : whole_(frame), upper_(width + 1), lower_(width + 1), row_(top) {
    whole_.shift = {std::floor(frame.shift.x), std::floor(frame.shift.y)};
    right = static_cast<float>(frame.shift.x - whole_.shift.x);
    down = static_cast<float>(frame.shift.y - whole_.shift.y);
    RowReader().read(whole_, row_, 0, width + 1, lower_.data());
  }

  void advance() {
    std::swap(upper_, lower_);
    RowReader().read(whole_, ++row_, 0, static_cast<int>(lower_.size()), lower_.data());
  }
  // A neighbour without weight must not mask a pixel.
  const float* corner(int x, int y) const {
    return right == 0 && down == 0 ? upper_.data() : (y == 0 ? upper_ : lower_).data() + x;
  }

  float right = 0;
  float down = 0;

 private:
  Frame whole_;
  std::vector<float> upper_;
  std::vector<float> lower_;
  int row_;
};

TWISTBENCH_VECTORIZED void add_moved(const MovedFrame& frame, int begin, const std::array<float, 4> weight, int count,
                                     Sums& sums) {
  const std::array corners{frame.corner(0, 0) + begin, frame.corner(1, 0) + begin, frame.corner(0, 1) + begin,
                           frame.corner(1, 1) + begin};
  const float right = frame.right;
  const float down = frame.down;
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const float above = corners[0][i] + right * (corners[1][i] - corners[0][i]);
    const float below = corners[2][i] + right * (corners[3][i] - corners[2][i]);
    const float light = above + down * (below - above);
    for (int k = 0; k < 4; ++k) sums[k][i] += weight[k] * light;
  }
}

void combine_moved_rows(std::span<const Frame> frames, const StokesEstimator& estimator, int top, int bottom,
                        StokesMaps& maps) {
  const std::vector<std::array<float, 4>> weights = float_weights(estimator);
  const int width = maps[0].width;
  std::vector<MovedFrame> moved;
  for (const Frame& frame : frames) moved.emplace_back(frame, width, top);
  for (int y = top; y < bottom; ++y) {
    for (MovedFrame& frame : moved) frame.advance();
    for (int x = 0; x < width; x += kStretch) {
      const int count = std::min(kStretch, width - x);
      alignas(64) Sums sums{};
      for (std::size_t f = 0; f < moved.size(); ++f) add_moved(moved[f], x, weights[f], count, sums);
      normalise(sums, count, {maps[0].row(y) + x, maps[1].row(y) + x, maps[2].row(y) + x, maps[3].row(y) + x});
    }
  }
}

bool can_fuse(std::span<const Frame> frames) {
  return (frames.size() == 4 || frames.size() == 6) && std::ranges::all_of(frames, [&](const Frame& frame) {
           return std::holds_alternative<Image<std::uint16_t>>(*frame.raw) && frame.shift == PixelVector{} &&
                  frame.background == frames.front().background;
         });
}

void fuse_rows(std::span<const Frame> frames, const StokesEstimator& estimator, int top, int bottom, StokesMaps& maps) {
  const std::vector<std::array<float, 4>> weights = float_weights(estimator);
  const Background& background = *frames.front().background;
  const std::vector<float> level(maps[0].width, background.level);
  std::vector<PlainRow> rows(frames.size());
  for (int y = top; y < bottom; ++y) {
    for (std::size_t f = 0; f < frames.size(); ++f) {
      rows[f] = {std::get<Image<std::uint16_t>>(*frames[f].raw).row(y),
                 background.counts.empty() ? level.data() : background.counts.row(y), frames[f].saturation, weights[f]};
      for (float& weight : rows[f].weights) weight *= frames[f].scale;
    }
    fuse_row(rows, maps[0].width, {maps[0].row(y), maps[1].row(y), maps[2].row(y), maps[3].row(y)});
  }
}

class StretchReader {
 public:
  StretchReader(std::span<const Frame> frames, const StokesEstimator& estimator)
      : frames_(frames), weights_(float_weights(estimator)) {}

  const Sums& read(int y, int begin, int count) {
    for (std::size_t f = 0; f < frames_.size(); ++f) {
      reader_.read(frames_[f], y, begin, begin + count, light_.data());
      add_frame(light_.data(), weights_[f], count, f == 0, sums_);
    }
    return sums_;
  }

 private:
  std::span<const Frame> frames_;
  std::vector<std::array<float, 4>> weights_;
  RowReader reader_;
  alignas(64) std::array<float, kStretch> light_{};
  alignas(64) Sums sums_{};
};

// The pixels [first, last) that a cell covers along one axis: at least one.
std::pair<int, int> cell_extent(double start, double step, int cell) {
  const int first = static_cast<int>(std::lround(start + cell * step + 0.5));
  return {first, std::max(first + 1, static_cast<int>(std::lround(start + (cell + 1) * step + 0.5)))};
}

}  // namespace

void compute_stokes_maps(std::span<const Frame> frames, const StokesEstimator& estimator, StokesMaps& maps) {
  const ImageSize size = size_of(*frames.front().raw);
  for (Image<float>& map : maps) map.reshape(size.width, size.height);
  parallel_for((size.height + kBandRows - 1) / kBandRows, [&](std::size_t band) {
    const int top = static_cast<int>(band) * kBandRows;
    const int bottom = std::min(top + kBandRows, size.height);
    if (can_fuse(frames)) {
      fuse_rows(frames, estimator, top, bottom, maps);
    } else {
      combine_moved_rows(frames, estimator, top, bottom, maps);
    }
  });
}

StokesMaps cropped(const StokesMaps& maps, const Crop& crop) {
  StokesMaps small;
  small.fill(Image<float>(crop.size.width, crop.size.height));
  parallel_for(crop.size.height, [&](std::size_t row) {
    const int y = static_cast<int>(row);
    const int bottom = std::min(crop.top + (y + 1) * crop.bin, maps[0].height);
    for (int x = 0; x < crop.size.width; ++x) {
      const int right = std::min(crop.left + (x + 1) * crop.bin, maps[0].width);
      std::array<float, 4> sums{};
      float used = 0;
      for (int line = crop.top + y * crop.bin; line < bottom; ++line) {
        for (int column = crop.left + x * crop.bin; column < right; ++column) {
          const float light = maps[0].at(column, line);
          if (std::isnan(light)) continue;
          ++used;
          sums[0] += light;
          for (int k = 1; k < 4 && light != 0; ++k) sums[k] += light * maps[k].at(column, line);
        }
      }
      for (int k = 0; k < 4; ++k) small[k].at(x, y) = sums[k] / (k == 0 ? used : sums[0]);
    }
  });
  return small;
}

StokesMaps compute_preview(std::span<const Frame> frames, const StokesEstimator& estimator, const Viewport& view) {
  StokesMaps preview;
  preview.fill(Image<float>(view.cells, view.cells, kMasked));
  const double step = view.side / view.cells;
  parallel_for(view.cells, [&](std::size_t index) {
    const int row = static_cast<int>(index);
    StretchReader reader(frames, estimator);
    const auto [top, bottom] = cell_extent(view.top, step, row);
    for (int column = 0; column < view.cells; ++column) {
      const auto [left, right] = cell_extent(view.left, step, column);
      const int count = std::min(right - left, kStretch);
      const Sums& sums = reader.read((top + bottom) / 2, left, count);
      std::array<float, 4> total{};
      int used = 0;
      for (int i = 0; i < count; ++i) {
        if (std::isnan(sums[0][i])) continue;
        for (int k = 0; k < 4; ++k) total[k] += sums[k][i];
        ++used;
      }
      if (used == 0) continue;
      preview[0].at(column, row) = total[0] / used;
      for (int k = 1; k < 4 && total[0] > 0; ++k) preview[k].at(column, row) = total[k] / total[0];
    }
  });
  return preview;
}

}  // namespace twistbench
