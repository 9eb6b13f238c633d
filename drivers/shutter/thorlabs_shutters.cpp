#include "drivers/shutter/thorlabs_shutters.hpp"

#include <fmt/format.h>

#include "drivers/errors.hpp"
#include "drivers/transport/apt.hpp"

namespace twistbench {

void Sc10::set_open(bool open) {
  constexpr double kBladeS = 0.05;
  // In any other mode, a timer or a trigger moves it.
  if (line_.read("mode") != 1) line_.set("mode", 1);
  line_.dialogue().exchange(open ? "opening" : "closing", [&] {
    // The command toggles, so even a retry asks first.
    if ((line_.ask_number("ens") != 0) != open) line_.ask("ens");
    line_.dialogue().context().clock->sleep(kBladeS);
    if ((line_.ask_number("ens") != 0) == open && (line_.ask_number("closed") == 0) == open) return;
    throw TransientError(line_.ask_number("interlock") != 0 ? "its interlock is tripped"
                                                            : "the blade has not followed");
  });
}

Mff101::Mff101(std::shared_ptr<Transport> transport, int open_position, DriverContext context)
    : open_position_(open_position), dialogue_(std::move(transport), apt::protocol(), std::move(context)) {}

std::string Mff101::identify() {
  const std::string info = dialogue_.identity();
  const std::string model = info.substr(apt::kHeaderBytes + 4, 8);
  const std::string shown = escape_bytes(model.substr(0, model.find('\0')));
  if (!model.starts_with("MFF")) throw InstrumentError(fmt::format("shutter: '{}' is no MFF101", shown));
  return fmt::format("Thorlabs {}, serial number {}", shown, apt::little_endian(info, apt::kHeaderBytes, 4));
}

void Mff101::set_open(bool open) {
  constexpr std::uint16_t kJog = 0x046A;
  constexpr std::uint32_t kPositionAndMotion = 0x3 | 0x2F0;
  constexpr double kLongestFlipS = 4;
  const int position = open ? open_position_ : 3 - open_position_;
  Clock& clock = *dialogue_.context().clock;
  const auto status = [&] {
    dialogue_.send(apt::header(apt::kRequestStatusBits, 1));
    for (const Deadline deadline(dialogue_.context().timeout_s);;) {
      const std::string message = dialogue_.receive(deadline);
      if (apt::little_endian(message, 0, 2) == apt::kRequestStatusBits + 1 && message.size() >= apt::kHeaderBytes + 6)
        return apt::little_endian(message, apt::kHeaderBytes + 2, 4);
    }
  };
  dialogue_.exchange(open ? "opening" : "closing", [&] {
    dialogue_.send(apt::header(kJog, 1, static_cast<char>(position)));
    for (const double start = clock.now(); (status() & kPositionAndMotion) != static_cast<std::uint32_t>(position);
         clock.sleep(0.05)) {
      if (clock.now() - start > kLongestFlipS) throw TransientError("it has not reached its position");
    }
  });
}

}  // namespace twistbench
