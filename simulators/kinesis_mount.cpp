#include "simulators/kinesis_mount.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace twistbench::simulated {
namespace {

constexpr double kServoDegreesPerSecond = 20;
constexpr double kCrawlDegreesPerSecond = 0.001;
constexpr double kStepperCountsPerSpeed = 7329109;

std::string bytes_of(std::uint32_t value, int size) {
  std::string bytes;
  for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
  return bytes;
}

std::uint32_t number_at(const std::string& bytes, std::size_t offset, int size) {
  std::uint32_t value = 0;
  for (int i = 0; i < size; ++i)
    value |= static_cast<std::uint32_t>(static_cast<std::uint8_t>(bytes[offset + i])) << (8 * i);
  return value;
}

// Until it is homed, its counter starts from wherever it stood at power-up. A K10CR1 crawls until it is given its
// speeds.
class KinesisMount : public Instrument {
 public:
  KinesisMount(KinesisModel model, MountSetup setup)
      : stepper_(model == KinesisModel::kK10cr1),
        setup_(std::move(setup)),
        origin_deg_(setup_.dice.random().uniform(10, 350)) {
    if (stepper_) setup_.kinesis = {};
    setup_.on_angle(radians(origin_deg_));
  }

  void receive(std::string_view bytes, const Send& send) override {
    pending_ += bytes;
    while (pending_.size() >= 6) {
      const std::size_t size = 6 + ((pending_[4] & 0x80) != 0 ? number_at(pending_, 2, 2) : 0);
      const bool addressed = (pending_[4] & 0x7F) == 0x50 && pending_[5] == 1 && size < 256;
      if (addressed && pending_.size() < size) return;
      if (addressed) {
        idle(send);
        execute(pending_.substr(0, size), send);
      }
      pending_.erase(0, addressed ? size : 1);
    }
  }

  void idle(const Send& send) override {
    if (!moving_) return;
    const double now = setup_.time.now();
    const double reach = degrees_per_second() * (now - std::exchange(updated_, now));
    moving_ = std::abs(target_deg_ - position_deg_) > reach;
    position_deg_ += std::clamp(target_deg_ - position_deg_, -reach, reach);
    setup_.on_angle(radians(origin_deg_ + position_deg_));
    if (moving_) return;
    if (std::exchange(homing_, false)) {
      homed_ = true;
      origin_deg_ = position_deg_ = 0;
      // A K10CR1 sometimes forgets to say so.
      if (!stepper_ || setup_.dice.random().chance(0.5)) send(message(0x0444, ""));
    } else {
      send(message(0x0464, full_status()));
    }
  }

 private:
  std::string message(std::uint16_t id, const std::string& payload) const {
    if (setup_.kinesis.is_tdc001)
      return bytes_of(id, 2) + bytes_of(payload.empty() ? 1 : payload.size(), 2) + bytes_of(0x80, 2) + payload;
    return bytes_of(id, 2) +
           (payload.empty() ? bytes_of(0x50010001, 4) : bytes_of(payload.size(), 2) + "\x81\x50" + payload);
  }

  double degrees_per_second() const {
    if (setup_.faults.crawling) return kCrawlDegreesPerSecond;
    if (!stepper_) return kServoDegreesPerSecond;
    const std::uint32_t speed = homing_ ? number_at(homing_parameters_, 6, 4) : number_at(speed_parameters_, 10, 4);
    return std::max(speed / kStepperCountsPerSpeed, kCrawlDegreesPerSecond);
  }

  std::string info() const {
    std::string info = bytes_of(stepper_ ? 55000001 : 27000001, 4) + (stepper_ ? "K10CR1" : "KDC101");
    if (setup_.kinesis.is_tdc001) info = bytes_of(21970001, 4) + "TDC001";
    info.resize(76);
    info += bytes_of(stepper_ ? 0 : setup_.kinesis.stage_code, 2);
    info.resize(84);
    return info;
  }

  double counts_per_degree() const { return stepper_ ? 409600 / 3.0 : 1919.6418578623391; }
  std::string position() const {
    return bytes_of(1, 2) + bytes_of(static_cast<std::uint32_t>(std::llround(position_deg_ * counts_per_degree())), 4);
  }

  std::uint32_t status_bits() const {
    return (moving_ ? 0x10U : 0) | (homing_ ? 0x200U : 0) | (homed_ ? 0x400U : 0) | (jammed_ ? 0x4000U : 0) |
           (enabled_ ? 0x80000000U : 0);
  }
  std::string full_status() const { return position() + bytes_of(0, 4) + bytes_of(status_bits(), 4); }

  void start(double target_deg, bool homing) {
    if (!enabled_) return;
    jammed_ = setup_.jams();
    moving_ = !jammed_;
    homing_ = homing && moving_;
    target_deg_ = target_deg;
    updated_ = setup_.time.now();
  }

  void execute(const std::string& request, const Send& send) {
    const std::uint32_t id = number_at(request, 0, 2);
    if (id == 0x0005) send(message(0x0006, info()));
    if (id == 0x0413 && request.size() == 20) speed_parameters_ = request.substr(6);
    if (id == 0x0414) send(message(0x0415, speed_parameters_));
    if (id == 0x0440 && request.size() == 20) homing_parameters_ = request.substr(6);
    if (id == 0x0441) send(message(0x0442, homing_parameters_));
    if (id == 0x0210) enabled_ = request[3] == 1;
    if (id == 0x0443) start(-origin_deg_, true);
    if (id == 0x0453 && request.size() == 12)
      start(static_cast<std::int32_t>(number_at(request, 8, 4)) / counts_per_degree(), false);
    if (id == 0x0411) send(message(0x0412, position()));
    if (id == 0x0429) send(message(0x042A, bytes_of(1, 2) + bytes_of(status_bits(), 4)));
    if (id == (stepper_ ? 0x0480U : 0x0490U)) send(message(id + 1, full_status()));
    if (id == 0x0465) {
      moving_ = homing_ = false;
      send(message(0x0466, full_status()));
    }
  }

  bool stepper_;
  MountSetup setup_;
  double origin_deg_;
  std::string pending_;
  std::string speed_parameters_ = bytes_of(1, 2) + std::string(12, '\0');
  std::string homing_parameters_ = speed_parameters_;
  double position_deg_ = 0;
  double target_deg_ = 0;
  double updated_ = 0;
  bool enabled_ = false;
  bool moving_ = false;
  bool homing_ = false;
  bool homed_ = false;
  bool jammed_ = false;
};

}  // namespace

std::unique_ptr<Instrument> make_kinesis_mount(KinesisModel model, MountSetup setup) {
  return std::make_unique<KinesisMount>(model, std::move(setup));
}

}  // namespace twistbench::simulated
