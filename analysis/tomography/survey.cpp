#include "analysis/tomography/survey.hpp"

#include "analysis/vectorized.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>

namespace twistbench {

namespace {

TWISTBENCH_VECTORIZED void add_known(const float* values, int count, float* sums, float* counts) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const float value = values[i];
    sums[i] += std::isnan(value) ? 0.0F : value;
    counts[i] += std::isnan(value) ? 0.0F : 1.0F;
  }
}

}  // namespace

Crop Crop::around(PixelVector center, double reach, ImageSize image, int longest_side) {
  const auto clip = [](double value, int size) { return static_cast<int>(std::clamp<double>(value, 0, size)); };
  Crop crop;
  crop.left = clip(center.x - reach, image.width - 1);
  crop.top = clip(center.y - reach, image.height - 1);
  const int width = std::max(clip(center.x + reach + 1, image.width) - crop.left, 1);
  const int height = std::max(clip(center.y + reach + 1, image.height) - crop.top, 1);
  crop.bin = (std::max(width, height) + longest_side - 1) / longest_side;
  crop.size = {std::max(width / crop.bin, 1), std::max(height / crop.bin, 1)};
  return crop;
}

PixelVector Crop::to_picture(PixelVector point) const {
  return {left + (point.x + 0.5) * bin - 0.5, top + (point.y + 0.5) * bin - 0.5};
}

PixelVector Crop::from_picture(PixelVector point) const {
  return {(point.x + 0.5 - left) / bin - 0.5, (point.y + 0.5 - top) / bin - 0.5};
}

Image<float> Crop::take(const Frame& frame) const {
  Image<float> result(size.width, size.height);
  std::vector<float> row(static_cast<std::size_t>(size.width) * bin);
  RowReader reader;
  for (int y = 0; y < size.height; ++y) {
    std::vector<float> sums(row.size());
    std::vector<float> counts(row.size());
    for (int line = 0; line < bin; ++line) {
      reader.read(frame, top + y * bin + line, left, left + size.width * bin, row.data());
      add_known(row.data(), static_cast<int>(row.size()), sums.data(), counts.data());
    }
    for (int x = 0; x < size.width; ++x) {
      float sum = 0;
      float count = 0;
      for (int i = x * bin; i < (x + 1) * bin; ++i) {
        sum += sums[i];
        count += counts[i];
      }
      result.at(x, y) = count > 0 ? sum / count : kMasked;
    }
  }
  return result;
}

Image<float> SurveyPoint::parameter(int index, std::span<const PixelVector> shifts) const {
  Image<float> total(light[0].width, light[0].height);
  for (std::size_t f = 0; f < light.size(); ++f) {
    const Image<float> moved = shifted(light[f], shifts.empty() ? PixelVector{} : shifts[settings[f]]);
    const auto weight = static_cast<float>(estimator.weights[index][f]);
    for (std::size_t i = 0; i < total.pixels.size(); ++i) total.pixels[i] += weight * moved.pixels[i];
  }
  return total;
}

Image<float> SurveyPoint::polarized_intensity() const {
  Image<float> total(light[0].width, light[0].height);
  for (int index = 1; index <= 3; ++index) {
    std::ranges::transform(total.pixels, smoothed(parameter(index, {}), 1.5).pixels, total.pixels.begin(),
                           [](float others, float part) { return std::sqrt(others * others + part * part); });
  }
  return total;
}

Image<float> smoothed(const Image<float>& image, double sigma, float least_cover) {
  Image<float> values = image;
  Image<float> weights(image.width, image.height, 1);
  for (std::size_t i = 0; i < values.pixels.size(); ++i) {
    if (std::isnan(values.pixels[i])) values.pixels[i] = weights.pixels[i] = 0;
  }
  for (Image<float>* plane : {&values, &weights}) {
    cv::Mat view(plane->height, plane->width, CV_32F, plane->pixels.data());
    cv::GaussianBlur(view, view, {}, sigma, sigma, cv::BORDER_CONSTANT);
  }
  for (std::size_t i = 0; i < values.pixels.size(); ++i) {
    values.pixels[i] = weights.pixels[i] > least_cover ? values.pixels[i] / weights.pixels[i] : kMasked;
  }
  return values;
}

Image<float> shifted(const Image<float>& image, PixelVector shift) {
  if (shift == PixelVector{}) return image;
  const RawImage raw = image;
  const Background none;
  return light_of({.raw = &raw, .background = &none, .shift = shift});
}

PixelVector mean_of(std::span<const PixelVector> vectors) {
  const auto count = static_cast<double>(vectors.size());
  PixelVector mean;
  for (const PixelVector& vector : vectors) mean = {mean.x + vector.x / count, mean.y + vector.y / count};
  return mean;
}

float sample(const Image<float>& image, double x, double y) {
  if (!(x >= 0 && y >= 0 && x < image.width - 1 && y < image.height - 1)) return kMasked;
  const int column = static_cast<int>(x);
  const int row = static_cast<int>(y);
  const auto right = static_cast<float>(x - column);
  const float* upper = image.row(row) + column;
  const float* lower = upper + image.width;
  const float above = upper[0] + right * (upper[1] - upper[0]);
  return above + static_cast<float>(y - row) * (lower[0] + right * (lower[1] - lower[0]) - above);
}

}  // namespace twistbench
