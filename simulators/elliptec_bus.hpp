#pragma once

#include <memory>
#include <vector>

#include "simulators/instrument.hpp"
#include "simulators/mount_setup.hpp"

namespace twistbench::simulated {

// One or more ELL14 mounts on one serial line.
std::unique_ptr<Instrument> make_elliptec_bus(std::vector<MountSetup> mounts);

}  // namespace twistbench::simulated
