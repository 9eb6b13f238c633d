#include "simulators/elliptec_bus.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <map>
#include <utility>

namespace twistbench::simulated {
namespace {

constexpr int kPulsesPerTurn = 143360;
enum Status { kOk = 0, kMechanicalTimeout = 2, kBadCommand = 3, kBadValue = 4, kBusy = 9 };

class Ell14 {
 public:
  explicit Ell14(MountSetup setup) : setup_(std::move(setup)) { stand_at(setup_.dice.random().below(kPulsesPerTurn)); }

  void execute(const std::string& request, const Send& send) {
    if (request[0] != setup_.bus_address) return;
    const std::string command = request.substr(1, 2);
    std::uint32_t data = 0;
    const char* end = request.data() + request.size();
    if (request.size() > 3 && std::from_chars(request.data() + 3, end, data, 16).ptr != end) {
      report(kBadValue, send);
    } else if (command == "in") {
      reply(fmt::format("IN0E1140000{}202015010168{:08X}", setup_.bus_address, kPulsesPerTurn), send);
    } else if (command == "gs") {
      report(std::exchange(latched_, kOk), send);
    } else if (command == "gp") {
      report_position(send);
    } else if (command == "gv" || command == "go") {
      reply(command == "gv" ? "GV64" : "HO00000000", send);
    } else if (command == "ho" || command == "ma" || command == "mr") {
      const long long asked = static_cast<std::int32_t>(data) + (command == "mr" ? position_ : 0LL);
      move(command == "ho" ? 0 : asked, command == "ho", send);
    } else {
      report(command == "sv" || command == "us" ? kOk : kBadCommand, send);
    }
  }

 private:
  void reply(const std::string& text, const Send& send) const { send(setup_.bus_address + text + "\r\n"); }
  void report(Status status, const Send& send) const { reply(fmt::format("GS{:02X}", static_cast<int>(status)), send); }
  void report_position(const Send& send) const {
    reply(fmt::format("PO{:08X}", static_cast<std::uint32_t>(position_)), send);
  }

  void stand_at(int pulses) {
    position_ = pulses;
    setup_.on_angle(2 * kPi * pulses / kPulsesPerTurn);
  }

  void move(long long target, bool homing, const Send& send) {
    if (latched_ != kOk || std::abs(target) > 2 * kPulsesPerTurn) {
      report(latched_ != kOk ? latched_ : kBadValue, send);
      return;
    }
    Random& random = setup_.dice.random();
    if (random.chance(setup_.faults.hurried_move) && setup_.time.now() - last_move_end_ < 0.05) target = 0;
    if (random.chance(setup_.faults.busy_reply)) report(kBusy, send);
    const double eighths = std::abs(target - position_) * 8.0 / kPulsesPerTurn;
    setup_.time.sleep(homing ? 1 : 0.2 + 0.08 * eighths);
    last_move_end_ = setup_.time.now();
    if (setup_.jams()) {
      report(latched_ = kMechanicalTimeout, send);
      return;
    }
    stand_at(static_cast<int>(target) + random.below(7) - 3);
    report_position(send);
  }

  MountSetup setup_;
  int position_ = 0;
  Status latched_ = kOk;
  double last_move_end_ = -1e9;
};

// Requests have no terminator: each command fixes the length of its data.
class ElliptecBus : public Instrument {
 public:
  explicit ElliptecBus(std::vector<MountSetup> setups) {
    for (MountSetup& setup : setups) mounts_.emplace_back(std::move(setup));
  }

  void receive(std::string_view bytes, const Send& send) override {
    static const std::map<std::string, std::size_t> data_digits{{"ho", 1}, {"ma", 8}, {"mr", 8},
                                                                {"so", 8}, {"sv", 2}, {"ca", 1}};
    for (const char byte : bytes) {
      request_ = byte == '\r' || byte == '\n' ? "" : request_ + byte;
      if (request_.size() < 3) continue;
      const auto digits = data_digits.find(request_.substr(1, 2));
      if (digits != data_digits.end() && request_.size() < 3 + digits->second) continue;
      const std::string request = std::exchange(request_, "");
      for (Ell14& mount : mounts_) mount.execute(request, send);
    }
  }

 private:
  std::vector<Ell14> mounts_;
  std::string request_;
};

}  // namespace

std::unique_ptr<Instrument> make_elliptec_bus(std::vector<MountSetup> mounts) {
  return std::make_unique<ElliptecBus>(std::move(mounts));
}

}  // namespace twistbench::simulated
