#pragma once

#include <functional>
#include <memory>

#include "drivers/camera/camera.hpp"
#include "drivers/context.hpp"

namespace twistbench {

struct GenicamOptions {
  std::string pixel_format;  // empty: the deepest unpacked grey format on offer
};

enum class FrameFate { kFresh, kStale, kDropped };

// Draws the images of Aravis's in-process fake camera.
struct FakeCameraSource {
  int width = 0;
  int height = 0;
  std::function<FrameFate(double exposure_s, std::vector<std::uint16_t>& counts)> draw;
};

bool built_with_aravis();

// `id` is the camera's Aravis id or IP address. This alone may search the network, and only for that camera.
// Both throw SetupError in a build without Aravis.
std::unique_ptr<Camera> open_genicam(const std::string& id, const GenicamOptions& options, DriverContext context);
std::unique_ptr<Camera> open_fake_genicam(FakeCameraSource source, DriverContext context);

}  // namespace twistbench
