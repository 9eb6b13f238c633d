#pragma once

#include "drivers/polarimeter.hpp"
#include "src/bench/simulated_bench.hpp"

namespace twistbench {

// Returns once the person at the bench has done what was asked.
using AskPerson = std::function<void(const std::string& request)>;

// Stands beside the roles in a list of identities.
inline constexpr const char* kCameraSettings = "camera settings";

// The instruments of one experiment, real or simulated. Creating it starts the simulators and touches nothing real.
class Bench {
 public:
  Bench(const BenchSetup& setup, AskPerson ask, TrafficLog log = {});

  const BenchSetup& setup() const { return setup_; }
  Clock& clock() { return *clock_; }
  bool runs_in_real_time() const;
  // Null if nothing is simulated.
  SimulatedBench* simulation() { return simulation_.get(); }

  // Keeps other twistbenches from the generator and the camera, as their first use would. It touches neither.
  void claim_instruments();

  FunctionGenerator& generator();
  // Null without bench.shutter.
  Shutter* shutter() { return shutter_.get(); }
  // By role, those that turn.
  std::map<std::string, Mount>& mounts() { return mounts_; }
  // Opens the camera on first use.
  Polarimeter& polarimeter();

  // Greets the mounts and the camera, and homes the mounts. Returns their identities by role.
  std::map<std::string, std::string> start_optics();

  void prepare_input(const InputState& input);
  void set_beam_blocked(bool blocked);
  void set_sample_in_place(bool in_place);

 private:
  void claim(const std::string& role, const DeviceSpec& device);
  DriverContext context_for(const std::string& role, const DeviceSpec& device);
  Address address_of(const std::string& role, const DeviceSpec& device) const;
  std::unique_ptr<Rotator> make_rotator(const std::string& role, const MountSpec& spec);
  void add_mount(const std::string& role, const MountSpec& spec, simulated::Optic optic);
  void ask(const std::string& request);
  bool camera_is_real() const { return !setup_.spec.camera.simulated(); }

  const BenchSetup& setup_;
  AskPerson ask_;
  TrafficLog log_;
  std::map<std::string, std::unique_ptr<FileHandle>> claims_;  // by role
  std::unique_ptr<Clock> clock_;
  std::unique_ptr<SimulatedBench> simulation_;
  std::map<std::string, std::shared_ptr<Transport>> wires_;
  std::unique_ptr<FunctionGenerator> generator_;
  std::map<std::string, Mount> mounts_;
  std::unique_ptr<Shutter> shutter_;
  std::unique_ptr<ScratchFolder> scratch_;
  std::unique_ptr<Camera> camera_;
  std::optional<Polarimeter> polarimeter_;
  std::string input_in_place_;
};

// Prints the request and waits for Enter. Throws InputError if there is nobody to press it.
void ask_on_console(const std::string& request);

}  // namespace twistbench
