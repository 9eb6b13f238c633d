#pragma once

#include <cmath>

#include "analysis/calibration/self_calibration.hpp"
#include "analysis/fit/cell_fit.hpp"
#include "analysis/fit/diagnosis.hpp"
#include "analysis/fit/map_shape.hpp"
#include "analysis/pipeline/frame_source.hpp"
#include "analysis/tomography/grid.hpp"
#include "analysis/tomography/stokes_maps.hpp"
#include "analysis/tomography/survey.hpp"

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
  std::optional<StokesChange> uncalibrate{};            // leads back from a self-calibration that was applied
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

// Regions finer than slices.
struct MeasuredGrid {
  Grid squares;  // in a frame's pixels, as is the view
  PlateView view;
  ImageSize frame_size;
  int pixel_pitch = 1;                   // file pixels to a frame's pixel
  std::vector<PixelVector> centroids{};  // in file pixels
  Footprints by_pixels{};                // every pixel counts alike
  Footprints by_light{};                 // as they count in a measured vector, with few places
  std::vector<Observation> points{};

  int side_px() const { return squares.side * pixel_pitch; }
  // The middle of each cell of a viewport, row by row, in a frame's pixels.
  std::vector<PixelVector> cell_centers(const Viewport& viewport) const {
    std::vector<PixelVector> centers;
    const auto along = [&](double start, int cell) {
      return (start + (cell + 0.5) * viewport.side / viewport.cells + 0.5) / pixel_pitch - 0.5;
    };
    for (int row = 0; row < viewport.cells; ++row) {
      for (int column = 0; column < viewport.cells; ++column)
        centers.push_back({along(viewport.left, column), along(viewport.top, row)});
    }
    return centers;
  }
  int region_at(PixelVector pixel) const {
    return squares.at(static_cast<int>(std::lround(pixel.x)), static_cast<int>(std::lround(pixel.y)));
  }
};

struct Measurements {
  std::vector<MeasuredPoint> points;
  std::optional<MeasuredGeometry> geometry;  // absent for a point polarimeter
  std::optional<AnalyserCheck> analyser{};   // absent for a table of Stokes vectors
  std::optional<MeasuredGrid> grid{};
  std::optional<MeasuredGrid> probe{};  // a few hundred coarse regions, for searches and the diagnosis
  std::optional<Crop> map_window{};     // of the Stokes maps, if they are binned or cropped
};

// The prediction for each slice at a voltage that was not measured.
struct CurveStep {
  Vpp voltage;
  std::vector<Stokes> slices;
};

// What a report draws of one cell. Empty unless it was asked for.
struct Illustration {
  std::vector<double> twists_deg;                       // a few sizes of twist, rising
  std::vector<std::vector<DirectorProfile>> directors;  // [point][twist]
  std::vector<std::vector<Stokes>> sectors;  // [point][sector]: the slices, or finer ones on a continuous plate
  // For each point, where the plate varies within a slice: the planes s1, s2 and s3, as in MeasuredPoint::preview.
  std::vector<std::string> pictures{};
  // For each point, the way to it from the last point with the same input. Empty where the points lie close enough.
  std::vector<std::vector<CurveStep>> approaches{};
};

struct FitResults {
  CellFit cell;
  Comparison comparison;
  std::vector<double> held_out;  // each point's overlap, from a fit that was not shown its voltage; may be empty
  double held_out_mean = kUnknownValue;
  Illustration illustration{};
  Comparison on_grid{};  // empty without a grid
  std::optional<CellMaps> maps{};
  MapShape shape{};   // of the maps
  Cell whole_cell{};  // that of `cell`, with any maps as its departures
};

// One step of the account of what is between the measurement and a perfect overlap.
struct AccountStep {
  enum class Kind { kNominal, kCalibrated, kCellFitted, kMapsFitted, kNoise };
  Kind kind = Kind::kNominal;
  double overlap = kUnknownValue;
};

struct MeasuredJones {
  std::optional<Voltage> voltage;
  int slice = 0;  // or region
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
  // Empty without a grid. With `overlap_of_regions`, each point's mean overlap above is that of these.
  Comparison nominal_on_grid{};
  Comparison paper_on_grid{};
  std::vector<AccountStep> account{};
  bool overlap_of_regions = false;
};

struct Results {
  Measurements measured;
  std::vector<double> twists;  // for each slice; empty if the pattern is not known
  std::optional<Predictions> predicted;
  std::vector<MeasuredJones> jones;
  std::vector<Finding> findings;
  std::vector<double> region_twists{};  // at each centroid of the grid; empty if the pattern is not known
  std::vector<MeasuredJones> jones_maps{};
};

}  // namespace twistbench
