#include "drivers/camera/v4l2.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {

namespace {

constexpr const char* kExposure = "EXPOSURE_ABSOLUTE";

// For EXPOSURE_AUTO, 1 is manual.
constexpr std::array<PlainValue, 13> kPlainControls{{{"EXPOSURE_AUTO", "1"},
                                                     {"AUTOGAIN", "0"},
                                                     {"AUTOBRIGHTNESS", "0"},
                                                     {"AUTO_WHITE_BALANCE", "0"},
                                                     {"ISO_SENSITIVITY_AUTO", "0"},
                                                     {"WIDE_DYNAMIC_RANGE", "0"},
                                                     {"SCENE_MODE", "0"},
                                                     {"COLORFX", "0"},
                                                     {"HUE_AUTO", "0", false},
                                                     {"EXPOSURE_AUTO_PRIORITY", "0", false},
                                                     {"FOCUS_AUTO", "0", false},
                                                     {"IMAGE_STABILIZATION", "0", false},
                                                     {"POWER_LINE_FREQUENCY", "0", false}}};

std::unique_ptr<VideoDevice> require_open(std::unique_ptr<VideoDevice> device, const std::string& path) {
  if (!device) throw InstrumentError(fmt::format("camera: cannot open {} through V4L2", path));
  return device;
}

}  // namespace

V4l2Camera::V4l2Camera(std::unique_ptr<VideoDevice> device, std::string path, std::optional<VideoDevice::Size> size,
                       DriverContext context)
    : device_(require_open(std::move(device), path)),
      path_(std::move(path)),
      context_(std::move(context)),
      borrowed_(*device_, context_) {
  choose_size(size);
  for (const PlainValue& plain : kPlainControls) borrowed_.require(plain);
  for (const char* name : {"SHARPNESS", "BACKLIGHT_COMPENSATION"}) {
    if (const auto range = device_->range(name))
      borrowed_.require({name, std::to_string(range->lowest).c_str(), false});
  }
  borrowed_.remember(kExposure);
  find_exposure_range();
}

void V4l2Camera::choose_size(std::optional<VideoDevice::Size> wanted) {
  const std::vector<VideoDevice::Size> sizes = device_->sizes();
  if (!wanted && !sizes.empty())
    wanted =
        std::ranges::max(sizes, {}, [](VideoDevice::Size size) { return static_cast<long long>(size[0]) * size[1]; });
  size_ = wanted;
  if (size_) device_->set_size(*size_);
}

void V4l2Camera::find_exposure_range() {
  const std::optional<VideoDevice::Range> range = device_->range(kExposure);
  if (!range)
    throw InstrumentError(
        "camera: it has no exposure control with a known unit, so its frames would not be on one scale");
  exposures_ = *range;
  if (exposures_.lowest < 1) exposures_.lowest += exposures_.step;
  // A longer exposure than one frame is accepted and read back, but not made.
  if (const std::optional<double> interval = device_->frame_interval_s()) {
    const int steps = static_cast<int>((*interval / kExposureUnitS + 1e-6 - exposures_.lowest) / exposures_.step);
    exposures_.highest = std::min(exposures_.highest, exposures_.lowest + std::max(steps, 0) * exposures_.step);
  }
}

std::string V4l2Camera::describe_settings() {
  constexpr std::array kRecorded{"GAIN",     "ANALOGUE_GAIN", "DIGITAL_GAIN", "GAMMA",
                                 "CONTRAST", "BRIGHTNESS",    "HFLIP",        "VFLIP"};
  return borrowed_.describe(kRecorded);
}

double V4l2Camera::exposure() {
  const std::optional<std::string> units = device_->get(kExposure);
  if (!units) throw TransientError("it does not report its exposure");
  return std::min(std::stoi(*units), exposures_.highest) * kExposureUnitS;
}

double V4l2Camera::set_exposure(double seconds) {
  const long steps = std::lround((seconds / kExposureUnitS - exposures_.lowest) / exposures_.step);
  const long units = exposures_.lowest + steps * exposures_.step;
  if (units < exposures_.lowest || units > exposures_.highest) {
    throw InstrumentError(fmt::format("camera: it cannot expose for {:.6g} ms; its range is {:.6g} to {:.6g} ms",
                                      seconds * 1e3, shortest_exposure() * 1e3, longest_exposure() * 1e3));
  }
  context_.record(Traffic::kSent, fmt::format("exposure {}", units));
  device_->set(kExposure, std::to_string(units));
  return exposure();
}

CameraFrame V4l2Camera::capture() {
  // Up to four frames wait in the queue whatever was asked for, a fifth may be under way, and a new exposure takes one
  // more to arrive.
  constexpr int kOldFrames = 6;
  CameraFrame frame;
  for (int i = 0; i <= kOldFrames; ++i) {
    throw_if_stop_requested();
    if (!device_->read(frame)) throw TransientError("no frame came in time");
  }
  if (size_ && *size_ != VideoDevice::Size{frame.width, frame.height}) {
    throw InstrumentError(fmt::format(
        "camera: it gives {} x {} pixels instead of {} x {}; set bench.camera.size_px to a size that it has",
        frame.width, frame.height, (*size_)[0], (*size_)[1]));
  }
  return frame;
}

}  // namespace twistbench
