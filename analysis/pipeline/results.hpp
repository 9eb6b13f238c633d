#pragma once

#include "analysis/calibration/self_calibration.hpp"
#include "analysis/fit/cell_fit.hpp"
#include "analysis/fit/diagnosis.hpp"
#include "analysis/pipeline/frame_source.hpp"
#include "analysis/tomography/stokes_maps.hpp"

namespace twistbench {

// The side of the viewport, in outer radii.
inline constexpr double kViewportRadii = 2.3;

struct MeasuredPoint {
  PointLabel label;
  std::vector<SliceVector> slices;
  // For a report: the planes S0, s1, s2, s3 of the viewport, a byte for each cell. 0 means no value; 1 to 255 span 0 to
  // the plane's peak for S0, and -1 to 1 for the others.
  std::string preview{};
  std::shared_ptr<const SharedErrors> shared_errors{};  // the slices' covariances include these
};

struct SettingShift {
  std::string setting;
  PixelVector shift;
  std::optional<double> error;  // absent if it could not be measured
};

// In the frames' own pixels. An error is present where the value was found from the images.
struct MeasuredGeometry {
  Geometry geometry;
  std::optional<double> center_error;
  std::optional<double> rotation_error;
  bool radii_found = false;
  std::vector<SettingShift> shifts;
  Viewport viewport;
};

// What the vectors say of themselves, over all slices and points.
struct Consistency {
  double power_mismatch = kUnknownValue;  // rms
  double dop_mean = kUnknownValue;
  double dop_spread = kUnknownValue;
};

struct AnalyserCheck : BenchErrors {
  bool applied = false;
  double correction = 0;  // by which it moves, or would move, the Stokes values: rms
  Consistency before{};
  Consistency after{};
};

struct Measurements {
  std::vector<MeasuredPoint> points;
  std::optional<MeasuredGeometry> geometry;  // absent for a point polarimeter
  std::optional<AnalyserCheck> analyser{};   // absent for a table of Stokes vectors
};

// What a report draws of one cell. Empty unless it was asked for.
struct Illustration {
  std::vector<double> twists_deg;                       // a few sizes of twist, rising
  std::vector<std::vector<DirectorProfile>> directors;  // [point][twist]
  std::vector<std::vector<Stokes>> sectors;  // [point][sector]: the slices, or finer ones on a continuous plate
};

struct FitResults {
  CellFit cell;
  Comparison comparison;
  std::vector<double> held_out;  // each point's overlap, from a fit that was not shown its voltage; may be empty
  double held_out_mean = kUnknownValue;
  Illustration illustration{};
};

struct MeasuredJones {
  Voltage voltage;
  int slice = 0;
  Jones matrix;
  double fidelity = kUnknownValue;  // of the process, with the nominal cell
  double fitted_fidelity = kUnknownValue;
};

// Present when there is a cell to predict and the points have voltages. Each comparison has every point.
struct Predictions {
  Cell cell;
  double wavelength_nm = 0;
  PredictionMethod method;
  Comparison nominal;
  Comparison paper;
  Illustration illustration;
  Diagnosis diagnosis;
  std::optional<FitResults> fit;
  std::vector<std::string> slice_fit_keys;
  std::vector<std::vector<FittedValue>> slice_fits;
};

struct Results {
  Measurements measured;
  std::vector<double> twists;  // for each slice; empty if the pattern is not known
  std::optional<Predictions> predicted;
  std::vector<MeasuredJones> jones;
  std::vector<Finding> findings;
};

}  // namespace twistbench
