#pragma once

#include <memory>

#include "analysis/tomography/shared_errors.hpp"
#include "analysis/tomography/slice_vectors.hpp"

// Finds the analyser's errors and each frame's gain from the measurement itself, with no model of the sample.
// docs/self-calibration.md has the method.
namespace twistbench {

// More frames in a point cost more to check than to read.
inline constexpr std::size_t kMostCheckedFrames = 128;

struct PointReadings {
  std::vector<AnalyserSetting> settings;
  std::vector<RegionReading> regions;  // the same ones in every point; empty if the point has no light
};

struct FoundValue {
  double value = 0;
  double error = 0;
};

struct Slip {
  std::size_t first_point = 0;  // after it
  double angle = 0;             // of the optic
};

// What the data show of the bench. A value is absent if they do not determine it.
struct BenchErrors {
  enum class Reach {
    kNothing,      // no frame checks another, or there are too many
    kScatter,      // only how far the frames disagree
    kProjections,  // the analyser too, but not each frame's gain
    kFrames
  };

  Reach reach = Reach::kNothing;
  bool fits_an_analyser = true;  // false if no nearly ideal analyser explains the frames
  bool has_waveplate = false;    // whose angles are known
  std::optional<FoundValue> retardance{};
  std::optional<FoundValue> waveplate_zero{};  // the true angle less the stated one
  std::optional<double> direction_error{};     // of named projections: rms, on the sphere
  std::optional<double> setting_gains{};       // rms, relative, as are the next two
  std::optional<double> flicker{};
  double scatter = 0;                // of a region's light, beyond its noise and all that was fitted
  std::optional<double> even_dop{};  // present if the light was taken to be evenly polarized
  std::optional<Slip> slip{};
};

struct PointCalibration {
  StokesEstimator estimator;  // from the frames' light as it was read, with all that was found undone
  StokesChange correction{};  // to the calibrated vector from the uncalibrated one
  SharedErrors errors{};      // that remain after it
  StokesChange distortion{};  // the way back
};

class SelfCalibration {
 public:
  // The cost is in proportion to the number of points.
  SelfCalibration(const Analyser& analyser, std::span<const PointReadings> points);
  ~SelfCalibration();
  SelfCalibration(const SelfCalibration&) = delete;
  SelfCalibration& operator=(const SelfCalibration&) = delete;

  const BenchErrors& found() const { return found_; }
  // Whether any error of the analyser or of a gain stands out of the noise.
  bool corrects() const;
  // Only where it corrects, and for a point with light.
  PointCalibration of_point(std::size_t point) const;
  // The variance that `scatter` stands for, in a frame with this light among frames of this mean.
  double scatter_variance(double light, double mean_light) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
  BenchErrors found_;
};

}  // namespace twistbench
