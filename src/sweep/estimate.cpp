#include "src/sweep/estimate.hpp"

#include <fmt/core.h>

#include <cmath>

#include "src/bench/simulated_bench.hpp"
#include "src/sweep/settling.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

double seconds_to_turn(const DeviceModels& models, const MountSpec& mount, double from, double to) {
  if (!mount.motorised() || from == to) return 0;
  const auto& kind = models.kind_of<MountKind>(mount);
  return kind.seconds_to_start + degrees(std::abs(to - from)) / kind.degrees_per_second;
}

std::string disk_space(const Plan& plan, const BenchSetup& setup, const std::set<int>& finished_visits) {
  const auto megabytes = [&](double pixels) { return disk_bytes(plan, setup, finished_visits, pixels) / 1e6; };
  if (!setup.spec.camera.simulated()) return fmt::format("{:.0f} MB for each megapixel of the camera", megabytes(1e6));
  const simulated::Sensor sensor = setup.simulation.sensor;
  return fmt::format("{:.1f} MB", megabytes(sensor.width * sensor.height));
}

std::vector<std::string> steps_by_hand(const Visit& visit, const Visit* last, const BenchSetup& setup) {
  const BenchSpec& bench = setup.spec;
  std::vector<std::string> steps;
  const bool input_by_hand = bench.input.manual() || (!bench.input.turns() && setup.inputs.size() > 1);
  if (input_by_hand && (last == nullptr || last->input.label != visit.input.label))
    steps.push_back("prepare the input " + visit.input.label);
  const AnalyserSetting& setting = visit.settings.front();
  if (bench.waveplate.manual() && (last == nullptr || last->settings.front().waveplate != setting.waveplate)) {
    steps.push_back(fmt::format("turn the waveplate's axis to {:.6g}°", degrees(setting.waveplate)));
  }
  if (bench.polarizer.manual() && (last == nullptr || last->settings.front().polarizer != setting.polarizer)) {
    steps.push_back(fmt::format("turn the polarizer's axis to {:.6g}°", degrees(setting.polarizer)));
  }
  return steps;
}

}  // namespace

double estimate_seconds(const Visit& visit, const Plan& plan, const BenchSetup& setup) {
  const BenchSpec& bench = setup.spec;
  double set_of_frames = 0;
  const AnalyserSetting* last = &visit.settings.back();
  for (const AnalyserSetting& setting : visit.settings) {
    set_of_frames += seconds_to_turn(setup.models, bench.waveplate, last->waveplate, setting.waveplate) +
                     seconds_to_turn(setup.models, bench.polarizer, last->polarizer, setting.polarizer) +
                     bench.camera.average * bench.camera.exposure_s.value_or(0.02);
    last = &setting;
  }
  if (plan.sweep.settle_s) return *plan.sweep.settle_s + set_of_frames;
  // A typical step needs about five time constants.
  const double window = settling_window(plan.cell, visit.voltage.vrms);
  return 5 * window + std::max(kWindowsBetweenSets * window, set_of_frames) + set_of_frames;
}

double disk_bytes(const Plan& plan, const BenchSetup& setup, const std::set<int>& finished_visits, double pixels) {
  // A point's records, transcript, figures and share of the report.
  constexpr double kOtherBytesOfAPoint = 250e3;
  const CameraSpec& camera = setup.spec.camera;
  double frames = camera.exposure_s ? 1 : 4;
  for (const Visit& visit : plan.visits) frames += finished_visits.contains(visit.number) ? 0 : visit.settings.size();
  const double map_bytes = plan.writes_maps ? 16.0 * plan.points / (camera.mosaic ? 4 : 1) : 0;
  return (2 * frames * camera.average + map_bytes) * pixels + kOtherBytesOfAPoint * plan.points;
}

std::string describe_plan(const Plan& plan, const BenchSetup& setup, const std::set<int>& finished_visits) {
  const SweepSpec& sweep = plan.sweep;
  std::string text = fmt::format(
      "Switch the output off; set high-Z, Vpp, no offset and a {:.6g} Hz {} wave\nHome the mounts, set the exposure "
      "and take the darks\n",
      sweep.frequency_hz, sweep.waveform == Waveform::kSine ? "sine" : "square");
  double seconds = 5;
  const Visit* last = nullptr;
  for (const Visit& visit : plan.visits) {
    if (finished_visits.contains(visit.number)) continue;
    for (const std::string& step : steps_by_hand(visit, last, setup)) text += "Ask you to " + step + "\n";
    std::vector<std::string> labels;
    labels.reserve(visit.settings.size());
    for (const AnalyserSetting& setting : visit.settings) labels.push_back(setting.label);
    text += fmt::format("{:>5}. {:.6g} Vpp, input {}: wait {}, take {}\n", visit.number, visit.voltage.vpp.volts,
                        visit.input.label, sweep.settle_s ? fmt::format("{:.6g} s", *sweep.settle_s) : "until still",
                        join(labels, " "));
    seconds += estimate_seconds(visit, plan, setup);
    last = &visit;
  }
  return text + fmt::format(
                    "Switch the output off, and analyse\n{} points in {} steps. Time on a bench: about {}. Disk space: "
                    "about {}.\n",
                    plan.points, plan.visits.size() - finished_visits.size(), format_duration(seconds),
                    disk_space(plan, setup, finished_visits));
}

}  // namespace twistbench
