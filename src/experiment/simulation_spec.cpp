#include "src/experiment/simulation_spec.hpp"

#include <algorithm>

#include "src/experiment/fields.hpp"
#include "src/experiment/input_state.hpp"

namespace twistbench {
namespace {

using namespace fields;

constexpr Range kOnTheTable{-10000, 10000};

Reader camera(SimulationSpec& simulation) {
  simulated::Sensor& sensor = simulation.sensor;
  simulated::Processing& left_as = simulation.camera_left_as;
  return section({{"size_px",
                   [&](const YamlNode& node) {
                     as_pair(node, {32, 4096}, "[width, height]");
                     sensor.width = as_integer(node.children[0], {32, 4096});
                     sensor.height = as_integer(node.children[1], {32, 4096});
                     simulation.sensor_size_given = true;
                   }},
                  {"bits", integer(sensor.bits, {8, 16})},
                  {"dark_counts", number(sensor.dark_counts, {0, 65535})},
                  {"read_noise_counts", number(sensor.read_noise_counts, {0, 1000})},
                  {"electrons_per_count", number(sensor.electrons_per_count, {0.001, 1e6})},
                  {"hot_pixels", integer(sensor.hot_pixels, {0, 10000})},
                  {"noise", flag(sensor.noise)},
                  {"pixel_um", number(sensor.pixel_um, kPixelUm)},
                  {"response_exponent", number(sensor.response_exponent, {0.1, 10})},
                  {"gamma", number(left_as.gamma, {0.1, 10})},
                  {"lookup_table", flag(left_as.lookup_table)},
                  {"auto_gain", flag(left_as.auto_gain)},
                  {"mirror_x", flag(left_as.mirror_x)},
                  {"big_endian", flag(left_as.big_endian)},
                  {"aravis", flag(simulation.through_aravis)}});
}

Reader beam(simulated::Beam& target) {
  const auto position = [](auto& place) {
    return [&place](const YamlNode& node) { place = as_pair(node, kOnTheTable, "[column, row]"); };
  };
  return section({{"plate_center_px", position(target.plate_center)},
                  {"offset_px", position(target.offset)},
                  {"waist_px", number(target.waist, {1, 1e5})},
                  {"peak_counts", number(target.peak_counts, {0, 1e8})},
                  {"blur_px", number(target.blur, {0, 100})},
                  {"wedge_shift_px", number(target.wedge_shift, {0, 100})},
                  {"flicker", number(target.flicker, {0, 0.5})},
                  {"drift_per_hour", number(target.drift_per_hour, {-10, 10})},
                  {"fringes", number(target.fringes, {0, 1})},
                  {"dust", integer(target.dust, {0, 10000})},
                  {"dop", [&target](const YamlNode& node) {
                     target.dop = node.is_list() ? as_pair(node, kChance, "[left, right]")
                                                 : std::array{as_number(node, kChance), as_number(node, kChance)};
                   }}});
}

Reader modes(std::set<std::string>& target) {
  return [&target](const YamlNode& node) {
    const std::vector<std::string> names = simulated::mode_names();
    if (node.is_list() && node.children.empty()) return;
    for (const YamlNode* item : as_items(node)) target.insert(names[index_of_word(*item, names)]);
  };
}

Reader generator(SimulationSpec& simulation) {
  simulated::GeneratorQuirks& quirks = simulation.generator_quirks;
  simulated::Channel& left_as = simulation.generator_left_as;
  return section({{"model", text(simulation.generator_model)},
                  {"link", choice<simulated::Wire>(simulation.generator_adapter, {"prologix-ethernet", "prologix-usb"},
                                                   {simulated::Wire::kTcp, simulated::Wire::kSerial})},
                  {"old_firmware", flag(quirks.old_firmware)},
                  {"sloppy_replies", flag(quirks.sloppy_replies)},
                  {"output", flag(left_as.on)},
                  {"modes", modes(left_as.modes)},
                  {"stuck_modes", modes(quirks.stuck_modes)},
                  {"silent_modes", modes(quirks.silent_modes)},
                  {"other_output", flag(quirks.other_output_on)},
                  {"terse_replies", flag(quirks.terse_replies)},
                  {"busy_s", number(quirks.busy_s, {0, 10})},
                  {"waveform", choice<std::string>(left_as.shape, {"sine", "square", "ramp", "dc", "noise"},
                                                   {"SIN", "SQU", "RAMP", "DC", "NOIS"})},
                  {"frequency_hz", number(left_as.frequency_hz, {0.01, 1e6})},
                  {"vpp", number(left_as.vpp, {0.1, 20})},
                  {"offset_v", number(left_as.offset_v, {-10, 10})},
                  {"duty_percent", number(left_as.duty_percent, {20, 80})},
                  {"load", choice<std::optional<double>>(left_as.load_ohm, {"high-z", "50"}, {std::nullopt, 50})},
                  {"unit", choice<std::string>(left_as.unit, {"vpp", "vrms"}, {"VPP", "VRMS"})}});
}

Reader faults(simulated::Faults& target) {
  constexpr Range kCount{0, 1e9};
  return section({{"late_reply", number(target.late_reply, kChance)},
                  {"lost_reply", number(target.lost_reply, kChance)},
                  {"split_reply", number(target.split_reply, kChance)},
                  {"garbled_reply", number(target.garbled_reply, kChance)},
                  {"dropped_link", number(target.dropped_link, kChance)},
                  {"stale_frame", number(target.stale_frame, kChance)},
                  {"dropped_frame", number(target.dropped_frame, kChance)},
                  {"busy_reply", number(target.busy_reply, kChance)},
                  {"hurried_move", number(target.hurried_move, kChance)},
                  {"stuck_move", number(target.stuck_move, kChance)},
                  {"spacing", integer(target.spacing, kCount)},
                  {"late_by_s", number(target.late_by_s, {0, 600})},
                  {"clip_vpp", number(target.clip_vpp, {0.2, 20})},
                  {"frozen_after_frames", integer(target.frozen_after_frames, kCount)},
                  {"dark_after_frames", integer(target.dark_after_frames, kCount)},
                  {"dark_for_frames", integer(target.dark_for_frames, kCount)},
                  {"crawling", flag(target.crawling)},
                  {"stuck_after_moves", integer(target.stuck_after_moves, kCount)},
                  {"dead_after_replies", integer(target.dead_after_replies, kCount)}});
}

}  // namespace

void follow_given_geometry(const GeometryOptions& given, SimulationSpec& simulation) {
  if (!simulation.sensor.pixel_um) simulation.sensor.pixel_um = given.pixel_um;
  if (!given.center || simulation.beam.plate_center) return;
  simulation.beam.plate_center = {given.center->x, given.center->y};
  const double reach = given.radii ? (*given.radii)[1] + 8 : 110;
  if (simulation.sensor_size_given) return;
  simulated::Sensor& sensor = simulation.sensor;
  sensor.width = static_cast<int>(std::clamp<double>(given.center->x + reach, sensor.width, 4096));
  sensor.height = static_cast<int>(std::clamp<double>(given.center->y + reach, sensor.height, 4096));
  if (!simulation.beam.waist) simulation.beam.waist = 0.9 * reach;
}

void read_simulation(const YamlNode& node, SimulationSpec& simulation, NamedFiles& files) {
  read_map(node, {{"seed", integer(simulation.seed, {0, 9e15})},
                  {"cell",
                   [&](const YamlNode& value) {
                     read_cell(value, simulation.cell, files);
                     for (const YamlNode& key : value.children)
                       simulation.departures.push_back(key.key + (key.is_scalar() ? ": " + key.text : ""));
                   }},
                  {"real_time", flag(simulation.real_time)},
                  {"relaxation", flag(simulation.relaxes)},
                  {"input", [&](const YamlNode& value) { simulation.input = read_input(value).vector; }},
                  {"camera", camera(simulation)},
                  {"beam", beam(simulation.beam)},
                  {"waveplate", section({{"zero_error_deg", angle(simulation.waveplate_zero_error)},
                                         {"retardance_deg", angle(simulation.retardance, {0, 360})}})},
                  {"polarizer", section({{"zero_error_deg", angle(simulation.polarizer_zero_error)}})},
                  {"generator", generator(simulation)},
                  {"kdc101", section({{"stage_code", integer(simulation.kinesis.stage_code, {0, 65535})},
                                      {"tdc001", flag(simulation.kinesis.is_tdc001)}})},
                  {"faults", faults(simulation.faults)}});
}

}  // namespace twistbench
