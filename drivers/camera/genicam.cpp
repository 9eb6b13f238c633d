#include "drivers/camera/genicam.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "drivers/camera/aravis.hpp"
#include "drivers/camera/byte_order.hpp"
#include "drivers/camera/genicam_features.hpp"
#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {
namespace {

using aravis::checked;
using aravis::Owned;
using aravis::wall_clock_ns;

std::string text_or_empty(const char* text) { return text != nullptr ? escape_bytes(text) : ""; }

class AravisFeatures : public GenicamFeatures {
 public:
  explicit AravisFeatures(ArvCamera* camera) : device_(arv_camera_get_device(camera)) {}

  std::optional<std::string> get(const std::string& name) override {
    ArvGcFeatureNode* node = find(name);
    if (node == nullptr || arv_gc_feature_node_get_actual_access_mode(node) == ARV_GC_ACCESS_MODE_WO)
      return std::nullopt;
    try {
      if (!ARV_IS_GC_ENUMERATION(node) && !ARV_IS_GC_INTEGER(node) && ARV_IS_GC_FLOAT(node))
        return fmt::format("{}", checked(name.c_str(), arv_gc_float_get_value, ARV_GC_FLOAT(node)));
      return text_or_empty(checked(name.c_str(), arv_gc_feature_node_get_value_as_string, node));
    } catch (const TransientError&) {
      // The feature is only disabled, unless the link is at fault and this throws too.
      checked("reading the frame's width", arv_device_get_integer_feature_value, device_, "Width");
      return std::nullopt;
    }
  }

  void set(const std::string& name, const std::string& value) override {
    if (ArvGcFeatureNode* node = find(name)) arv_gc_feature_node_set_value_from_string(node, value.c_str(), nullptr);
  }

  std::vector<std::string> choices(const std::string& name) override {
    if (!ARV_IS_GC_ENUMERATION(find(name))) return {};
    guint count = 0;
    const char** names =
        checked("listing a feature's values", arv_device_dup_available_enumeration_feature_values_as_strings, device_,
                name.c_str(), &count);
    std::vector<std::string> offered(names, names + count);
    g_free(static_cast<void*>(names));
    return offered;
  }

  std::optional<std::string> minimum(const std::string& name) override {
    ArvGcFeatureNode* node = find(name);
    if (!ARV_IS_GC_FLOAT(node)) return std::nullopt;
    return fmt::format("{}", arv_gc_float_get_min(ARV_GC_FLOAT(node), nullptr));
  }

 private:
  ArvGcFeatureNode* find(const std::string& name) const {
    const bool usable = arv_device_is_feature_implemented(device_, name.c_str(), nullptr) &&
                        arv_device_is_feature_available(device_, name.c_str(), nullptr);
    return usable ? ARV_GC_FEATURE_NODE(arv_device_get_feature(device_, name.c_str())) : nullptr;
  }

  ArvDevice* device_;
};

// One buffer circulates, and it is queued only for the length of a capture, so no old frame can be waiting.
class GenicamCamera : public Camera {
 public:
  GenicamCamera(Owned<ArvCamera> camera, const GenicamOptions& options, DriverContext context,
                std::shared_ptr<void> fake)
      : fake_(std::move(fake)),
        camera_(std::move(camera)),
        context_(std::move(context)),
        features_(camera_.get()),
        borrowed_(features_, context_),
        byte_order_(features_.get("pgrPixelBigEndian") == "true" || features_.get("GevSCPSBigEndian") == "true") {
    borrowed_.remember("PixelFormat");
    choose_format(options.pixel_format);
    make_counts_plain(features_, borrowed_);
    if (options.is_mosaic) show_mosaic_as_built(features_, borrowed_, context_);
    for (const char* name : {"ExposureTime", "ExposureTimeAbs"}) borrowed_.remember(name);
    remember_triggers(features_, borrowed_);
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

  std::string describe_settings() override { return describe_features(borrowed_); }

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
    const std::vector<std::string> offered = features_.choices("PixelFormat");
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
    CameraFrame frame = copy_frame(buffer);
    if (bits_ == 16) byte_order_.put_right(frame);
    return frame;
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

  std::shared_ptr<void> fake_;
  Owned<ArvCamera> camera_;
  Owned<ArvStream> stream_;
  Owned<ArvBuffer> idle_buffer_;
  DriverContext context_;
  AravisFeatures features_;
  BorrowedControls borrowed_;
  ByteOrder byte_order_;
  std::string format_;
  int bits_ = 8;
  unsigned stored_bits_ = 8;
  double shortest_us_ = 0;
  double longest_us_ = 0;
  double exposure_s_ = 0;
};

}  // namespace

bool built_with_aravis() { return true; }

std::unique_ptr<Camera> open_genicam(const std::string& id, const GenicamOptions& options, DriverContext context) {
  // Aravis answers an empty id by searching the network for any camera.
  if (id.empty()) throw SetupError("bench.camera.address must name the camera");
  Owned<ArvCamera> camera(checked("opening", arv_camera_new, id.c_str()));
  return aravis::drive(std::move(camera), options, std::move(context));
}

std::unique_ptr<Camera> aravis::drive(Owned<ArvCamera> camera, const GenicamOptions& options, DriverContext context,
                                      std::shared_ptr<void> fake) {
  return std::make_unique<GenicamCamera>(std::move(camera), options, std::move(context), std::move(fake));
}

}  // namespace twistbench
