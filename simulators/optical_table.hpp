#pragma once

#include <mutex>

#include "analysis/model/sample.hpp"
#include "simulators/bench_time.hpp"
#include "simulators/renderer.hpp"

namespace twistbench::simulated {

enum class Optic { kInput, kWaveplate, kPolarizer };

// At a generator's terminals, into an open circuit.
struct Drive {
  double vpp = 0;
  double vrms = 0;  // of the alternating part
  double dc_v = 0;
  double frequency_hz = 0;
};

// The one world that all simulated instruments act on. It learns of voltages and angles only from them.
// Any thread may call it.
class OpticalTable {
 public:
  OpticalTable(Scene scene, BenchTime time);

  const Scene& scene() const { return scene_; }
  const BenchTime& time() const { return time_; }

  void set_drive(const Drive& drive);
  void set_mount_angle(Optic optic, double angle);
  void set_source_state(const Stokes& state);
  void set_beam_blocked(bool blocked);
  void set_laser_on(bool on);
  void set_sample_in_place(bool in_place);
  // In pixels, to the right and down. `scene` goes on telling where it started.
  void move_plate(std::array<double, 2> by);

  // Takes as long as the exposure.
  std::vector<std::uint16_t> expose(double exposure_s);

  // Every drive that the cell has seen, after the amplifier.
  std::vector<Drive> drive_history() const;

 private:
  double relaxed_vrms() const;
  double optic_angle(Optic optic) const;
  std::array<double, 4> light_on_sample() const;
  const std::vector<Stokes>& sample_outputs(const Stokes& input);
  Stokes analysed_state(int mosaic_place) const;

  Scene scene_;
  BenchTime time_;
  mutable std::mutex mutex_;
  Renderer renderer_;
  double start_time_;
  std::vector<Drive> history_;
  double target_vrms_ = 0;
  double vrms_at_step_ = 0;
  double step_time_ = 0;
  std::array<double, 3> mount_angles_{};
  Stokes source_{1, 0, 0};
  bool blocked_ = false;
  bool laser_on_ = true;
  bool sample_in_place_ = true;
  std::vector<Stokes> outputs_;  // of each of the renderer's sectors
  std::optional<Conditions> conditions_of_outputs_;
};

}  // namespace twistbench::simulated
