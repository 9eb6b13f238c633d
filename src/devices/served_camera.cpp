#include "src/devices/served_camera.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "drivers/errors.hpp"
#include "drivers/transport/transport.hpp"
#include "src/images/tiff_writer.hpp"

namespace twistbench {
namespace {

// One request, and its reply of a line and perhaps more bytes.
class Request {
 public:
  Request(const std::string& address, const std::string& line, double timeout_s)
      : wire_(make_transport(Address::parse(address), {})), deadline_(timeout_s) {
    wire_->open(deadline_);
    wire_->write(line + "\n", deadline_);
  }

  std::string take_line() {
    while (received_.find('\n') == std::string::npos) receive();
    return take_bytes(received_.find('\n') + 1);
  }

  std::string take_bytes(std::size_t count) {
    while (received_.size() < count) receive();
    std::string bytes = received_.substr(0, count);
    received_.erase(0, count);
    return bytes;
  }

 private:
  void receive() {
    if (deadline_.passed()) throw InstrumentError("camera: no reply came in time");
    received_ += wire_->read_some(deadline_);
  }

  std::shared_ptr<Transport> wire_;
  Deadline deadline_;
  std::string received_;
};

constexpr double kPatienceS = 20;

}  // namespace

void save_simulated_frame(const std::string& address, double exposure_s, const fs::path& file) {
  Request request(address, fmt::format("FRAME {}", exposure_s), exposure_s + kPatienceS);
  int width = 0;
  int height = 0;
  std::istringstream(request.take_line()) >> width >> height;
  if (std::min(width, height) < 1 || std::max(width, height) > 4096)
    throw InstrumentError("camera: it has no fresh frame");
  Image<std::uint16_t> image(width, height);
  const std::string bytes = request.take_bytes(2 * image.pixels.size());
  for (std::size_t i = 0; i < image.pixels.size(); ++i) {
    image.pixels[i] = static_cast<std::uint8_t>(bytes[2 * i]) | static_cast<std::uint8_t>(bytes[2 * i + 1]) << 8;
  }
  write_tiff(file, std::span<const Image<std::uint16_t>>(&image, 1), "twistbench frame, simulated",
             Durability::kCached);
}

void set_simulated_shutter(const std::string& address, bool open) {
  if (Request(address, open ? "SHUTTER open" : "SHUTTER close", kPatienceS).take_line() != "OK\n")
    throw InstrumentError(address + " is no simulated camera");
}

}  // namespace twistbench
