#pragma once

#include "drivers/transport/transport.hpp"

namespace twistbench {

inline constexpr SerialSettings kPrologixSerial{115200, 1, false};
inline constexpr int kPrologixPort = 1234;

// A SCPI instrument on the GPIB bus of a Prologix adapter.
std::shared_ptr<Transport> make_prologix_transport(std::shared_ptr<Transport> adapter, int gpib_address);

}  // namespace twistbench
