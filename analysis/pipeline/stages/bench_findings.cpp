#include "analysis/pipeline/stages/bench_findings.hpp"

#include <algorithm>
#include <cmath>

namespace twistbench {
namespace {

// A correction matters if it moves the Stokes values by this rms, by several times their noise, and by more than the
// scatter that it leaves.
constexpr double kMatters = 0.005;
constexpr double kTimesNoise = 3;
constexpr double kTimesScatter = 1.5;
// `calibrate` is good to a tenth of this, and half a degree moves a Stokes value by up to 0.02.
constexpr double kStaleAngle = radians(0.5);
// Smaller gains are not worth a word.
constexpr double kLeastGainNamed = 0.001;

Finding::Values values_of(const AnalyserCheck& check) {
  Finding::Values values{{"correction", check.correction}};
  if (check.retardance && check.waveplate_zero) {
    values["retardance_deg"] = degrees(check.retardance->value);
    values["zero_deg"] = degrees(check.waveplate_zero->value);
  }
  if (check.direction_error) values["direction_deg"] = degrees(*check.direction_error);
  if (check.setting_gains > kLeastGainNamed) values["gain_percent"] = 100 * *check.setting_gains;
  if (check.flicker > kLeastGainNamed) values["flicker_percent"] = 100 * *check.flicker;
  return values;
}

bool is_off(const std::optional<FoundValue>& found, double ideal) {
  return found && std::abs(found->value - ideal) > kStaleAngle + 3 * found->error;
}

void note_limits(const AnalyserCheck& check, std::vector<Finding>& findings) {
  if (check.reach == BenchErrors::Reach::kProjections) findings.push_back(Finding::note("no_frame_gains"));
  if (check.has_waveplate && !(check.retardance && check.waveplate_zero))
    findings.push_back(Finding::note("waveplate_open"));
  if (check.direction_error) findings.push_back(Finding::note("sphere_turn_open"));
}

}  // namespace

bool add_bench_findings(const AnalyserCheck& check, const Analyser& analyser, const CalibrationOptions& options,
                        const std::vector<MeasuredPoint>& points, double noise, std::vector<Finding>& findings) {
  if (check.reach <= BenchErrors::Reach::kScatter) {
    const Finding::Values scatter{{"percent", 100 * check.scatter}};
    if (!check.fits_an_analyser) {
      findings.push_back(options.apply ? Finding::warning("no_analyser_fits", scatter)
                                       : Finding::note("no_analyser_fits", scatter));
    } else {
      findings.push_back(check.scatter > 0 ? Finding::note("only_scatter_shown", scatter)
                                           : Finding::note("noise_alone"));
    }
    return false;
  }
  if (check.slip) {
    findings.push_back(
        Finding::warning("optic_slipped", {{"angle_deg", degrees(check.slip->angle)},
                                           {"number", points[check.slip->first_point].label.number},
                                           {"point", points[check.slip->first_point].label.describe()}}));
    return true;
  }
  const Finding::Values values = values_of(check);
  if (options.refines_a_calibration && values.contains("zero_deg") &&
      (is_off(check.retardance, analyser.retardance) || is_off(check.waveplate_zero, 0)))
    findings.push_back(Finding::warning("stale_calibration", values));
  const bool matters = check.correction > std::max({kMatters, kTimesNoise * noise, kTimesScatter * check.scatter});
  if (check.applied) findings.push_back(Finding::note("self_calibrated", values));
  if (!check.applied && matters) findings.push_back(Finding::warning("bench_errors", values));
  if (check.applied || matters) note_limits(check, findings);
  return check.applied || matters;
}

}  // namespace twistbench
