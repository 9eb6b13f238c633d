#include "src/bench/cameras.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "analysis/errors.hpp"
#include "drivers/camera/command_camera.hpp"
#include "drivers/camera/genicam.hpp"
#include "drivers/camera/v4l2.hpp"
#include "drivers/errors.hpp"
#include "src/bench/served_camera.hpp"
#include "src/images/image_file.hpp"
#include "src/system/installation.hpp"

namespace twistbench {
namespace {

using Fate = simulated::Shot::Fate;

class BareSensor : public Camera {
 public:
  explicit BareSensor(simulated::Camera camera) : camera_(std::move(camera)) {}

  std::string identify() override { return "simulated sensor"; }
  int full_scale() const override { return 0; }
  double exposure() override { return exposure_s_; }
  double set_exposure(double seconds) override { return exposure_s_ = std::round(seconds * 1e6) / 1e6; }
  double shortest_exposure() const override { return 1e-5; }
  double longest_exposure() const override { return 10; }

  CameraFrame capture() override {
    simulated::Shot shot = camera_.shoot(exposure_s_);
    if (shot.fate != Fate::kFresh)
      throw TransientError(shot.fate == Fate::kStale ? "the frame is older than its trigger" : "no frame came in time");
    return {camera_.sensor().width, camera_.sensor().height, std::move(shot.counts)};
  }

 private:
  simulated::Camera camera_;
  double exposure_s_ = simulated::kReferenceExposureS;
};

// Starts on automatic exposure, ignores the request for a short queue, and hands out the oldest of four frames.
class SimulatedVideo : public VideoDevice {
 public:
  explicit SimulatedVideo(simulated::Camera camera) : camera_(std::move(camera)) {}

  bool set(Control control, double value) override {
    if (control == Control::kBufferCount || (control == Control::kExposure && controls_[Control::kAutoExposure] != 1))
      return false;
    controls_[control] = std::clamp(value, 1.0, 50000.0);
    return true;
  }
  double get(Control control) override { return controls_[control]; }
  int bits() const override { return camera_.sensor().bits > 8 ? 16 : 8; }

  bool read(CameraFrame& frame) override {
    while (queue_.size() <= 4) {
      simulated::Shot shot = camera_.shoot(controls_[Control::kExposure] * 1e-4);
      if (shot.fate == Fate::kDropped) return false;
      queue_.push_back(std::move(shot.counts));
    }
    frame = {camera_.sensor().width, camera_.sensor().height, std::move(queue_.front())};
    queue_.pop_front();
    return true;
  }

 private:
  simulated::Camera camera_;
  std::map<Control, double> controls_{{Control::kAutoExposure, 3}, {Control::kExposure, 100}};
  std::deque<std::vector<std::uint16_t>> queue_;
};

CameraFrame read_captured_file(const fs::path& file) {
  RawImage raw;
  try {
    ImageFile::open(file)->read(0, raw);
  } catch (const InputError& error) {
    throw TransientError(error.what());
  }
  CameraFrame frame{size_of(raw).width, size_of(raw).height, {}};
  std::visit(
      [&](const auto& image) {
        if (!std::ranges::all_of(
                image.pixels, [](float value) { return value >= 0 && value <= 65535 && value == std::floor(value); })) {
          throw InstrumentError("camera: the capture program must save whole counts from 0 to 65535");
        }
        frame.counts.assign(image.pixels.begin(), image.pixels.end());
      },
      raw);
  return frame;
}

FakeCameraSource fake_source(simulated::Camera camera) {
  const simulated::Sensor sensor = camera.sensor();
  return {sensor.width, sensor.height,
          [camera = std::move(camera)](double exposure_s, std::vector<std::uint16_t>& counts) mutable {
            simulated::Shot shot = camera.shoot(exposure_s);
            counts = std::move(shot.counts);
            if (shot.fate == Fate::kFresh) return FrameFate::kFresh;
            return shot.fate == Fate::kStale ? FrameFate::kStale : FrameFate::kDropped;
          }};
}

}  // namespace

std::unique_ptr<Camera> open_real_camera(const CameraSpec& spec, const fs::path& scratch,
                                         const DriverContext& context) {
  if (spec.model == "genicam") return open_genicam(spec.address, {spec.pixel_format}, context);
  if (spec.model == "command")
    return std::make_unique<CommandCamera>(spec.command, scratch / ("frame." + spec.file_type), read_captured_file,
                                           context);
  const auto open_video =
      reinterpret_cast<decltype(&twistbench_open_video)>(module_function("video", "twistbench_open_video"));
  return std::make_unique<V4l2Camera>(std::unique_ptr<VideoDevice>(open_video(spec.address.c_str())), spec.address,
                                      context);
}

std::unique_ptr<Camera> open_simulated_camera(const CameraSpec& spec, SimulatedBench& bench, bool through_aravis,
                                              const fs::path& scratch, const DriverContext& context) {
  constexpr int kAravisSensorSide = 2048;
  if (spec.model == "command") {
    const std::vector<std::string> command{(program_path().parent_path() / "twistbench").string(),
                                           kSimulatedFrameCommand,
                                           bench.serve_camera(),
                                           "{file}",
                                           "--exposure-ms",
                                           "{exposure_ms}"};
    return std::make_unique<CommandCamera>(command, scratch / "frame.tif", read_captured_file, context);
  }
  simulated::Camera camera = bench.make_camera();
  if (spec.model == "v4l2")
    return std::make_unique<V4l2Camera>(std::make_unique<SimulatedVideo>(std::move(camera)), "the simulated table",
                                        context);
  const bool fits = std::max(camera.sensor().width, camera.sensor().height) <= kAravisSensorSide;
  if (through_aravis && built_with_aravis() && fits) return open_fake_genicam(fake_source(std::move(camera)), context);
  return std::make_unique<BareSensor>(std::move(camera));
}

}  // namespace twistbench
