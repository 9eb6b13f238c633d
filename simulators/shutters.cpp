#include "simulators/shutters.hpp"

namespace twistbench::simulated {
namespace {

class Sc10Simulator : public PromptInstrument {
 public:
  explicit Sc10Simulator(ShutterSetup setup) : setup_(std::move(setup)) { setup_.on_change(false); }

 protected:
  std::optional<std::string> handle_command(const std::string& command) override {
    if (command == "id?") return "THORLABS SC10 VERSION 1.07";
    if (command == "mode?") return mode_;
    if (command == "ens?") return is_enabled_ ? "1" : "0";
    if (command == "closed?") return is_open() ? "0" : "1";
    if (command == "interlock?") return "0";
    if (command != "ens" && !command.starts_with("mode=")) return std::nullopt;
    if (command == "ens") {
      is_enabled_ = !is_enabled_;
    } else {
      mode_ = command.substr(5);
    }
    setup_.on_change(is_open());
    return "";
  }

 private:
  bool is_open() const { return is_enabled_ && mode_ == "1"; }

  ShutterSetup setup_;
  std::string mode_ = "3";
  bool is_enabled_ = false;
};

class Mff101Simulator : public Instrument {
 public:
  explicit Mff101Simulator(ShutterSetup setup) : setup_(std::move(setup)), position_(3 - setup_.open_position) {
    setup_.on_change(false);
  }

  void receive(std::string_view bytes, const Send& send) override {
    using namespace std::string_literals;
    constexpr double kFlipS = 0.5;
    for (pending_ += bytes; pending_.size() >= 6; pending_.erase(0, 6)) {
      if (arrival_ && setup_.time.now() >= *arrival_) {
        arrival_.reset();
        setup_.on_change(position_ == setup_.open_position);
        send("\x64\x04\x01\x00\x01\x50"s);
      }
      // Its serial number is 37000001, and it calls itself by an older name.
      if (pending_.starts_with("\x05\x00"s))
        send("\x06\x00\x54\x00\x81\x50\x41\x93\x34\x02MFF002"s + std::string(74, '\0'));
      if (pending_.starts_with("\x29\x04"))
        send("\x2A\x04\x06\x00\x81\x50\x01\x00"s + static_cast<char>(arrival_ ? 0x40 : position_) + "\0\0\x80"s);
      if (pending_.starts_with("\x6A\x04") && pending_[3] != position_) {
        position_ = 3 - position_;
        arrival_ = setup_.time.now() + kFlipS;
      }
    }
  }

 private:
  ShutterSetup setup_;
  int position_;
  std::optional<double> arrival_;
  std::string pending_;
};

}  // namespace

std::unique_ptr<Instrument> make_sc10(ShutterSetup setup) { return std::make_unique<Sc10Simulator>(std::move(setup)); }
std::unique_ptr<Instrument> make_mff101(ShutterSetup setup) {
  return std::make_unique<Mff101Simulator>(std::move(setup));
}

}  // namespace twistbench::simulated
