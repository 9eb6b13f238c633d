#pragma once

#include <string>

#include "analysis/finding.hpp"
#include "analysis/tomography/beam.hpp"
#include "analysis/tomography/slice_regions.hpp"
#include "analysis/tomography/survey.hpp"

namespace twistbench {

// All lengths are in the survey's pixels.
struct GeometryRequest {
  std::optional<PixelVector> center;
  std::optional<std::array<double, 2>> radii;
  std::optional<BeamOutline> beam;  // needed for whatever is to be found
  int slices = 1;
  bool stepped = false;    // the slices have boundaries
  bool patterned = false;  // the polarization varies with azimuth, so the centre is the pattern's and not the beam's
  Mirror mirror = Mirror::kNone;
  bool find_shifts = true;
  int settings = 0;
};

struct GeometryFinding {
  Geometry geometry;  // its rotation is that of some boundary if they were found, and otherwise 0
  std::optional<double> center_error;
  std::optional<double> boundary_error;  // present if the boundaries were found
  double blur = 0;                       // of the boundaries
  std::vector<PixelVector> shifts;       // with a mean of zero
  std::vector<std::optional<double>> shift_errors;
  std::vector<std::string> warnings;  // the findings in words; only find_geometry fills them in
  std::vector<Finding> findings{};
};

// Throws Refusal if something that is needed cannot be found.
GeometryFinding survey_geometry(std::span<const SurveyPoint> points, const GeometryRequest& request);
// The same, with the findings and any refusal in words.
GeometryFinding find_geometry(std::span<const SurveyPoint> points, const GeometryRequest& request);

}  // namespace twistbench
