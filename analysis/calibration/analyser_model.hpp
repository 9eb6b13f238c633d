#pragma once

#include <Eigen/Core>
#include <map>

#include "analysis/calibration/self_calibration.hpp"

namespace twistbench::calibration {

using Response = Eigen::Matrix<double, Eigen::Dynamic, 4>;

// Unknowns of one kind share the width of their prior, which is itself found from the data.
enum Kind : std::size_t { kSettingGain, kFlicker, kDirection, kWaveplate, kKinds };

struct Block {
  Eigen::Index start = 0;
  Eigen::Index size = 0;
};

// The light in a point's frames is response × S. The slopes are its derivatives by the angles among the unknowns.
struct PointResponse {
  Response ideal_gain;
  Eigen::VectorXd gains;
  Response response;
  std::vector<Response> slopes;
  std::vector<Eigen::Index> channels;  // of each frame
};

// The unknowns of the whole sweep are, in order: the waveplate's retardance and zero, two angles for each named
// projection, the log of each projection's gain, the log of each region's share of S0, and the degree of polarization.
// A point's own are the log of each exposure's gain, and of its power.
class AnalyserModel {
 public:
  AnalyserModel(const Analyser& analyser, std::span<const PointReadings> points, bool has_frame_gains);

  PointResponse respond(const PointReadings& point, const Eigen::VectorXd& shared, const Eigen::VectorXd& own) const;
  // The first-order change of the response.
  Response change(const PointResponse& point, const Eigen::VectorXd& shared, const Eigen::VectorXd& own) const;

  const Analyser& analyser() const { return analyser_; }
  Eigen::Index places() const { return analyser_.mosaic ? 4 : 1; }
  Eigen::Index frame_gains(const PointReadings& point) const;
  Eigen::Index angles() const { return blocks[kSettingGain].start; }
  Eigen::Index dop_index() const { return shape.start + shape.size; }
  Eigen::Index size() const { return dop_index() + 1; }

  std::array<Block, kKinds> blocks{};  // flicker is a point's own, and has none
  Block shape;
  std::array<bool, 4> measurable{};

 private:
  Response ideal_gain(const PointReadings& point, const Eigen::VectorXd& shared) const;
  Eigen::VectorXd log_gains(const PointResponse& point, const Eigen::VectorXd& shared,
                            const Eigen::VectorXd& own) const;

  Analyser analyser_;
  bool has_frame_gains_;
  std::map<std::string, Eigen::Index> settings_;  // numbered, by label
};

}  // namespace twistbench::calibration
