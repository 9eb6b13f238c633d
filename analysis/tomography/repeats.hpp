#pragma once

#include "analysis/tomography/image.hpp"

namespace twistbench {

// The mean of several exposures of one frame.
class RepeatMean {
 public:
  explicit RepeatMean(ImageSize size) : sum_(size.width, size.height) {}

  // A pixel that saturates in any repeat becomes infinite, and so stays saturated in the mean.
  void add(const RawImage& repeat, float saturation);
  ImageSize size() const { return {sum_.width, sum_.height}; }
  // Whether some repeat showed another picture than those before it, beyond noise and a laser's drift.
  bool disagrees() const { return disagrees_; }
  Image<float> take_mean() &&;

 private:
  Image<float> sum_;
  int count_ = 0;
  bool disagrees_ = false;
};

}  // namespace twistbench
