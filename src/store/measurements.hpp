#pragma once

#include "analysis/tomography/slice_vectors.hpp"
#include "analysis/tomography/stokes_maps.hpp"
#include "src/store/capture.hpp"

namespace twistbench {

// The side of the viewport, in outer radii.
inline constexpr double kViewportRadii = 2.3;

struct MeasuredPoint {
  PointLabel label;
  std::vector<SliceVector> slices;
  // For the report: the planes S0, s1, s2, s3 of the viewport, a byte for each cell. 0 means no value; 1 to 255 span 0
  // to the plane's peak for S0, and -1 to 1 for the others.
  std::string preview{};
};

struct SettingShift {
  std::string setting;
  PixelVector shift;
  std::optional<double> error;  // absent if it could not be measured
};

// In the pixels of the files. An error is present where the value was found from the images.
struct MeasuredGeometry {
  Geometry geometry;
  std::optional<double> center_error;
  std::optional<double> rotation_error;
  bool radii_found = false;
  std::vector<SettingShift> shifts;
  Viewport viewport;
};

struct Measurements {
  std::vector<MeasuredPoint> points;
  std::optional<MeasuredGeometry> geometry;  // absent for a point polarimeter
  Findings findings;
};

}  // namespace twistbench
