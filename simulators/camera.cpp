#include "simulators/camera.hpp"

#include <fmt/core.h>

#include <utility>

#include "simulators/signal_source.hpp"

namespace twistbench::simulated {
namespace {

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

Shot Camera::shoot(double exposure_s) {
  dice_.next_event();
  if (!last_.empty() && dice_.strikes(faults_.stale_frame)) return {Shot::Fate::kStale, last_};
  if (!last_.empty() && dice_.strikes(faults_.dropped_frame)) return {Shot::Fate::kDropped, last_};
  last_ = table_.expose(exposure_s);
  return {Shot::Fate::kFresh, last_};
}

std::unique_ptr<Instrument> make_frame_service(Camera camera) {
  return std::make_unique<FrameService>(std::move(camera));
}

}  // namespace twistbench::simulated
