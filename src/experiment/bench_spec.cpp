#include "src/experiment/bench_spec.hpp"

#include "drivers/errors.hpp"
#include "src/devices/models.hpp"
#include "src/experiment/fields.hpp"
#include "src/limits.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

using namespace fields;

Reader wire_address(std::string& target) {
  return [&target](const YamlNode& node) {
    target = as_text(node);
    try {
      if (target != kSimulatedAddress) Address::parse(target);
    } catch (const SetupError& error) {
      node.refuse(error.what());
    }
  };
}

Reader one_of(std::string& target, const std::vector<std::string>& words) { return choice(target, words, words); }

// A device that names no model gets the usual one, if it is simulated.
template <class Kind>
void check_against_model(const YamlNode& node, DeviceSpec& device, const char* usual_model) {
  const DeviceModels models;
  // A dialect is not known yet, and has no keys of its own.
  const DeviceModel* known = models.find<Kind>(device.model);
  if (known == nullptr) known = models.find<Kind>(usual_model);
  if (known == nullptr) throw std::logic_error("the table of models lacks its usual one");
  const DeviceModel& model = *known;
  for (const YamlNode& key : node.children) {
    const std::vector<std::string> takers = models.names<Kind>(key.key);
    if (!takers.empty() && !model.takes(key.key)) key.refuse("this needs model: " + join(takers, " or "));
  }
  if (node.find("timeout_s") == nullptr) device.timeout_s = model.timeout_s;
  if (model.name == kBridgeModel && device.command.empty())
    node.refuse("a bridge needs command, the program and its arguments as a list");
  if (model.name == kBridgeModel && !device.address.empty() && !device.simulated())
    node.refuse("a bridge has no address; pass it in command");
}

void read_device(const YamlNode& node, DeviceSpec& device, std::vector<Field> table) {
  device.given = true;
  table.insert(table.end(), {{"command", texts(device.command)},
                             {"timeout_s", number(device.timeout_s, {0.001, 600})},
                             {"retries", integer(device.retries, {0, 20})}});
  read_map(node, table);
}

void read_generator(const YamlNode& node, GeneratorSpec& generator) {
  read_device(
      node, generator,
      {{"model", text(generator.model)},
       {"address", wire_address(generator.address)},
       {"channel", integer(generator.channel, {1, 8})},
       {"max_vpp", number(generator.max_vpp, {0.001, 2000})},
       {"amplifier_gain", number(generator.amplifier_gain, {0.001, 1000})},
       {"min_frequency_hz", number(generator.min_frequency_hz, {0.001, 1e6})},
       {"load", choice<StatedLoad>(generator.load, {"high-z", "50"}, {StatedLoad::kHighZ, StatedLoad::kFiftyOhm})}});
  check_against_model<GeneratorKind>(node, generator, "auto");
}

void read_mount(const YamlNode& node, MountSpec& mount, std::vector<Field> table) {
  table.insert(table.begin(), {{"model", one_of(mount.model, DeviceModels().names<MountKind>())},
                               {"address", wire_address(mount.address)},
                               {"bus_address",
                                [&](const YamlNode& digit) {
                                  constexpr std::string_view kDigits = "0123456789ABCDEF";
                                  std::vector<std::string> words;
                                  for (const char word : kDigits) words.emplace_back(1, word);
                                  mount.bus_address = kDigits[index_of_word(digit, words)];
                                }},
                               {"zero_deg", angle(mount.zero)},
                               {"direction", choice<int>(mount.direction, {"1", "+1", "-1"}, {1, 1, -1})},
                               {"angle_deg", angle(mount.fixed_angle)}});
  read_device(node, mount, std::move(table));
  check_against_model<MountKind>(node, mount, kUsualMount);
  for (const char* name : {"zero_deg", "direction"}) {
    if (const YamlNode* key = node.find(name); key != nullptr && !mount.turns()) {
      key->refuse("this optic has no mount; a fixed one is described by angle_deg");
    }
  }
}

void read_camera(const YamlNode& node, CameraSpec& camera) {
  constexpr Range kExposureMs{0.001, 60000};
  read_device(
      node, camera,
      {{"model", one_of(camera.model, DeviceModels().names<CameraKind>())},
       {"address", text(camera.address)},
       {"exposure_ms", number_or_auto(camera.exposure_s, kExposureMs, 1e-3)},
       {"max_exposure_ms", [&](const YamlNode& value) { camera.max_exposure_s = as_number(value, kExposureMs) / 1e3; }},
       {"average", integer(camera.average, {1, 256})},
       {"pixel_format", text(camera.pixel_format)},
       {"size_px",
        [&](const YamlNode& value) {
          constexpr Range kSide{2, kMaxImageSide};
          as_pair(value, kSide, "[width, height]");
          camera.size = {static_cast<int>(as_integer(value.children[0], kSide)),
                         static_cast<int>(as_integer(value.children[1], kSide))};
        }},

       {"file_type", one_of(camera.file_type, {"tif", "tiff", "png", "bmp", "pgm", "npy", "txt", "csv"})},
       {"mosaic_deg", [&](const YamlNode& value) { camera.mosaic = read_mosaic(value); }}});
  check_against_model<CameraKind>(node, camera, kUsualCamera);
}

void read_shutter(const YamlNode& node, ShutterSpec& shutter) {
  read_device(node, shutter,
              {{"model", one_of(shutter.model, DeviceModels().names<ShutterKind>())},
               {"address", wire_address(shutter.address)},
               {"open_position", integer(shutter.open_position, {1, 2})}});
  require_keys(node, {"model"});
  check_against_model<ShutterKind>(node, shutter, kBridgeModel);
}

// A bridge's script may lie beside the experiment file, wherever the program is started.
void find_beside(const fs::path& folder, DeviceSpec& device) {
  for (std::string& argument : device.command) {
    std::error_code error;
    const bool is_file = fs::path(argument).has_extension() && fs::is_regular_file(folder / argument, error);
    if (device.model == kBridgeModel && is_file) argument = fs::absolute(folder / argument).string();
  }
}

void read_dark(const YamlNode& node, DarkSpec& dark, const fs::path& folder) {
  read_map(node, {{"close_shutter", texts(dark.close_shutter)},
                  {"open_shutter", texts(dark.open_shutter)},
                  {"file", [&](const YamlNode& value) { dark.stored_file = folder / as_path(value); }},
                  {"exposure_ms",
                   [&](const YamlNode& value) { dark.stored_exposure_s = as_number(value, {0.001, 60000}) / 1e3; }}});
  const bool shutter = !dark.close_shutter.empty();
  const bool stored = !dark.stored_file.empty();
  if (shutter == dark.open_shutter.empty() || stored != (dark.stored_exposure_s > 0) || (shutter && stored)) {
    node.refuse("expected either close_shutter and open_shutter, or file and exposure_ms");
  }
}

}  // namespace

MosaicAngles read_mosaic(const YamlNode& node) {
  constexpr std::string_view kForm = "two rows of two angles, such as [[90, 45], [135, 0]]";
  if (!node.is_list() || node.children.size() != 2) node.expected(kForm);
  const auto [top_left, top_right] = as_pair(node.children[0], kAnyAngleDeg, kForm);
  const auto [bottom_left, bottom_right] = as_pair(node.children[1], kAnyAngleDeg, kForm);
  return {radians(top_left), radians(top_right), radians(bottom_left), radians(bottom_right)};
}

void read_bench(const YamlNode& node, const fs::path& folder, BenchSpec& bench) {
  using simulated::InputOptic;
  const std::vector<Field> input_keys{
      {"optic", choice<InputOptic>(bench.input.optic, {"half-wave", "quarter-wave", "polarizer"},
                                   {InputOptic::kHalfWave, InputOptic::kQuarterWave, InputOptic::kPolarizer})}};
  const std::vector<Field> waveplate_keys{
      {"retardance_deg", angle(bench.waveplate.retardance, {10, 170})},
      {"angles_deg", [&](const YamlNode& value) { bench.waveplate.angles = as_angles(value); }}};
  read_map(node, {{"generator", [&](const YamlNode& value) { read_generator(value, bench.generator); }},
                  {"input", [&](const YamlNode& value) { read_mount(value, bench.input, input_keys); }},
                  {"waveplate", [&](const YamlNode& value) { read_mount(value, bench.waveplate, waveplate_keys); }},
                  {"polarizer", [&](const YamlNode& value) { read_mount(value, bench.polarizer, {}); }},
                  {"camera", [&](const YamlNode& value) { read_camera(value, bench.camera); }},
                  {"shutter", [&](const YamlNode& value) { read_shutter(value, bench.shutter); }},
                  {"dark", [&](const YamlNode& value) { read_dark(value, bench.dark, folder); }},
                  {"calibration", [&](const YamlNode& value) {
                     if (value.is_map()) {
                       bench.calibration.in_place = value;
                     } else {
                       bench.calibration = {folder / as_path(value), true, {}};
                     }
                   }}});
  if (bench.shutter.given && node.find("dark") != nullptr) node.refuse("expected shutter or dark, not both");
  for (DeviceSpec* device : std::initializer_list<DeviceSpec*>{&bench.generator, &bench.input, &bench.waveplate,
                                                               &bench.polarizer, &bench.camera, &bench.shutter})
    find_beside(folder, *device);
}

}  // namespace twistbench
