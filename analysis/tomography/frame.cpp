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

// Many short stretches of many frames defeat the processor's own guess at what comes next, which is the row below.
template <class Value>
[[gnu::always_inline]] inline void prefetch_below(const Image<Value>& image, int y, int begin, int count) {
  constexpr int kInCacheLine = 64 / sizeof(Value);
  for (int i = 0; y + 1 < image.height && i < count; i += kInCacheLine)
    __builtin_prefetch(image.row(y + 1) + begin + i);
}

// Of light in counts. The range lies on the sensor.
TWISTBENCH_VECTORIZED double sum_on_sensor(const Frame& frame, int y, int begin, int count) {
  double sum = 0;
  if (const auto* image = std::get_if<Image<std::uint16_t>>(frame.raw)) {
    const std::uint16_t* counts = image->row(y) + begin;
    prefetch_below(*image, y, begin, count);
    std::uint32_t total = 0;
    std::uint16_t top = 0;
    for (int i = 0; i < count; ++i) {
      total += counts[i];
      top = std::max(top, counts[i]);
    }
    sum = static_cast<float>(top) < frame.saturation ? static_cast<double>(total) : kMasked;
  } else {
    const float* values = std::get<Image<float>>(*frame.raw).row(y) + begin;
    const float saturation = frame.saturation;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count; ++i) sum += values[i] < saturation ? values[i] : kMasked;
  }
  if (frame.background->counts.empty()) return sum - static_cast<double>(frame.background->level) * count;
  // About its first value, so that single precision is enough.
  const float* dark = frame.background->counts.row(y) + begin;
  prefetch_below(frame.background->counts, y, begin, count);
  const float first = dark[0];
  float excess = 0;
#pragma omp simd simdlen(32) reduction(+ : excess)
  for (int i = 0; i < count; ++i) excess += dark[i] - first;
  return sum - excess - static_cast<double>(first) * count;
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

double sum_of_row(const Frame& frame, int y, int begin, int end) {
  const int columns = static_cast<int>(std::floor(frame.shift.x));
  const int rows = static_cast<int>(std::floor(frame.shift.y));
  const double right = frame.shift.x - columns;
  const double down = frame.shift.y - rows;
  const int beyond = right != 0 || down != 0 ? 1 : 0;
  const ImageSize size = size_of(*frame.raw);
  if (begin + columns < 0 || end + columns + beyond > size.width || y + rows < 0 || y + rows + beyond >= size.height)
    return kMasked;
  const auto along = [&](int row) {
    const double sum = sum_on_sensor(frame, row, begin + columns, end - begin);
    if (beyond == 0) return sum;
    const auto light_at = [&](int x) {
      const float value = std::visit([&](const auto& image) -> float { return image.at(x, row); }, *frame.raw);
      return value < frame.saturation ? value - (frame.background->counts.empty() ? frame.background->level
                                                                                  : frame.background->counts.at(x, row))
                                      : kMasked;
    };
    return sum + right * (light_at(end + columns) - light_at(begin + columns));
  };
  const double upper = along(y + rows);
  return frame.scale * (beyond == 0 ? upper : upper + down * (along(y + rows + 1) - upper));
}

Image<float> light_of(const Frame& frame) {
  const ImageSize size = size_of(*frame.raw);
  Image<float> light(size.width, size.height);
  RowReader reader;
  for (int y = 0; y < size.height; ++y) reader.read(frame, y, 0, size.width, light.row(y));
  return light;
}

}  // namespace twistbench
