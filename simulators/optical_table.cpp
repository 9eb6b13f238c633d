#include "simulators/optical_table.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/nematic/relaxation.hpp"
#include "analysis/nematic/threshold.hpp"
#include "analysis/tomography/analyser.hpp"

namespace twistbench::simulated {
namespace {

constexpr std::size_t kLongestHistory = 100'000;

Stokes linear_state(double angle) { return {std::cos(2 * angle), std::sin(2 * angle), 0}; }

}  // namespace

OpticalTable::OpticalTable(Scene scene, BenchTime time)
    : scene_(std::move(scene)), time_(std::move(time)), renderer_(scene_), start_time_(time_.now()) {
  require_switchable(scene_.cell.material);
}

// The director is taken to pass through its equilibria, as if the voltage itself settled exponentially.
double OpticalTable::relaxed_vrms() const {
  if (!scene_.relaxes) return target_vrms_;
  const Cell& cell = scene_.cell;
  const double time_constant =
      relaxation_time(cell.material, cell.thickness_um, Vrms{target_vrms_ * cell.voltage_gain});
  return std::lerp(target_vrms_, vrms_at_step_, std::exp((step_time_ - time_.now()) / time_constant));
}

void OpticalTable::set_drive(const Drive& drive) {
  const std::scoped_lock lock(mutex_);
  const double gain = scene_.amplifier_gain;
  if (history_.size() == kLongestHistory) history_.erase(history_.begin(), history_.begin() + kLongestHistory / 2);
  history_.push_back({drive.vpp * gain, drive.vrms * gain, drive.dc_v * gain, drive.frequency_hz});
  const double target = std::hypot(drive.vrms, drive.dc_v) * gain;
  if (target == target_vrms_) return;
  vrms_at_step_ = relaxed_vrms();
  // All voltages under threshold hold the same flat state, so a step up starts from the threshold.
  const double flat_until = splay_threshold(scene_.cell.material).volts / scene_.cell.voltage_gain;
  if (scene_.cell.pretilt == 0 && target > flat_until) vrms_at_step_ = std::max(vrms_at_step_, flat_until);
  target_vrms_ = target;
  step_time_ = time_.now();
}

void OpticalTable::set_mount_angle(Optic optic, double angle) {
  const std::scoped_lock lock(mutex_);
  mount_angles_[static_cast<int>(optic)] = angle;
}

void OpticalTable::set_source_state(const Stokes& state) {
  const std::scoped_lock lock(mutex_);
  source_ = state;
}

void OpticalTable::set_beam_blocked(bool blocked) {
  const std::scoped_lock lock(mutex_);
  blocked_ = blocked;
}

void OpticalTable::set_laser_on(bool on) {
  const std::scoped_lock lock(mutex_);
  laser_on_ = on;
}

void OpticalTable::set_sample_in_place(bool in_place) {
  const std::scoped_lock lock(mutex_);
  sample_in_place_ = in_place;
}

void OpticalTable::move_plate(std::array<double, 2> by) {
  const std::scoped_lock lock(mutex_);
  renderer_.move_plate(by);
  conditions_of_outputs_.reset();
}

std::vector<Drive> OpticalTable::drive_history() const {
  const std::scoped_lock lock(mutex_);
  return history_;
}

double OpticalTable::optic_angle(Optic optic) const {
  const std::array mounts{scene_.input_mount, scene_.waveplate, scene_.polarizer};
  const int index = static_cast<int>(optic);
  return (mount_angles_[index] - mounts[index].zero) * mounts[index].direction;
}

// The power, then the normalised Stokes vector.
std::array<double, 4> OpticalTable::light_on_sample() const {
  double power = blocked_ || !laser_on_ ? 0 : std::exp(scene_.beam.drift_per_hour * (time_.now() - start_time_) / 3600);
  Stokes state = source_;
  if (scene_.input_mount.present) {
    const double angle = optic_angle(Optic::kInput);
    if (scene_.input_optic == InputOptic::kPolarizer) {
      state = linear_state(angle);
      power *= 0.5;  // of circular light
    } else {
      const double retardance = scene_.input_optic == InputOptic::kHalfWave ? kPi : kPi / 2;
      state = StokesTransfer::of(Jones::waveplate(retardance, angle))({1, 0, 0});
    }
  }
  return {power, state[0], state[1], state[2]};
}

const std::vector<Stokes>& OpticalTable::sample_outputs(const Stokes& input) {
  const Cell& cell = scene_.cell;
  const Conditions now{{relaxed_vrms()}, input, (time_.now() - start_time_) / 3600};
  if (const auto& last = conditions_of_outputs_; last && std::abs(now.voltage.volts - last->voltage.volts) < 1e-7 &&
                                                 input == last->input &&
                                                 cell.stretch_after(now.hours) == cell.stretch_after(last->hours))
    return outputs_;
  const SampleResponse response =
      Sample(cell, scene_.wavelength_nm, {.interpolates = cell.plate.needs_scale()}).under(now);
  outputs_.resize(renderer_.sectors());
  for (int sector = 0; sector < renderer_.sectors(); ++sector)
    outputs_[sector] = response.output(std::array{renderer_.sample_of(sector)});
  conditions_of_outputs_ = now;
  return outputs_;
}

// The state that the last polarizer passes; none (a zero vector) if there is no polarizer.
Stokes OpticalTable::analysed_state(int mosaic_place) const {
  if (scene_.sensor.mosaic) return linear_state((*scene_.sensor.mosaic)[mosaic_place]);
  return scene_.polarizer.present ? linear_state(optic_angle(Optic::kPolarizer)) : Stokes{};
}

std::vector<std::uint16_t> OpticalTable::expose(double exposure_s) {
  std::unique_lock lock(mutex_);
  const double end = time_.now() + exposure_s;
  const auto [power, s1, s2, s3] = light_on_sample();
  const double waveplate_angle = optic_angle(Optic::kWaveplate);
  const double polarizer_angle = optic_angle(Optic::kPolarizer);
  const StokesTransfer waveplate =
      StokesTransfer::of(scene_.waveplate.present ? Jones::waveplate(scene_.retardance, waveplate_angle) : Jones{});
  std::array<std::vector<double>, 4> passed;
  const std::vector<Stokes>* outputs = sample_in_place_ ? &sample_outputs({s1, s2, s3}) : nullptr;
  const Stokes entering = scene_.cell.entering({s1, s2, s3});
  for (int place = 0; place < (scene_.sensor.mosaic ? 4 : 1); ++place) {
    const Stokes analysed = analysed_state(place);
    passed[place].resize(renderer_.sectors());
    for (int sector = 0; sector < renderer_.sectors(); ++sector) {
      const Stokes leaving = outputs != nullptr ? (*outputs)[sector] : entering;
      passed[place][sector] = power * (1 + dot(analysed, waveplate(leaving))) / 2;
    }
  }
  // The plate's centre is where the picture lies on average over the six projections.
  std::complex<double> shift = std::polar(1.0, waveplate_angle) + std::polar(1.0, polarizer_angle);
  for (const AnalyserSetting& setting : six_self_checking_projections())
    shift -= (std::polar(1.0, setting.waveplate) + std::polar(1.0, setting.polarizer)) / 6.0;
  shift *= scene_.beam.wedge_shift;
  std::vector<std::uint16_t> counts = renderer_.draw(passed, power / 2, {shift.real(), -shift.imag()}, exposure_s);
  lock.unlock();
  time_.sleep(end - time_.now());
  return counts;
}

}  // namespace twistbench::simulated
