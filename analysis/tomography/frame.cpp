#include "analysis/tomography/frame.hpp"

#include <algorithm>

#include "analysis/vectorized.hpp"

namespace twistbench {
namespace {

template <class Value>
inline void subtract(const Value* raw, const float* dark, const Frame& frame, int count, float* out) {
  const float level = frame.background->level;
  const float saturation = frame.saturation;
  const float scale = frame.scale;
  if (dark != nullptr) {  // NOLINT(bugprone-branch-clone): the check does not look inside simd loops
#pragma omp simd
    for (int i = 0; i < count; ++i) {
      const float value = raw[i];
      const float light = (value - dark[i]) * scale;
      out[i] = value < saturation ? light : kMasked;
    }
  } else {
#pragma omp simd
    for (int i = 0; i < count; ++i) {
      const float value = raw[i];
      out[i] = value < saturation ? (value - level) * scale : kMasked;
    }
  }
}

// In the sensor's own coordinates, which the range may overrun.
TWISTBENCH_VECTORIZED void read_sensor_row(const Frame& frame, int y, int begin, int end, float* out) {
  const ImageSize size = size_of(*frame.raw);
  const int first = std::max(begin, 0);
  const int last = std::min(end, size.width);
  if (y < 0 || y >= size.height || first >= last) {
    std::fill(out, out + (end - begin), kMasked);
    return;
  }
  std::fill(out, out + (first - begin), kMasked);
  std::fill(out + (last - begin), out + (end - begin), kMasked);
  const float* dark = frame.background->counts.empty() ? nullptr : frame.background->counts.row(y) + first;
  if (const auto* counts = std::get_if<Image<std::uint16_t>>(frame.raw)) {
    subtract(counts->row(y) + first, dark, frame, last - first, out + (first - begin));
  } else {
    subtract(std::get<Image<float>>(*frame.raw).row(y) + first, dark, frame, last - first, out + (first - begin));
  }
}

TWISTBENCH_VECTORIZED void interpolate(const float* upper, const float* lower, float right, float down, int count,
                                       float* out) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const float above = upper[i] + right * (upper[i + 1] - upper[i]);
    const float below = lower[i] + right * (lower[i + 1] - lower[i]);
    out[i] = above + down * (below - above);
  }
}

}  // namespace

void RowReader::read(const Frame& frame, int y, int begin, int end, float* out) {
  const int columns = static_cast<int>(std::floor(frame.shift.x));
  const int rows = static_cast<int>(std::floor(frame.shift.y));
  if (frame.shift.x == columns && frame.shift.y == rows) {
    read_sensor_row(frame, y + rows, begin + columns, end + columns, out);
    return;
  }
  // Bilinear interpolation conserves light, so sums over slices keep their statistics.
  upper_.resize(end - begin + 1);
  lower_.resize(end - begin + 1);
  read_sensor_row(frame, y + rows, begin + columns, end + columns + 1, upper_.data());
  read_sensor_row(frame, y + rows + 1, begin + columns, end + columns + 1, lower_.data());
  interpolate(upper_.data(), lower_.data(), frame.shift.x - columns, frame.shift.y - rows, end - begin, out);
}

Image<float> light_of(const Frame& frame) {
  const ImageSize size = size_of(*frame.raw);
  Image<float> light(size.width, size.height);
  RowReader reader;
  for (int y = 0; y < size.height; ++y) reader.read(frame, y, 0, size.width, light.row(y));
  return light;
}

}  // namespace twistbench
