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
  Image<float> intensity(std::span<const PixelVector> shifts) const;
};

// Masked pixels are filled from their surroundings, and stay NaN only deep inside a masked area.
Image<float> smoothed(const Image<float>& image, double sigma);
// The image read at (x, y) + shift.
Image<float> shifted(const Image<float>& image, PixelVector shift);
// Bilinear; NaN outside.
float sample(const Image<float>& image, double x, double y);

}  // namespace twistbench
