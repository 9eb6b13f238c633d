#pragma once

#include <limits>
#include <span>

#include "analysis/optics/polarization.hpp"
#include "analysis/tomography/image.hpp"

namespace twistbench {

inline constexpr float kMasked = std::numeric_limits<float>::quiet_NaN();

// What the camera reads without light.
struct Background {
  Image<float> counts;  // NaN at hot pixels; empty if `level` holds everywhere
  float level = 0;
};

// One view of a point through the analyser, with all it takes to turn its counts into light.
struct Frame {
  const RawImage* raw = nullptr;
  const Background* background = nullptr;
  Stokes passed{};
  float saturation = std::numeric_limits<float>::infinity();  // counts from here up are masked
  float scale = 1;                                            // undoes differences of exposure and of the laser's power
  PixelVector shift{};                                        // of this frame's picture from the common one
  float scale_error = 0;                                      // relative
};

// Reads rows of frames as light in the common picture's coordinates. Masked and missing pixels are NaN.
class RowReader {
 public:
  // Fills out[0, end - begin) for columns [begin, end).
  void read(const Frame& frame, int y, int begin, int end, float* out);

 private:
  std::vector<float> upper_;
  std::vector<float> lower_;
};

// The sum of what RowReader would read, several times faster: the stretch is moved, and not the pixels. NaN if any of
// it is masked or missing.
double sum_of_row(const Frame& frame, int y, int begin, int end);

// A whole frame as light, in the common picture's coordinates.
Image<float> light_of(const Frame& frame);

}  // namespace twistbench
