#pragma once

#include <optional>

#include "analysis/tomography/analyser.hpp"
#include "analysis/tomography/frame.hpp"

// Finding the geometry works on a survey: small copies of the frames of a few points.
namespace twistbench {

// A part of the picture, with `bin` x `bin` pixels joined into one.
struct Crop {
  int left = 0;
  int top = 0;
  ImageSize size;  // after binning
  int bin = 1;

  // The part of the image within `reach` of `center`, binned to at most `longest_side`.
  static Crop around(PixelVector center, double reach, ImageSize image, int longest_side);

  PixelVector to_picture(PixelVector point) const;
  PixelVector from_picture(PixelVector point) const;
  // NaN where all of a bin is masked.
  Image<float> take(const Frame& frame) const;
};

struct SurveyPoint {
  std::vector<Image<float>> light;
  std::vector<int> settings;  // for each frame, the index of its shift
  StokesEstimator estimator;

  // S0, with each frame moved back by its setting's shift.
  Image<float> intensity(std::span<const PixelVector> shifts) const { return parameter(0, shifts); }
  // The length of (S1, S2, S3), smoothed so that noise adds little to it.
  Image<float> polarized_intensity() const;
  Image<float> parameter(int index, std::span<const PixelVector> shifts) const;
};

// Masked pixels are filled from their surroundings. NaN where less than `least_cover` of those is known.
Image<float> smoothed(const Image<float>& image, double sigma, float least_cover = 0.2F);
// The image read at (x, y) + shift.
Image<float> shifted(const Image<float>& image, PixelVector shift);
PixelVector mean_of(std::span<const PixelVector> vectors);

// Bilinear; NaN outside.
float sample(const Image<float>& image, double x, double y);

}  // namespace twistbench
