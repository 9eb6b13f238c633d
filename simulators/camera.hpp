#pragma once

#include <memory>

#include "simulators/faults.hpp"
#include "simulators/instrument.hpp"
#include "simulators/optical_table.hpp"

namespace twistbench::simulated {

struct Shot {
  enum class Fate { kFresh, kStale, kDropped };
  Fate fate = Fate::kFresh;
  std::vector<std::uint16_t> counts;  // for a stale or dropped shot, the frame before
};

// What a camera does to its counts, as its controls stand.
struct Processing {
  double gamma = 1;
  bool lookup_table = false;
  bool auto_gain = false;
  bool mirror_x = false;
  bool big_endian = false;
};

// The sensor behind every simulated camera, with its faults.
class Camera {
 public:
  Camera(OpticalTable& table, const Faults& faults, FaultDice dice) : table_(table), faults_(faults), dice_(dice) {}

  const Sensor& sensor() const { return table_.scene().sensor; }
  Shot shoot(double exposure_s, const Processing& processing = {});
  void set_shutter(bool open) { table_.set_beam_blocked(!open); }

 private:
  OpticalTable& table_;
  Faults faults_;
  FaultDice dice_;
  std::vector<std::uint16_t> last_;
  int frames_ = 0;
};

// Serves frames to a capture program. "FRAME <seconds>" is answered by "<width> <height>" and on the next line the
// counts, two bytes each with the low one first; or by "0 0" if there is no fresh frame. "SHUTTER open" and "SHUTTER
// close" are answered by "OK".
std::unique_ptr<Instrument> make_frame_service(Camera camera);

}  // namespace twistbench::simulated
