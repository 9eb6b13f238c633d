#pragma once

#include <arv.h>
#include <fmt/core.h>

#include <memory>

#include "drivers/camera/genicam.hpp"
#include "drivers/errors.hpp"

// What the GenICam driver and the fake camera share of Aravis. Only for their .cpp files.
namespace twistbench::aravis {

struct Unref {
  void operator()(void* object) const { g_object_unref(object); }
};
template <class T>
using Owned = std::unique_ptr<T, Unref>;

// Calls an Aravis function and turns its GError into an exception.
template <class Function, class... Arguments>
auto checked(const char* action, Function function, Arguments... arguments) {
  GError* error = nullptr;
  const auto raise = [&] {
    if (error == nullptr) return;
    const std::string message = fmt::format("camera: {} failed: {}", action, escape_bytes(error->message));
    g_error_free(error);
    throw TransientError(message);
  };
  if constexpr (std::is_void_v<decltype(function(arguments..., &error))>) {
    function(arguments..., &error);
    raise();
  } else {
    const auto result = function(arguments..., &error);
    raise();
    return result;
  }
}

inline guint64 wall_clock_ns() { return static_cast<guint64>(g_get_real_time()) * 1000; }

// `fake` is whatever a fake camera's stream thread needs, and outlives the camera.
std::unique_ptr<Camera> drive(Owned<ArvCamera> camera, const GenicamOptions& options, DriverContext context,
                              std::shared_ptr<void> fake = nullptr);

}  // namespace twistbench::aravis
