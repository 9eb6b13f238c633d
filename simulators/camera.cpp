#include "simulators/camera.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "simulators/signal_source.hpp"

namespace twistbench::simulated {
namespace {

void process(std::vector<std::uint16_t>& counts, const Sensor& sensor, const Processing& processing) {
  constexpr double kTableExponent = 1.3;
  constexpr double kAimedFill = 0.6;
  const double ceiling = std::ldexp(1, sensor.bits) - 1;
  const double exponent = sensor.response_exponent * processing.gamma * (processing.lookup_table ? kTableExponent : 1);
  const double gain =
      processing.auto_gain ? std::min(kAimedFill * ceiling / std::max<double>(std::ranges::max(counts), 1), 8.0) : 1;
  if (exponent != 1 || gain != 1) {
    for (std::uint16_t& count : counts)
      count =
          static_cast<std::uint16_t>(std::lround(ceiling * std::pow(std::min(gain * count / ceiling, 1.0), exponent)));
  }
  for (int y = 0; processing.mirror_x && y < sensor.height; ++y)
    std::ranges::reverse(std::span(counts).subspan(y * sensor.width, sensor.width));
  if (!processing.big_endian) return;
  for (std::uint16_t& count : counts) count = static_cast<std::uint16_t>(count << 8 | count >> 8);
}

class FrameService : public LineInstrument {
 public:
  explicit FrameService(Camera camera) : camera_(std::move(camera)) {}

 protected:
  void handle_line(const std::string& line, const Send& send) override {
    if (line == "SHUTTER open" || line == "SHUTTER close") {
      camera_.set_shutter(line == "SHUTTER open");
      send("OK\n");
      return;
    }
    const std::optional<double> exposure_s = line.starts_with("FRAME ") ? parse_number(line.substr(6)) : std::nullopt;
    const Shot shot = exposure_s > 0 && exposure_s <= 60 ? camera_.shoot(*exposure_s) : Shot{Shot::Fate::kDropped, {}};
    if (shot.fate != Shot::Fate::kFresh) {
      send("0 0\n");
      return;
    }
    std::string reply = fmt::format("{} {}\n", camera_.sensor().width, camera_.sensor().height);
    for (const std::uint16_t count : shot.counts)
      reply.append({static_cast<char>(count & 0xFF), static_cast<char>(count >> 8)});
    send(reply);
  }

 private:
  Camera camera_;
};

}  // namespace

Shot Camera::shoot(double exposure_s, const Processing& processing) {
  const int frames_before = frames_++;
  if (!last_.empty() && frames_before >= faults_.frozen_after_frames.value_or(frames_))
    return {Shot::Fate::kFresh, last_};
  const int dark_for = frames_before - faults_.dark_after_frames.value_or(frames_);
  table_.set_laser_on(dark_for < 0 || dark_for >= faults_.dark_for_frames.value_or(dark_for + 1));
  dice_.next_event();
  if (!last_.empty() && dice_.strikes(faults_.stale_frame)) return {Shot::Fate::kStale, last_};
  if (!last_.empty() && dice_.strikes(faults_.dropped_frame)) return {Shot::Fate::kDropped, last_};
  last_ = table_.expose(exposure_s);
  process(last_, sensor(), processing);
  return {Shot::Fate::kFresh, last_};
}

std::unique_ptr<Instrument> make_frame_service(Camera camera) {
  return std::make_unique<FrameService>(std::move(camera));
}

}  // namespace twistbench::simulated
