#include "src/runs/run_records.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "src/limits.hpp"
#include "src/text/json.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

double number_in(const Json& value, const char* name, double low, double high) {
  if (!value.is_number() || !(value.get<double>() >= low && value.get<double>() <= high)) {
    throw InputError(fmt::format("{}: expected a number from {} to {}", name, low, high));
  }
  return value.get<double>();
}

double number(const Json& record, const char* key, double low, double high) {
  return number_in(record.at(key), key, low, high);
}

int count(const Json& record, const char* key, double high) { return static_cast<int>(number(record, key, 1, high)); }

double angle(const Json& record, const char* key) { return radians(number(record, key, -1e4, 1e4)); }

std::optional<double> optional_number(const Json& record, const char* key) {
  return record.at(key).is_null() ? std::nullopt : std::optional(number(record, key, -1e12, 1e12));
}

std::string path_inside_run(const Json& record, const char* key) {
  std::string path = record.at(key).get<std::string>();
  if (path.empty() || path.starts_with('/') || path.find("..") != std::string::npos ||
      path.find_first_of(":\\") != std::string::npos) {
    throw InputError(fmt::format("{}: expected a path inside the run", key));
  }
  return path;
}

Json calibration_json(const Calibration& calibration) {
  return {{"source", calibration.source},
          {"date", calibration.date},
          {"mounting", calibration.mounting},
          {"simulated", calibration.simulated},
          {"wavelength_nm", or_null(calibration.wavelength_nm)},
          {"waveplate_zero_deg", degrees(calibration.waveplate_zero)},
          {"retardance_deg", degrees(calibration.retardance)},
          {"polarizer_zero_deg", calibration.polarizer_zero ? Json(degrees(*calibration.polarizer_zero)) : Json()}};
}

Calibration parse_calibration(const Json& record) {
  const bool has_polarizer = !record.at("polarizer_zero_deg").is_null();
  return {record.at("simulated").get<bool>(),
          angle(record, "waveplate_zero_deg"),
          angle(record, "retardance_deg"),
          has_polarizer ? std::optional(angle(record, "polarizer_zero_deg")) : std::nullopt,
          optional_number(record, "wavelength_nm"),
          record.at("mounting"),
          record.at("date"),
          {},
          record.at("source")};
}

// A header without the key `calibration` has the values in its fingerprint.
std::optional<Calibration> calibration_in(const RunHeader& header) {
  const auto& fingerprint = header.fingerprint;
  const auto entry = fingerprint.find("the calibration");
  if (entry == fingerprint.end()) return std::nullopt;
  std::vector<double> angles;
  for (const std::string_view word : split(entry->second, ' ')) {
    if (const auto value = parse_number(word.substr(0, word.find("°")))) angles.push_back(radians(*value));
  }
  if (angles.size() != 3) throw InputError("fingerprint: the calibration is damaged");
  return Calibration{
      header.has_simulated_camera(), angles[0], angles[1], angles[2], {}, {}, {}, {}, "the run's record"};
}

template <class Read>
auto read_record(const std::string& text, const std::string& file_name, Read read) {
  const auto limit_depth = [](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
    if (depth > kMaxYamlDepth) throw InputError("nested too deeply");
    return true;
  };
  try {
    return read(Json::parse(text, limit_depth));
  } catch (const Json::exception& error) {
    throw InputError(fmt::format("{}: the record is truncated or damaged ({})", file_name, error.what()));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file_name, error.what()));
  }
}

}  // namespace

bool RunHeader::has_simulated_camera() const {
  const auto devices = fingerprint.find(kSimulatedDevicesKey);
  return devices != fingerprint.end() && devices->second.ends_with('1');
}

std::string RunHeader::why_it_stopped() const {
  const bool has_stopped = !sittings.empty() && sittings.back().outcome.starts_with(kEndedEarly);
  return has_stopped ? sittings.back().outcome.substr(kEndedEarly.size()) : "";
}

std::string to_json(const RunHeader& header) {
  Json sittings = Json::array();
  for (const Sitting& sitting : header.sittings) {
    sittings.push_back({{"started", sitting.started},
                        {"program", sitting.program},
                        {"instruments", sitting.instruments},
                        {"notes", sitting.notes},
                        {"temperature_c", or_null(sitting.temperature_c)},
                        {"outcome", sitting.outcome}});
  }
  std::optional<MosaicAngles> mosaic_deg = header.mosaic;
  if (mosaic_deg) std::ranges::transform(*mosaic_deg, mosaic_deg->begin(), degrees);
  return dump_json({{"format", "twistbench-run"},
                    {"version", kRunFormatVersion},
                    {"simulated", header.simulated},
                    {"points", header.points},
                    {"visits", header.visits},
                    {"frames_per_point", header.frames_per_point},
                    {"mosaic_deg", or_null(mosaic_deg)},
                    {"calibration", header.calibration ? calibration_json(*header.calibration) : Json()},
                    {"simulated_sample", header.simulated_sample},
                    {"sittings", sittings},
                    {"fingerprint", header.fingerprint}});
}

RunHeader parse_run_header(const std::string& json, const std::string& file_name) {
  return read_record(json, file_name, [](const Json& record) {
    if (record.at("format") != "twistbench-run") throw InputError("this is not the header of a twistbench run");
    if (record.at("version") != kRunFormatVersion) {
      throw InputError(fmt::format("the run has format version {}, and this twistbench reads version {}",
                                   dump_json(record.at("version"), -1), kRunFormatVersion));
    }
    RunHeader header;
    header.simulated = record.at("simulated").get<bool>();
    header.points = count(record, "points", kMaxPoints);
    header.visits = count(record, "visits", kMaxPoints * kMaxSettings);
    header.frames_per_point = count(record, "frames_per_point", kMaxSettings);
    if (const Json& mosaic = record.at("mosaic_deg"); !mosaic.is_null()) {
      header.mosaic.emplace();
      for (std::size_t i = 0; i < 4; ++i)
        (*header.mosaic)[i] = radians(number_in(mosaic.at(i), "mosaic_deg", -720, 720));
    }
    record.at("fingerprint").get_to(header.fingerprint);
    const Json calibration = record.value("calibration", Json());
    header.calibration = calibration.is_null() ? calibration_in(header) : parse_calibration(calibration);
    header.simulated_sample = record.value("simulated_sample", "");
    for (const Json& sitting : record.at("sittings")) {
      header.sittings.push_back({sitting.at("started"), sitting.at("program"), sitting.at("instruments"),
                                 sitting.at("notes"), optional_number(sitting, "temperature_c"),
                                 sitting.at("outcome")});
    }
    return header;
  });
}

std::string to_json(const VisitRecord& visit) {
  Json frames = Json::array();
  for (const FrameRecord& frame : visit.frames) {
    frames.push_back({{"setting", frame.setting},
                      {"file", frame.file},
                      {"dark", frame.dark},
                      {"waveplate_deg", degrees(frame.waveplate)},
                      {"polarizer_deg", degrees(frame.polarizer)},
                      {"retardance_deg", degrees(frame.retardance)},
                      {"exposure_ms", frame.exposure_s * 1e3},
                      {"saturation_counts", or_null(frame.saturation)}});
  }
  return dump_json({{"visit", visit.visit},
                    {"point", visit.point},
                    {"finished", visit.finished},
                    {"input", visit.input.label},
                    {"planned_vpp", visit.planned_vpp},
                    {"vpp", visit.voltage.vpp.volts},
                    {"vrms", visit.voltage.vrms.volts},
                    {"output_on", visit.output_on},
                    {"offset_v", visit.offset_v},
                    {"frequency_hz", visit.frequency_hz},
                    {"simulated_clock_s", or_null(visit.simulated_clock_s)},
                    {"settle_s", visit.settling.seconds},
                    {"settle_timed_out", visit.settling.timed_out},
                    {"frames", frames}});
}

VisitRecord parse_visit(const std::string& json, const std::string& file_name) {
  return read_record(json, file_name, [](const Json& record) {
    const std::optional<InputState> input = parse_input_state(record.at("input").get<std::string>());
    if (!input) throw InputError("input: expected a polarization state");
    VisitRecord visit;
    visit.visit = count(record, "visit", kMaxPoints * kMaxSettings);
    visit.point = count(record, "point", kMaxPoints);
    visit.finished = record.at("finished");
    visit.input = *input;
    if (record.contains("simulated_clock_s")) visit.simulated_clock_s = optional_number(record, "simulated_clock_s");
    visit.planned_vpp = number(record, "planned_vpp", 0, 1e4);
    visit.voltage = {{number(record, "vpp", 0, 1e4)}, {number(record, "vrms", 0, 1e4)}};
    visit.output_on = record.at("output_on").get<bool>();
    visit.offset_v = number(record, "offset_v", -1e4, 1e4);
    visit.frequency_hz = number(record, "frequency_hz", 0, 1e12);
    visit.settling = {number(record, "settle_s", 0, 1e12), record.at("settle_timed_out").get<bool>()};
    for (const Json& frame : record.at("frames")) {
      visit.frames.push_back({frame.at("setting"), path_inside_run(frame, "file"), path_inside_run(frame, "dark"),
                              angle(frame, "waveplate_deg"), angle(frame, "polarizer_deg"),
                              angle(frame, "retardance_deg"), number(frame, "exposure_ms", 1e-6, 1e9) / 1e3,
                              optional_number(frame, "saturation_counts")});
    }
    return visit;
  });
}

}  // namespace twistbench
