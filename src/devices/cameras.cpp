#include "src/devices/cameras.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "analysis/errors.hpp"
#include "drivers/camera/command_camera.hpp"
#include "drivers/camera/genicam.hpp"
#include "drivers/camera/v4l2.hpp"
#include "drivers/errors.hpp"
#include "src/devices/served_camera.hpp"
#include "src/images/image_file.hpp"
#include "src/platform/installation.hpp"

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

// Starts on automatic exposure, and hands out the oldest of four frames. It shows only 640 x 480 of a larger sensor
// until it is given a size, and cuts an exposure short at the frame interval without saying so.
class SimulatedVideo : public VideoDevice {
 public:
  SimulatedVideo(simulated::Camera camera, const simulated::Processing& left_as) : camera_(std::move(camera)) {
    controls_.insert({{"AUTOGAIN", left_as.auto_gain}, {"HFLIP", left_as.mirror_x}});
  }

  std::optional<Range> range(const std::string& control) override {
    if (!controls_.contains(control)) return std::nullopt;
    return control == "EXPOSURE_ABSOLUTE" ? Range{3, 50000, 1} : Range{0, 3, 1};
  }
  std::optional<std::string> get(const std::string& name) override {
    return controls_.contains(name) ? std::optional(std::to_string(controls_[name])) : std::nullopt;
  }
  void set(const std::string& name, const std::string& value) override {
    if (!controls_.contains(name) || (name == "EXPOSURE_ABSOLUTE" && controls_["EXPOSURE_AUTO"] != 1)) return;
    controls_[name] = std::clamp(std::stoi(value), range(name)->lowest, range(name)->highest);
  }
  std::vector<Size> sizes() override {
    return {within_sensor({640, 480}), {camera_.sensor().width, camera_.sensor().height}};
  }
  void set_size(Size size) override { size_ = size; }
  std::optional<double> frame_interval_s() override { return kFrameIntervalS; }
  int bits() const override { return camera_.sensor().bits > 8 ? 16 : 8; }

  bool read(CameraFrame& frame) override {
    while (queue_.size() <= 4) {
      simulated::Shot shot =
          camera_.shoot(std::min(controls_["EXPOSURE_ABSOLUTE"] * 1e-4, kFrameIntervalS),
                        {.auto_gain = controls_["AUTOGAIN"] != 0, .mirror_x = controls_["HFLIP"] != 0});
      if (shot.fate == Fate::kDropped) return false;
      queue_.push_back(std::move(shot.counts));
    }
    const auto [width, height] = within_sensor(size_);
    frame = {width, height, {}};
    for (int y = 0; y < height; ++y)
      std::copy_n(&queue_.front()[y * camera_.sensor().width], width, std::back_inserter(frame.counts));
    queue_.pop_front();
    return true;
  }

 private:
  static constexpr double kFrameIntervalS = 2;

  Size within_sensor(Size size) const {
    return {std::min(size[0], camera_.sensor().width), std::min(size[1], camera_.sensor().height)};
  }

  simulated::Camera camera_;
  std::map<std::string, int> controls_{{"EXPOSURE_AUTO", 3}, {"EXPOSURE_ABSOLUTE", 100}, {"GAIN", 0}};
  Size size_{640, 480};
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

FakeCameraSource fake_source(simulated::Camera camera, const simulated::Processing& left_as) {
  const simulated::Sensor sensor = camera.sensor();
  return {sensor.width,
          sensor.height,
          [camera = std::move(camera), left_as](double exposure_s, const FakeFeatures& features,
                                                std::vector<std::uint16_t>& counts) mutable {
            const auto is_on = [&](const char* name) { return features.at(name) != 0; };
            simulated::Shot shot =
                camera.shoot(exposure_s, {is_on("GammaEnabled") ? features.at("Gamma") / 1000.0 : 1, is_on("LUTEnable"),
                                          is_on("GainAuto"), is_on("ReverseX"), left_as.big_endian});
            counts = std::move(shot.counts);
            if (shot.fate == Fate::kFresh) return FrameFate::kFresh;
            return shot.fate == Fate::kStale ? FrameFate::kStale : FrameFate::kDropped;
          },
          {{"Gamma", std::lround(1000 * left_as.gamma)},
           {"GammaEnabled", left_as.gamma != 1},
           {"LUTEnable", left_as.lookup_table},
           {"GainAuto", left_as.auto_gain},
           {"ReverseX", left_as.mirror_x}}};
}

}  // namespace

std::unique_ptr<Camera> open_genicam_camera(const CameraSpec& spec, const CameraSurroundings& around) {
  return open_genicam(spec.address, {spec.pixel_format, spec.mosaic.has_value()}, around.context);
}

std::unique_ptr<Camera> open_v4l2_camera(const CameraSpec& spec, const CameraSurroundings& around) {
  if (!has_module("video"))
    throw SetupError("this twistbench cannot drive a V4L2 camera, which needs Linux; use model: bridge or command");
  const auto open_video =
      reinterpret_cast<decltype(&twistbench_open_video)>(module_function("video", "twistbench_open_video"));
  return std::make_unique<V4l2Camera>(std::unique_ptr<VideoDevice>(open_video(spec.address.c_str())), spec.address,
                                      spec.size, around.context);
}

std::unique_ptr<Camera> open_command_camera(const CameraSpec& spec, const CameraSurroundings& around) {
  return std::make_unique<CommandCamera>(spec.command, around.scratch_folder() / ("frame." + spec.file_type),
                                         read_captured_file, around.context);
}

std::unique_ptr<Camera> simulate_genicam_camera(const CameraSpec& spec, const CameraSurroundings& around,
                                                const SimulatedSensor& sensor) {
  constexpr int kAravisSensorSide = 2048;
  simulated::Camera camera = sensor.make();
  const bool fits = std::max(camera.sensor().width, camera.sensor().height) <= kAravisSensorSide;
  if (!sensor.through_aravis || !built_with_aravis() || !fits) return std::make_unique<BareSensor>(std::move(camera));
  return open_fake_genicam(fake_source(std::move(camera), sensor.left_as), spec.mosaic.has_value(), around.context);
}

std::unique_ptr<Camera> simulate_v4l2_camera(const CameraSpec& /*spec*/, const CameraSurroundings& around,
                                             const SimulatedSensor& sensor) {
  return std::make_unique<V4l2Camera>(std::make_unique<SimulatedVideo>(sensor.make(), sensor.left_as),
                                      "the simulated table", std::nullopt, around.context);
}

std::unique_ptr<Camera> simulate_command_camera(const CameraSpec& /*spec*/, const CameraSurroundings& around,
                                                const SimulatedSensor& sensor) {
  CameraSpec served;
  served.command = {twistbench_program().string(),
                    kSimulatedFrameCommand,
                    sensor.serve(),
                    "{file}",
                    "--exposure-ms",
                    "{exposure_ms}"};
  return open_command_camera(served, around);
}

}  // namespace twistbench
