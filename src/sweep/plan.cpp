#include "src/sweep/plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "drivers/errors.hpp"
#include "src/bench/input_optic.hpp"
#include "src/bench/simulated_bench.hpp"
#include "src/devices/served_camera.hpp"
#include "src/limits.hpp"
#include "src/text/key_error.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

std::vector<AnalyserSetting> settings_at(const std::vector<double>& waveplates, const std::vector<double>& polarizers) {
  std::vector<AnalyserSetting> settings;
  for (const double waveplate : waveplates) {
    for (const double polarizer : polarizers) {
      settings.push_back(
          {fmt::format("w{:.6g}_p{:.6g}", degrees(waveplate), degrees(polarizer)), waveplate, polarizer});
    }
  }
  return settings;
}

std::vector<double> evenly(int count, double step_deg, double first = 0) {
  std::vector<double> angles(count);
  for (int i = 0; i < count; ++i) angles[i] = first + radians(i * step_deg);
  return angles;
}

// Throws if the settings measure nothing at all.
std::vector<std::string> unmeasured_parameters(const std::vector<AnalyserSetting>& settings, const BenchSetup& setup) {
  std::set<std::string> labels;
  for (const AnalyserSetting& setting : settings) {
    if (!labels.insert(setting.label).second) refuse_key("bench.waveplate.angles_deg", "an angle is listed twice");
  }
  if (settings.size() > kMaxSettings)
    refuse_key("bench.waveplate.angles_deg", fmt::format("over the limit of {} settings", kMaxSettings));
  try {
    const StokesEstimator estimator = setup.analyser().estimator(settings);
    std::vector<std::string> names;
    for (int k = 1; k <= 3; ++k) {
      if (!estimator.measurable[k]) names.push_back(fmt::format("s{}", k));
    }
    return names;
  } catch (const InputError& error) {
    refuse_key("bench.waveplate", error.what());
  }
}

// Settings that need no turn by hand between them, in the order in which they first appear.
std::vector<std::vector<AnalyserSetting>> hands_off_groups(const std::vector<AnalyserSetting>& settings,
                                                           const BenchSpec& bench) {
  const auto by_hand = [&](const AnalyserSetting& setting) {
    return std::pair(bench.waveplate.manual() ? setting.waveplate : 0,
                     bench.polarizer.manual() ? setting.polarizer : 0);
  };
  std::vector<std::vector<AnalyserSetting>> groups;
  for (const AnalyserSetting& setting : settings) {
    const auto group =
        std::ranges::find(groups, by_hand(setting), [&](const auto& members) { return by_hand(members.front()); });
    (group != groups.end() ? *group : groups.emplace_back()).push_back(setting);
  }
  return groups;
}

std::vector<Voltage> voltage_sequence(const SweepRequest& request, std::size_t inputs) {
  const SweepSpec& sweep = request.sweep;
  std::vector<Voltage> pass = sweep.voltages;
  if (sweep.and_back) pass.insert(pass.end(), sweep.voltages.rbegin() + 1, sweep.voltages.rend());
  require_within_limits(pass.size() * sweep.repeats * inputs, request.cell.plate.slices);
  std::vector<Voltage> sequence;
  for (int repeat = 0; repeat < sweep.repeats; ++repeat) sequence.insert(sequence.end(), pass.begin(), pass.end());
  return sequence;
}

void require_safe(const Plan& plan, const BenchSetup& setup) {
  std::string key = "sweep.frequency_hz";
  try {
    require_safe_frequency(plan.sweep.frequency_hz, setup.limits());
    key = plan.sweep.voltage_key;
    for (const Visit& visit : plan.visits) require_safe_level(visit.voltage.vpp.volts, setup.limits());
    if (const auto range = setup.generator_range()) require_reachable(plan, setup.limits(), *range);
  } catch (const SetupError& error) {
    refuse_key(key, error.what());
  }
  for (const InputState& input : setup.inputs) {
    if (setup.spec.input.turns()) input_optic_angle(setup.spec.input.optic, input);
  }
}

std::vector<AnalyserSetting> analyser_settings(const BenchSetup& setup, bool pairs_by_polarizer) {
  const MountSpec& waveplate = setup.spec.waveplate;
  const MountSpec& polarizer = setup.spec.polarizer;
  const bool mosaic = setup.spec.camera.mosaic.has_value();
  if (!polarizer.present() && !mosaic)
    refuse_key("bench.polarizer", "only a mosaic camera can measure without a polarizer");
  if (!waveplate.angles.empty() && (!waveplate.turns() || polarizer.turns())) {
    refuse_key("bench.waveplate.angles_deg",
               "this is for a waveplate that turns in front of a fixed polarizer or a mosaic camera");
  }
  // By hand, a third position of the waveplate can cost a further pass over all voltages.
  if (waveplate.turns() && polarizer.turns())
    return pairs_by_polarizer || waveplate.manual() ? six_projections() : six_self_checking_projections();
  std::vector<double> waveplates{waveplate.fixed_angle};
  if (waveplate.turns()) waveplates = mosaic ? evenly(2, 45) : evenly(8, 22.5, polarizer.fixed_angle);
  // By hand, the four angles that condition the estimate best are enough.
  if (waveplate.manual() && !mosaic) {
    waveplates = {radians(-51.7), radians(-15.1), radians(15.1), radians(51.7)};
    for (double& angle : waveplates) angle += polarizer.fixed_angle;
  }
  if (!waveplate.angles.empty()) waveplates = waveplate.angles;
  return settings_at(waveplates, polarizer.turns() ? evenly(4, 45) : std::vector{polarizer.fixed_angle});
}

}  // namespace

Plan make_plan(const SweepRequest& request, const BenchSetup& setup, bool pairs_by_polarizer) {
  const std::vector<InputState>& inputs = setup.inputs;
  const std::vector<Voltage> voltages = voltage_sequence(request, inputs.size());
  Plan plan{
      request, {}, static_cast<int>(voltages.size() * inputs.size()), analyser_settings(setup, pairs_by_polarizer)};
  plan.unmeasured = unmeasured_parameters(plan.settings, setup);
  std::vector<std::vector<AnalyserSetting>> groups = hands_off_groups(plan.settings, setup.spec);
  // A motor changes the input faster than the cell settles. A person changes it once for a whole pass.
  const std::size_t inputs_in_pass = setup.spec.input.motorised() ? inputs.size() : 1;
  for (std::size_t first = 0; first < inputs.size(); first += inputs_in_pass) {
    for (const std::vector<AnalyserSetting>& group : groups) {
      for (std::size_t v = 0; v < voltages.size(); ++v) {
        for (std::size_t i = first; i < first + inputs_in_pass; ++i) {
          plan.visits.push_back({static_cast<int>(plan.visits.size()) + 1, static_cast<int>(v * inputs.size() + i) + 1,
                                 inputs[i], voltages[v], group});
        }
      }
    }
    // The next input starts where the analyser stands.
    std::ranges::reverse(groups);
  }
  require_safe(plan, setup);
  return plan;
}

void require_reachable(const Plan& plan, const SupplyLimits& limits, const AmplitudeRange& range) {
  for (const Visit& visit : plan.visits) require_reachable_level(visit.voltage.vpp.volts, limits, range);
}

RunHeader run_header(const Plan& plan, const BenchSetup& setup, std::map<std::string, std::string> settings) {
  const bool served_frames = std::ranges::count(setup.spec.camera.command, kSimulatedFrameCommand) > 0;
  RunHeader header{setup.any_simulated || served_frames,
                   plan.points,
                   static_cast<int>(plan.visits.size()),
                   static_cast<int>(plan.settings.size()),
                   setup.spec.camera.mosaic,
                   std::move(settings),
                   {}};
  header.calibration = setup.calibration;
  if (setup.spec.camera.simulated()) header.simulated_sample = describe_simulated_sample(setup.simulation);
  const BenchSpec& spec = setup.spec;
  header.fingerprint[kSimulatedDevicesKey] =
      fmt::format("{:d}{:d}{:d}{:d}{:d}", spec.generator.simulated(), spec.input.simulated(),
                  spec.waveplate.simulated(), spec.polarizer.simulated(), spec.camera.simulated());
  if (setup.calibration) {
    header.fingerprint["the calibration"] = fmt::format(
        "waveplate zero {:.4f}°, retardance {:.4f}°, polarizer zero {:.4f}°", degrees(setup.waveplate().zero),
        degrees(setup.waveplate().retardance), degrees(setup.polarizer().zero));
  }
  return header;
}

}  // namespace twistbench
