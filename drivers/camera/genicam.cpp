#include "drivers/camera/genicam.hpp"

#include <arv.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <mutex>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {
namespace {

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

std::string text_or_empty(const char* text) { return text != nullptr ? escape_bytes(text) : ""; }

guint64 wall_clock_ns() { return static_cast<guint64>(g_get_real_time()) * 1000; }

// Outlives the camera whose stream thread calls it.
struct FakeState {
  std::mutex mutex;
  FakeCameraSource source;
  DriverContext context;
};

// One buffer circulates, and it is queued only for the length of a capture, so no old frame can be waiting.
class GenicamCamera : public Camera {
 public:
  GenicamCamera(Owned<ArvCamera> camera, const GenicamOptions& options, DriverContext context,
                std::unique_ptr<FakeState> fake = nullptr)
      : fake_(std::move(fake)), camera_(std::move(camera)), context_(std::move(context)) {
    choose_format(options.pixel_format);
    switch_automatics_off();
    checked("reading the exposure limits", arv_camera_get_exposure_time_bounds, camera_.get(), &shortest_us_,
            &longest_us_);
    exposure_s_ = GenicamCamera::exposure();
    checked("setting continuous mode", arv_camera_set_acquisition_mode, camera_.get(), ARV_ACQUISITION_MODE_CONTINUOUS);
    checked("setting the software trigger", arv_camera_set_trigger, camera_.get(), "Software");
  }

  ~GenicamCamera() override { close_stream(); }

  std::string identify() override {
    return fmt::format("{} {}, serial {}, {}",
                       text_or_empty(checked("reading the maker", arv_camera_get_vendor_name, camera_.get())),
                       text_or_empty(checked("reading the model", arv_camera_get_model_name, camera_.get())),
                       text_or_empty(arv_camera_get_device_serial_number(camera_.get(), nullptr)), format_);
  }

  // Mono16 may hold a smaller sensor's counts at either end, so its true ceiling is left to be detected.
  int full_scale() const override { return bits_ == 16 ? 0 : (1 << bits_) - 1; }
  double shortest_exposure() const override { return shortest_us_ * 1e-6; }
  double longest_exposure() const override { return longest_us_ * 1e-6; }
  double exposure() override {
    return checked("reading the exposure", arv_camera_get_exposure_time, camera_.get()) * 1e-6;
  }

  double set_exposure(double seconds) override {
    context_.record(Traffic::kSent, fmt::format("ExposureTime {:.1f} us", seconds * 1e6));
    checked("setting the exposure", arv_camera_set_exposure_time, camera_.get(), seconds * 1e6);
    exposure_s_ = exposure();
    context_.record(Traffic::kReceived, fmt::format("ExposureTime {:.1f} us", exposure_s_ * 1e6));
    return exposure_s_;
  }

  CameraFrame capture() override {
    try {
      if (!stream_) open_stream();
      return triggered_frame();
    } catch (...) {
      // The frame that was triggered may still come. It must not meet the next capture.
      close_stream();
      throw;
    }
  }

 private:
  void choose_format(const std::string& wanted) {
    guint count = 0;
    const char** names =
        checked("listing pixel formats", arv_camera_dup_available_pixel_formats_as_strings, camera_.get(), &count);
    const std::vector<std::string> offered(names, names + count);
    g_free(static_cast<void*>(names));
    const std::vector<std::string> choices =
        wanted.empty() ? std::vector<std::string>{"Mono14", "Mono12", "Mono16", "Mono10", "Mono8"}
                       : std::vector{wanted};
    const auto choice = std::ranges::find_first_of(choices, offered);
    const std::size_t digits = choice == choices.end() ? 0 : choice->find_last_not_of("0123456789") + 1;
    if (choice == choices.end() || choice->size() - digits > 2 || digits == choice->size()) {
      std::string list;
      for (const std::string& name : offered) list += " " + escape_bytes(name);
      throw SetupError("bench.camera.pixel_format must be an unpacked grey format that the camera has; it offers" +
                       list);
    }
    format_ = *choice;
    bits_ = std::stoi(format_.substr(digits));
    checked("setting the pixel format", arv_camera_set_pixel_format_from_string, camera_.get(), format_.c_str());
    stored_bits_ =
        ARV_PIXEL_FORMAT_BIT_PER_PIXEL(checked("reading the pixel format", arv_camera_get_pixel_format, camera_.get()));
    if (bits_ > 16 || stored_bits_ != (bits_ > 8 ? 16 : 8)) {
      throw SetupError(fmt::format("bench.camera.pixel_format: {} is not one grey value for each pixel", format_));
    }
  }

  void switch_automatics_off() {
    if (arv_camera_is_exposure_auto_available(camera_.get(), nullptr)) {
      checked("switching automatic exposure off", arv_camera_set_exposure_time_auto, camera_.get(), ARV_AUTO_OFF);
    }
    if (arv_camera_is_gain_auto_available(camera_.get(), nullptr)) {
      checked("switching automatic gain off", arv_camera_set_gain_auto, camera_.get(), ARV_AUTO_OFF);
    }
    // Counts must be proportional to light.
    if (arv_camera_is_feature_available(camera_.get(), "GammaEnable", nullptr)) {
      checked("switching gamma off", arv_camera_set_boolean, camera_.get(), "GammaEnable", FALSE);
    }
  }

  void open_stream() {
    stream_.reset(checked("opening the stream", arv_camera_create_stream, camera_.get(), nullptr, nullptr));
    idle_buffer_.reset(
        arv_buffer_new_allocate(checked("reading the frame size", arv_camera_get_payload, camera_.get())));
    checked("starting acquisition", arv_camera_start_acquisition, camera_.get());
  }

  void close_stream() {
    if (stream_) arv_camera_stop_acquisition(camera_.get(), nullptr);
    stream_.reset();
  }

  CameraFrame triggered_frame() {
    const guint64 triggered_ns = wall_clock_ns();
    arv_stream_push_buffer(stream_.get(), idle_buffer_.release());
    context_.record(Traffic::kSent, "TriggerSoftware");
    checked("triggering", arv_camera_software_trigger, camera_.get());
    const Deadline deadline(exposure_s_ + context_.timeout_s);
    while (!idle_buffer_) {
      throw_if_stop_requested();
      if (deadline.passed()) throw TransientError("no frame came in time");
      idle_buffer_.reset(arv_stream_timeout_pop_buffer(stream_.get(), 10'000));
    }
    ArvBuffer* buffer = idle_buffer_.get();
    if (arv_buffer_get_status(buffer) != ARV_BUFFER_STATUS_SUCCESS) {
      throw TransientError(
          fmt::format("the frame is incomplete (status {})", static_cast<int>(arv_buffer_get_status(buffer))));
    }
    if (arv_buffer_get_system_timestamp(buffer) < triggered_ns)
      throw TransientError("the frame is older than its trigger");
    return copy_frame(buffer);
  }

  CameraFrame copy_frame(ArvBuffer* buffer) const {
    CameraFrame frame{arv_buffer_get_image_width(buffer), arv_buffer_get_image_height(buffer), {}};
    const std::size_t pixels = static_cast<std::size_t>(frame.width) * frame.height;
    gint row_padding = 0;
    gint end_padding = 0;
    arv_buffer_get_image_padding(buffer, &row_padding, &end_padding);
    const std::size_t row_bytes = static_cast<std::size_t>(frame.width) * stored_bits_ / 8;
    std::size_t size = 0;
    const auto* bytes = static_cast<const std::uint8_t*>(arv_buffer_get_image_data(buffer, &size));
    // The fake camera reports no size.
    if (size == 0 && fake_) size = pixels * 2;
    if (pixels == 0 || size < (row_bytes + row_padding) * frame.height - row_padding) {
      throw TransientError("the frame is shorter than its size says");
    }
    frame.counts.resize(pixels);
    for (int y = 0; y < frame.height; ++y) {
      const std::uint8_t* row = bytes + y * (row_bytes + row_padding);
      std::uint16_t* out = &frame.counts[static_cast<std::size_t>(y) * frame.width];
      if (stored_bits_ == 8) {
        std::copy_n(row, frame.width, out);
      } else {
        std::memcpy(out, row, row_bytes);
      }
    }
    return frame;
  }

  std::unique_ptr<FakeState> fake_;
  Owned<ArvCamera> camera_;
  Owned<ArvStream> stream_;
  Owned<ArvBuffer> idle_buffer_;
  DriverContext context_;
  std::string format_;
  int bits_ = 8;
  unsigned stored_bits_ = 8;
  double shortest_us_ = 0;
  double longest_us_ = 0;
  double exposure_s_ = 0;
};

void fill_fake_buffer(ArvBuffer* buffer, void* user_data, guint32 exposure_us, guint32 /*gain*/,
                      ArvPixelFormat /*format*/) {
  const Unstoppable inside_c_callback;
  auto& fake = *static_cast<FakeState*>(user_data);
  const std::scoped_lock lock(fake.mutex);
  std::vector<std::uint16_t> counts;
  const FrameFate fate = fake.source.draw(exposure_us * 1e-6, counts);
  // The fake has no way to lose a frame but to miss the driver's deadline.
  if (fate == FrameFate::kDropped) RealClock().sleep(exposure_us * 1e-6 + fake.context.timeout_s + 0.05);
  arv_buffer_set_system_timestamp(buffer, fate == FrameFate::kFresh ? wall_clock_ns() : 1);
  // The buffer reports a size of 0 here, but was allocated for the region that open_fake_genicam set.
  std::memcpy(const_cast<void*>(arv_buffer_get_data(buffer, nullptr)), counts.data(), counts.size() * 2);
}

}  // namespace

bool built_with_aravis() { return true; }

std::unique_ptr<Camera> open_genicam(const std::string& id, const GenicamOptions& options, DriverContext context) {
  // Aravis answers an empty id by searching the network for any camera.
  if (id.empty()) throw SetupError("bench.camera.address must name the camera");
  Owned<ArvCamera> camera(checked("opening", arv_camera_new, id.c_str()));
  return std::make_unique<GenicamCamera>(std::move(camera), options, std::move(context));
}

std::unique_ptr<Camera> open_fake_genicam(FakeCameraSource source, DriverContext context) {
  const Owned<ArvDevice> device(checked("opening", arv_fake_device_new, "1"));
  Owned<ArvCamera> camera(checked("opening", arv_camera_new_with_device, device.get()));
  checked("setting the region", arv_camera_set_region, camera.get(), 0, 0, source.width, source.height);
  auto fake = std::make_unique<FakeState>();
  fake->source = std::move(source);
  fake->context = context;
  ArvFakeCamera* sensor = arv_fake_device_get_fake_camera(ARV_FAKE_DEVICE(device.get()));
  arv_fake_camera_set_fill_pattern(sensor, fill_fake_buffer, fake.get());
  // The fake ignores software triggers and fills queued buffers at this rate.
  arv_fake_camera_set_trigger_frequency(sensor, 2000);
  return std::make_unique<GenicamCamera>(std::move(camera), GenicamOptions{"Mono16"}, std::move(context),
                                         std::move(fake));
}

}  // namespace twistbench
