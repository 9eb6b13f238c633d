#include "analysis/calibration/analyser_model.hpp"

#include <Eigen/Geometry>

namespace twistbench::calibration {
namespace {

// Beyond this, the frames of a point are too many to each have a lasting gain worth telling from flicker.
constexpr Eigen::Index kMostSettingGains = 32;

Stokes tilted(const Stokes& state, double one_way, double other_way) {
  const Eigen::Vector3d axis(state.data());
  const Eigen::Vector3d across = axis.unitOrthogonal();
  const Eigen::Vector3d moved = (axis + one_way * across + other_way * axis.cross(across)).normalized();
  return {moved[0], moved[1], moved[2]};
}

}  // namespace

AnalyserModel::AnalyserModel(const Analyser& analyser, std::span<const PointReadings> points, bool has_frame_gains)
    : analyser_(analyser), has_frame_gains_(has_frame_gains) {
  for (const PointReadings& point : points) {
    for (const AnalyserSetting& setting : point.settings) settings_.try_emplace(setting.label, std::ssize(settings_));
  }
  const bool is_named = points.front().settings.front().named.has_value();
  const Eigen::Index channels = std::ssize(settings_) * places();
  const bool gains_last = channels <= kMostSettingGains && (points.size() > 1 || !has_frame_gains || places() > 1);
  blocks[kWaveplate] = {0, !is_named && analyser.retardance != 0 ? 2 : 0};
  blocks[kDirection] = {blocks[kWaveplate].size, is_named ? 2 * std::ssize(settings_) : 0};
  blocks[kSettingGain] = {blocks[kDirection].start + blocks[kDirection].size, gains_last ? channels : 0};
  shape = {angles() + blocks[kSettingGain].size, std::ssize(points.front().regions)};
  measurable = analyser.estimator(points.front().settings).measurable;
}

Eigen::Index AnalyserModel::frame_gains(const PointReadings& point) const {
  return has_frame_gains_ && point.settings.size() > 1 ? std::ssize(point.settings) : 0;
}

Response AnalyserModel::ideal_gain(const PointReadings& point, const Eigen::VectorXd& shared) const {
  Analyser crooked = analyser_;
  if (blocks[kWaveplate].size > 0) crooked.retardance += shared[0];
  Response rows(std::ssize(point.settings) * places(), 4);
  Eigen::Index row = 0;
  for (AnalyserSetting setting : point.settings) {
    if (blocks[kWaveplate].size > 0) setting.waveplate += shared[1];
    if (blocks[kDirection].size > 0 && setting.named) {
      const Eigen::Index first = blocks[kDirection].start + 2 * settings_.at(setting.label);
      setting.named = tilted(*setting.named, shared[first], shared[first + 1]);
    }
    for (const Stokes& state : crooked.passed(setting)) rows.row(row++) << 1, state[0], state[1], state[2];
  }
  for (int k = 0; k < 4; ++k) rows.col(k) *= measurable[k] ? 0.5 : 0;
  return rows;
}

Eigen::VectorXd AnalyserModel::log_gains(const PointResponse& point, const Eigen::VectorXd& shared,
                                         const Eigen::VectorXd& own) const {
  Eigen::VectorXd logs = Eigen::VectorXd::Zero(std::ssize(point.channels));
  for (Eigen::Index f = 0; f < logs.size(); ++f) {
    if (blocks[kSettingGain].size > 0) logs[f] += shared[blocks[kSettingGain].start + point.channels[f]];
    if (own.size() > 1) logs[f] += own[f / places()];
  }
  return logs;
}

PointResponse AnalyserModel::respond(const PointReadings& point, const Eigen::VectorXd& shared,
                                     const Eigen::VectorXd& own) const {
  constexpr double kStep = 1e-6;
  PointResponse result;
  for (const AnalyserSetting& setting : point.settings) {
    for (Eigen::Index place = 0; place < places(); ++place)
      result.channels.push_back(settings_.at(setting.label) * places() + place);
  }
  result.ideal_gain = ideal_gain(point, shared);
  result.gains = log_gains(result, shared, own).array().exp();
  result.response = result.gains.asDiagonal() * result.ideal_gain;
  for (Eigen::Index angle = 0; angle < angles(); ++angle) {
    Eigen::VectorXd moved = shared;
    moved[angle] += kStep;
    result.slopes.emplace_back(result.gains.asDiagonal() * (ideal_gain(point, moved) - result.ideal_gain) / kStep);
  }
  return result;
}

Response AnalyserModel::change(const PointResponse& point, const Eigen::VectorXd& shared,
                               const Eigen::VectorXd& own) const {
  Response sum = log_gains(point, shared, own).asDiagonal() * point.response;
  for (Eigen::Index angle = 0; angle < angles(); ++angle) sum += shared[angle] * point.slopes[angle];
  return sum;
}

}  // namespace twistbench::calibration
