#include "drivers/polarimeter.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "drivers/camera/noise.hpp"
#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {

Polarimeter::Polarimeter(Mount* waveplate, Mount* polarizer, Camera& camera, DriverContext camera_context)
    : waveplate_(waveplate), polarizer_(polarizer), camera_(camera), context_(std::move(camera_context)) {}

AnalyserAngles Polarimeter::turn_to(const AnalyserAngles& angles) {
  wanted_angles_ = {angles.waveplate, angles.polarizer};
  return {waveplate_ != nullptr ? waveplate_->turn_to(angles.waveplate) : angles.waveplate,
          polarizer_ != nullptr ? polarizer_->turn_to(angles.polarizer) : angles.polarizer};
}

void Polarimeter::retry(const char* action, const std::function<void()>& attempt) const {
  for (int failures = 0;; ++failures) {
    throw_if_stop_requested();
    try {
      attempt();
      return;
    } catch (const TransientError& error) {
      context_.record(Traffic::kNote, fmt::format("{}: {}", action, error.what()));
      if (failures == context_.retries) {
        throw InstrumentError(fmt::format("camera: {} failed {} times: {}", action, failures + 1, error.what()));
      }
    }
  }
}

double Polarimeter::set_exposure(double seconds) {
  double actual = 0;
  retry("setting the exposure", [&] {
    actual = camera_.set_exposure(seconds);

    if (!(actual > 0 && std::abs(actual - seconds) <= 0.02 * seconds + 0.6 * camera_.exposure_step())) {
      throw TransientError(fmt::format("it reads back as {:.6g} ms instead of {:.6g} ms", actual * 1e3, seconds * 1e3));
    }
  });
  return actual;
}

void Polarimeter::require_new(const CameraFrame& frame) {
  const std::size_t hash =
      std::hash<std::string_view>()({reinterpret_cast<const char*>(frame.counts.data()), 2 * frame.counts.size()});
  // A live view takes frames without end.
  constexpr std::size_t kMostRemembered = 4096;
  if (angles_of_frame_.size() == kMostRemembered) angles_of_frame_.clear();
  const std::pair<double, double> first_seen_at = angles_of_frame_.try_emplace(hash, wanted_angles_).first->second;
  const bool is_old = first_seen_at != wanted_angles_ || (hash == last_frame_ && last_frame_is_old_);
  if (is_old && is_noisy(frame.counts)) {
    throw TransientError(
        "it returns the same frame again, noise and all, so it is frozen; restart the camera, or check that the "
        "capture program takes a new picture each time");
  }
  last_frame_ = hash;
  last_frame_is_old_ = false;
}

CameraFrame Polarimeter::capture() {
  CameraFrame frame;
  retry("taking a frame", [&] {
    frame = camera_.capture();
    const std::pair size(frame.width, frame.height);
    if (frame_size_.value_or(size) != size) throw TransientError("the frame's size has changed");
    frame_size_ = size;
    require_new(frame);
  });
  context_.record(Traffic::kReceived, fmt::format("frame of {} x {}", frame.width, frame.height));
  return frame;
}

}  // namespace twistbench
