#pragma once

#include <functional>
#include <map>
#include <memory>

#include "drivers/camera/camera.hpp"
#include "drivers/context.hpp"

namespace twistbench {

struct GenicamOptions {
  std::string pixel_format;  // empty: the deepest unpacked grey format on offer
  bool is_mosaic = false;
};

enum class FrameFate { kFresh, kStale, kDropped };

// Those that Aravis's fake camera lacks: Gamma in thousandths, and the switches GammaEnabled, LUTEnable and ReverseX.
// GainAuto is 1 while it is not Off, and TriggerMode while it is On.
using FakeFeatures = std::map<std::string, int>;

// Draws the images of Aravis's in-process fake camera.
struct FakeCameraSource {
  int width = 0;
  int height = 0;
  std::function<FrameFate(double exposure_s, const FakeFeatures& features, std::vector<std::uint16_t>& counts)> draw;
  FakeFeatures left_as{};
  std::function<void(const FakeFeatures&)> on_close{};
};

bool built_with_aravis();

// `id` is the camera's Aravis id or IP address. This alone may search the network, and only for that camera.
// Both throw SetupError in a build without Aravis.
std::unique_ptr<Camera> open_genicam(const std::string& id, const GenicamOptions& options, DriverContext context);
std::unique_ptr<Camera> open_fake_genicam(FakeCameraSource source, bool is_mosaic, DriverContext context);

}  // namespace twistbench
