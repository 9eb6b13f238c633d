#include "drivers/bridge/bridged_devices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

#include "drivers/bridge/bridge.hpp"
#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {
namespace {

class BridgedGenerator : public FunctionGenerator {
 public:
  BridgedGenerator(std::vector<std::string> command, DriverContext context)
      : bridge_(std::move(command), "generator", std::move(context)) {}

  std::string identify() override { return bridge_.identity(); }
  AmplitudeRange range() const override { return kBridgedRange; }
  bool inspect() override { return read().live; }

  void prepare(const Signal& signal) override {
    signal_ = signal;
    switch_off();
  }

  // The settings are read back before the output goes on.
  void drive(double vpp) override {
    confirm();
    vpp_ = vpp;
    call(fmt::format("apply {} {} {}", waveform(), signal_.frequency_hz, vpp));
    require_applied(read());
    if (!std::exchange(is_on_, true)) call("set_output 1");
    confirm();
  }

  void switch_off() override {
    if (bridge_.is_lost()) bridge_.restart();
    is_on_ = false;
    try {
      call("set_output 0");
      confirm();
    } catch (const InstrumentError&) {
      // A fresh program may reach the generator where this one no longer does.
      bridge_.restart();
      throw;
    }
  }

  GeneratorReading confirm() override {
    const GeneratorReading reading = read();
    if (reading.live != is_on_)
      bridge_.fail(
          fmt::format("reads the output back as {}, which is not how it was left; is another program or a hand driving "
                      "the generator?",
                      reading.live ? "on" : "off"));
    if (is_on_) require_applied(reading);
    return reading;
  }

 private:
  const char* waveform() const { return signal_.shape == WaveShape::kSine ? "sine" : "square"; }

  // An interrupted call would cost the link that is needed to switch off.
  std::vector<std::string> call(const std::string& request, std::size_t words = 0) {
    const Unstoppable to_the_reply;
    return bridge_.call(request, words);
  }

  GeneratorReading read() {
    const std::vector<std::string> words = call("read", 5);
    read_waveform_ = words[0];
    return {bridge_.number(words[4]) != 0, bridge_.number(words[2]), bridge_.number(words[3]),
            bridge_.number(words[1])};
  }

  void require_applied(const GeneratorReading& reading) const {
    constexpr double kResolutionV = 1e-3;
    const auto require = [&](bool holds, const char* name, const auto& found, const auto& wanted) {
      if (!holds) bridge_.fail(fmt::format("reads the {} back as {}, and not {}", name, found, wanted));
    };
    require(read_waveform_ == waveform(), "waveform", read_waveform_, waveform());
    require(std::abs(reading.frequency_hz / signal_.frequency_hz - 1) < 1e-3, "frequency", reading.frequency_hz,
            signal_.frequency_hz);
    require(std::abs(reading.vpp - vpp_) <= kResolutionV + 1e-3 * vpp_, "amplitude", reading.vpp, vpp_);
    require(std::abs(reading.offset_v) <= kResolutionV, "offset", reading.offset_v, 0);
  }

  Bridge bridge_;
  Signal signal_;
  std::string read_waveform_;
  double vpp_ = 0;
  bool is_on_ = false;
};

class BridgedCamera : public Camera {
 public:
  BridgedCamera(std::vector<std::string> command, DriverContext context)
      : bridge_(std::move(command), "camera", std::move(context)) {
    const std::vector<std::string> words = bridge_.call("describe", 3);
    const double full_scale = bridge_.number(words[0]);
    if (full_scale < 1 || full_scale > 65535) bridge_.fail("gives a full_scale that is not from 1 to 65535");
    full_scale_ = static_cast<int>(full_scale);
    shortest_s_ = bridge_.number(words[1]) / 1e3;
    longest_s_ = bridge_.number(words[2]) / 1e3;
  }

  std::string identify() override { return bridge_.identity(); }
  int full_scale() const override { return full_scale_; }
  // It cannot be asked, so it is set.
  double exposure() override {
    return exposure_s_ > 0 ? exposure_s_ : set_exposure(std::clamp(0.01, shortest_s_, longest_s_));
  }
  double set_exposure(double seconds) override {
    exposure_s_ = bridge_.number(bridge_.call(fmt::format("set_exposure_ms {:.9g}", seconds * 1e3), 1)[0]) / 1e3;
    if (exposure_s_ <= 0) bridge_.fail("gives an exposure that is not positive");
    return exposure_s_;
  }
  double shortest_exposure() const override { return shortest_s_; }
  double longest_exposure() const override { return longest_s_; }

  CameraFrame capture() override {
    static_assert(std::endian::native == std::endian::little);
    constexpr double kMostPixels = 1e8;
    const std::vector<std::string> words = bridge_.call("snap", 2, exposure());
    const double width = bridge_.number(words[0]);
    const double height = bridge_.number(words[1]);
    if (width < 2 || height < 2 || width * height > kMostPixels)
      bridge_.fail(fmt::format("announces a frame of {} x {}", width, height));
    CameraFrame frame{static_cast<int>(width), static_cast<int>(height), {}};
    frame.counts.resize(static_cast<std::size_t>(frame.width) * frame.height);
    bridge_.read_payload({reinterpret_cast<char*>(frame.counts.data()), 2 * frame.counts.size()});
    return frame;
  }

 private:
  Bridge bridge_;
  int full_scale_ = 0;
  double exposure_s_ = 0;
  double shortest_s_ = 0;
  double longest_s_ = 0;
};

class BridgedRotator : public Rotator {
 public:
  BridgedRotator(std::vector<std::string> command, DriverContext context)
      : bridge_(std::move(command), "mount", std::move(context)) {}

  std::string identify() override { return bridge_.identity(); }
  // The program homes its mount when it starts, if it must.
  void home() override {}

  double move_to(double angle) override {
    const double wanted_deg = angle / kDegree;
    target_deg_ = std::round((wanted_deg - 360 * std::floor(wanted_deg / 360 + 1e-9)) * 1e6) / 1e6 + 0.0;
    bridge_.call(fmt::format("move_deg {}", target_deg_));
    return angle + miss_deg() * kDegree;
  }

  void confirm() override { miss_deg(); }

 private:
  static constexpr double kDegree = std::numbers::pi / 180;

  double miss_deg() {
    const double found_deg = bridge_.number(bridge_.call("angle_deg", 1)[0]);
    const double miss = std::remainder(found_deg - target_deg_, 360);
    if (std::abs(miss) > kLandingToleranceDeg)
      bridge_.fail(fmt::format("reads the mount at {:.3f}°, and not {:.3f}°", found_deg, target_deg_));
    return miss;
  }

  Bridge bridge_;
  double target_deg_ = 0;
};

class BridgedShutter : public Shutter {
 public:
  BridgedShutter(std::vector<std::string> command, DriverContext context)
      : bridge_(std::move(command), "shutter", std::move(context)) {}

  std::string identify() override { return bridge_.identity(); }
  void set_open(bool open) override { bridge_.call(open ? "set_open 1" : "set_open 0"); }

 private:
  Bridge bridge_;
};

}  // namespace

std::unique_ptr<FunctionGenerator> bridged_generator(std::vector<std::string> command, DriverContext context) {
  return std::make_unique<BridgedGenerator>(std::move(command), std::move(context));
}

std::unique_ptr<Camera> bridged_camera(std::vector<std::string> command, DriverContext context) {
  return std::make_unique<BridgedCamera>(std::move(command), std::move(context));
}

std::unique_ptr<Rotator> bridged_rotator(std::vector<std::string> command, DriverContext context) {
  return std::make_unique<BridgedRotator>(std::move(command), std::move(context));
}

std::unique_ptr<Shutter> bridged_shutter(std::vector<std::string> command, DriverContext context) {
  return std::make_unique<BridgedShutter>(std::move(command), std::move(context));
}

}  // namespace twistbench
