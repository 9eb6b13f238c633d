#include "simulators/signal_source.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

namespace twistbench::simulated {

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

SignalSource::SignalSource(GeneratorSetup setup, double lowest_vpp, double highest_vpp)
    : setup_(std::move(setup)), lowest_vpp_(lowest_vpp), highest_vpp_(highest_vpp) {
  channel(setup_.wired_channel) = setup_.left_as;
}

bool SignalSource::set_vpp(Channel& channel, double vpp) const {
  const double headroom = highest_vpp_ - (channel.shape == "DC" ? 0 : 2 * std::abs(channel.offset_v));
  const double highest = std::min(headroom, setup_.clip_vpp.value_or(highest_vpp_));
  channel.vpp = std::clamp(vpp, lowest_vpp_, std::max(highest, lowest_vpp_));
  return std::abs(channel.vpp - vpp) < 1e-9;
}

bool SignalSource::set_offset(Channel& channel, double offset_v) const {
  const double room = std::max((highest_vpp_ - (channel.shape == "DC" ? 0 : channel.vpp)) / 2, 0.0);
  channel.offset_v = std::clamp(offset_v, -room, room);
  return channel.offset_v == offset_v;
}

void SignalSource::publish() {
  const Drive drive = channel(setup_.wired_channel).output();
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
