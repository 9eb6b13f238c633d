#include "drivers/camera/genicam.hpp"
#include "drivers/errors.hpp"

// Stands in for genicam.cpp in a build without Aravis.
namespace twistbench {
namespace {

constexpr const char* kAdvice =
    "this build has no GenICam support: use model: bridge or command, or on Linux install libaravis-dev and build "
    "again";

}  // namespace

bool built_with_aravis() { return false; }

// NOLINTBEGIN(performance-unnecessary-value-param): the signatures are genicam.cpp's
std::unique_ptr<Camera> open_genicam(const std::string& /*id*/, const GenicamOptions& /*options*/,
                                     DriverContext /*context*/) {
  throw SetupError(kAdvice);
}

std::unique_ptr<Camera> open_fake_genicam(FakeCameraSource /*source*/, bool /*is_mosaic*/, DriverContext /*context*/) {
  throw SetupError(kAdvice);
}
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace twistbench
