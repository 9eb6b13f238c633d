#pragma once

#include <memory>

#include "simulators/instrument.hpp"
#include "simulators/mount_setup.hpp"

namespace twistbench::simulated {

enum class KinesisModel { kK10cr1, kKdc101 };

std::unique_ptr<Instrument> make_kinesis_mount(KinesisModel model, MountSetup setup);

}  // namespace twistbench::simulated
