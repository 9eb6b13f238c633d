#include "simulators/signal_source.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <utility>

namespace twistbench::simulated {

namespace {

enum class Effect { kAddsOtherChannel, kAddsAmplitude, kAddsDc, kSlows, kTiesChannels };

// Each stands for the harm that the mode can do, not for its exact waveform.
const std::map<std::string, Effect>& mode_effects() {
  using enum Effect;
  static const std::map<std::string, Effect> effects{{"combine", kAddsOtherChannel},
                                                     {"am", kAddsAmplitude},
                                                     {"ask", kAddsAmplitude},
                                                     {"sum", kAddsAmplitude},
                                                     {"harmonics", kAddsAmplitude},
                                                     {"noise", kAddsAmplitude},
                                                     {"burst", kAddsDc},
                                                     {"pulse", kAddsDc},
                                                     {"pwm", kAddsDc},
                                                     {"fm", kSlows},
                                                     {"pm", kSlows},
                                                     {"fsk", kSlows},
                                                     {"psk", kSlows},
                                                     {"sweep", kSlows},
                                                     {"list", kSlows},
                                                     {"tracking", kTiesChannels},
                                                     {"amplitude-coupling", kTiesChannels},
                                                     {"frequency-coupling", kTiesChannels},
                                                     {"phase-coupling", kTiesChannels}};
  return effects;
}

}  // namespace

std::vector<std::string> mode_names() {
  std::vector<std::string> names;
  for (const auto& [name, effect] : mode_effects()) names.push_back(name);
  return names;
}

double Channel::vpp_per_vrms() const {
  if (shape == "SIN") return 2 * std::numbers::sqrt2;
  return shape == "SQU" || shape == "PULS" ? 2 : 2 * std::numbers::sqrt3;
}

Drive Channel::output() const {
  if (!on) return {};
  if (shape == "DC") return {0, 0, offset_v, 0};
  const double imbalance = shape == "SQU" ? vpp * (duty_percent / 100 - 0.5) : 0;
  return {vpp, vpp / vpp_per_vrms(), offset_v + imbalance, frequency_hz};
}

SignalSource::SignalSource(GeneratorSetup setup, double lowest_vpp, double highest_vpp,
                           std::optional<double> highest_on_second)
    : setup_(std::move(setup)),
      lowest_vpp_(lowest_vpp),
      highest_vpp_{highest_vpp, highest_on_second.value_or(highest_vpp)} {
  Channel& wired = channel(setup_.wired_channel) = setup_.left_as;
  Channel& other = channel(3 - setup_.wired_channel) = {.on = setup_.quirks.other_output_on, .vpp = 5, .offset_v = 2.5};
  // A tie can be made from either channel, and the other is the one that gets overlooked.
  for (const auto& [name, effect] : mode_effects()) {
    if (effect == Effect::kTiesChannels) other.modes.insert(wired.modes.extract(name));
  }
}

bool SignalSource::has_mode(int number, const std::string& mode) const {
  return number == 0 ? has_mode(1, mode) || has_mode(2, mode) : channels_.at(number - 1).modes.contains(mode);
}

void SignalSource::set_mode(int number, const std::string& mode, bool on) {
  if (setup_.quirks.stuck_modes.contains(mode) || setup_.quirks.silent_modes.contains(mode)) return;
  for (const int each : {1, 2}) {
    if (number != 0 && number != each) continue;
    channel(each).modes.erase(mode);
    if (on) channel(each).modes.insert(mode);
  }
}

void SignalSource::reset(const Channel& state) {
  for (Channel& each : channels_) {
    std::set<std::string> stuck = std::exchange(each, state).modes;
    std::erase_if(stuck, [&](const std::string& mode) { return !setup_.quirks.stuck_modes.contains(mode); });
    each.modes = std::move(stuck);
  }
}

bool SignalSource::drops(bool is_query) {
  if (setup_.quirks.busy_s == 0) return false;
  if (setup_.now() < busy_until_) return true;
  if (!is_query) busy_until_ = setup_.now() + setup_.quirks.busy_s;
  return false;
}

Drive SignalSource::at_terminals() const {
  const Channel& wired = channels_.at(setup_.wired_channel - 1);
  const Channel& other = channels_.at(2 - setup_.wired_channel);
  Drive drive = wired.output();
  for (const auto& [name, effect] : mode_effects()) {
    if (!wired.on || !has_mode(effect == Effect::kTiesChannels ? 0 : setup_.wired_channel, name)) continue;
    const bool takes_other = effect == Effect::kAddsOtherChannel || effect == Effect::kTiesChannels;
    double added_vpp = takes_other ? other.vpp : 0;
    if (effect == Effect::kAddsAmplitude) added_vpp = wired.vpp / 2;
    drive.vpp += added_vpp;
    drive.vrms = std::hypot(drive.vrms, added_vpp / wired.vpp_per_vrms());
    if (takes_other) drive.dc_v += other.offset_v;
    if (effect == Effect::kAddsDc) drive.dc_v += std::copysign(wired.vpp / 2, drive.dc_v);
    if (effect == Effect::kSlows) drive.frequency_hz = 1;
  }
  return drive;
}

bool SignalSource::set_vpp(Channel& channel, double vpp) const {
  const double headroom = highest_vpp_of(channel) - (channel.shape == "DC" ? 0 : 2 * std::abs(channel.offset_v));
  const double highest = std::min(headroom, setup_.clip_vpp.value_or(headroom));
  channel.vpp = std::clamp(vpp, lowest_vpp_, std::max(highest, lowest_vpp_));
  return std::abs(channel.vpp - vpp) < 1e-9;
}

bool SignalSource::set_offset(Channel& channel, double offset_v) const {
  const double room = std::max((highest_vpp_of(channel) - (channel.shape == "DC" ? 0 : channel.vpp)) / 2, 0.0);
  channel.offset_v = std::clamp(offset_v, -room, room);
  return channel.offset_v == offset_v;
}

void SignalSource::publish() {
  const Drive drive = at_terminals();
  const std::array state{drive.vpp, drive.vrms, drive.dc_v, drive.frequency_hz};
  if (std::exchange(published_, state) != state && setup_.on_output) setup_.on_output(drive);
}

std::optional<double> parse_number(std::string_view text, std::string* suffix) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || !std::isfinite(value) || (suffix == nullptr && end != text.end())) return std::nullopt;
  if (suffix != nullptr) suffix->assign(end, text.end());
  return value;
}

}  // namespace twistbench::simulated
