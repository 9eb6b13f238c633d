#include <fmt/core.h>

#include "analysis/tomography/bad_pixels.hpp"
#include "drivers/errors.hpp"
#include "drivers/transport/serial_ports.hpp"
#include "src/cli/announce.hpp"
#include "src/cli/commands.hpp"
#include "src/platform/console.hpp"
#include "src/sweep/linearity.hpp"
#include "src/sweep/photographer.hpp"
#include "src/sweep/plan.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

std::string advice_for(Cause cause, const std::string& role, const DeviceModels& models) {
  switch (cause) {
    case Cause::kNoAccess: return kAdviceOnPermissions;
    case Cause::kInUse: return "end the program that has it: another twistbench, or often the maker's own";
    case Cause::kNotPluggedIn: return "plug the device in, and take its address from the list of serial ports above";
    case Cause::kUnreachable:
      return "check that the instrument is on, its network address and port, and that no other program is connected";
    case Cause::kSilent:
      return "check the cable, the power, the model, and for a serial line the baud rate and any bus_address";
    case Cause::kNotLinear:
      return "switch off the camera's gamma, look-up table and automatic gain, with the maker's program or in your "
             "capture program";
    case Cause::kInBridge: return "see the bridge's own message above; it comes from your program or its library";
    case Cause::kUnknown: break;
  }
  if (role == "camera") return "check the cable and bench.camera, and close any other program that uses the camera";
  std::vector<std::string> names = models.names<MountKind>();
  if (role == "generator") names = models.names<GeneratorKind>();
  if (role == "shutter") names = models.names<ShutterKind>();
  return "check its model and address in the experiment file; the models are " + join(names);
}

std::string serial_port_list() {
  std::string text;
  for (const SerialPortInfo& port : list_serial_ports()) {
    text += fmt::format("  serial://{}  {}{}\n", port.path, port.description,
                        port.usb_serial_number.empty() ? "" : "  usb-serial://" + port.usb_serial_number);
  }
  return text.empty() ? "Serial ports: none\n" : "Serial ports:\n" + printable(text);
}

std::string describe_frame(Polarimeter& polarimeter, const CameraSpec& spec) {
  const double exposure_s =
      spec.exposure_s ? polarimeter.set_exposure(*spec.exposure_s) : polarimeter.camera().exposure();
  CameraFrame frame = polarimeter.capture();
  Image<std::uint16_t> image(frame.width, frame.height);
  image.pixels = std::move(frame.counts);
  const Brightness brightness(image);
  std::string text =
      fmt::format("{}; a frame of {} x {} at {:.4g} ms has {:.0f} to {:.0f} counts", polarimeter.camera().identify(),
                  image.width, image.height, exposure_s * 1e3, brightness.floor, brightness.peak);
  if (const std::string settings = polarimeter.camera().describe_settings(); !settings.empty())
    text += "\n  Its settings: " + settings + ".";
  if (brightness.peak >= inspect_counts(image).saturation.value_or(1e9F)) {
    text += spec.exposure_s ? "\n  It is saturated: shorten bench.camera.exposure_ms, or set it to auto."
                            : "\n  It is saturated, which automatic exposure will mend.";
  } else if (brightness.contrast() < 25) {
    text += "\n  It is nearly dark: is the laser on, the beam unblocked, and the analyser not crossed?";
  }
  return text;
}

}  // namespace

int check_command(const Experiment& experiment, bool simulate) {
  const BenchSetup setup = resolve_bench(experiment.bench_options(), {.simulate = simulate});
  if (!experiment.sweep.voltages.empty()) make_plan(experiment.sweep_request(), setup);
  announce_setup(setup);
  stop_on_signals();
  print_data(serial_port_list());
  Bench bench(setup, ask_on_console);
  int failures = 0;
  const auto examine = [&](const std::string& role, bool simulated, const std::function<std::string()>& greet) {
    std::string verdict;
    try {
      verdict = fmt::format("ok{}: {}", simulated ? " (simulated)" : "", greet());
    } catch (const InstrumentError& error) {
      ++failures;
      verdict =
          fmt::format("FAILED: {}\n  To fix it: {}.", error.what(), advice_for(error.cause(), role, setup.models));
    }
    print_data(printable(fmt::format("{:<10} {}\n", role, verdict)));
  };
  const BenchSpec& spec = setup.spec;
  examine("generator", spec.generator.simulated(), [&] {
    const std::string identity = bench.generator().identify();
    return identity +
           (bench.generator().inspect() ? "\n  Its output is ON, and was left so. A sweep switches it off first." : "");
  });
  for (const auto& [role, mount] :
       {std::pair{"input", &spec.input}, {"waveplate", &spec.waveplate}, {"polarizer", &spec.polarizer}}) {
    if (mount->turns())
      examine(role, mount->simulated(), [&, name = role] { return bench.mounts().at(name).rotator().identify(); });
  }
  if (spec.shutter.given)
    examine("shutter", spec.shutter.simulated(), [&] {
      std::string identity = bench.shutter()->identify();
      // The camera's test needs light.
      bench.shutter()->set_open(true);
      return identity;
    });
  examine("camera", spec.camera.simulated(), [&] {
    const std::string frame = describe_frame(bench.polarimeter(), spec.camera);
    return frame + "\n  " + check_linearity(bench);
  });
  if (failures > 0) throw InstrumentError(fmt::format("{} instrument(s) failed the check", failures));
  return 0;
}

}  // namespace twistbench
