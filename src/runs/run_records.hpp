#pragma once

#include <map>

#include "src/experiment/calibration_file.hpp"
#include "src/experiment/input_state.hpp"

// The JSON records of a run folder. docs/formats.md describes them. Angles are radians here and degrees there.
namespace twistbench {

inline constexpr int kRunFormatVersion = 1;

// One process's stretch of work on a run: the first, or a resumption.
struct Sitting {
  std::string started;
  std::string program;
  std::map<std::string, std::string> instruments;  // role to identity
  std::string notes;
  std::optional<double> temperature_c;
  std::string outcome;  // empty while it lasts, and after a crash
};

// Starts the outcome of a sitting that did not finish. The reason follows.
inline constexpr std::string_view kEndedEarly = "ended early: ";

// A key of the fingerprint. Its value has a digit each for the generator, input, waveplate, polarizer and camera.
inline constexpr const char* kSimulatedDevicesKey = "which devices are simulated";

struct RunHeader {
  bool simulated = false;
  int points = 0;
  int visits = 0;
  int frames_per_point = 0;
  std::optional<MosaicAngles> mosaic;
  std::map<std::string, std::string> fingerprint;  // the settings that a resumption is held against
  std::vector<Sitting> sittings;
  std::optional<Calibration> calibration{};
  std::string simulated_sample{};  // in a sentence

  bool has_simulated_camera() const;
  // Empty unless the last sitting ended early, and could still say so.
  std::string why_it_stopped() const;
};

struct FrameRecord {
  std::string setting;
  std::string file;  // relative to the run, as is the dark
  std::string dark;
  double waveplate = 0;
  double polarizer = 0;
  double retardance = 0;
  double exposure_s = 0;
  std::optional<double> saturation;
};

// One stay at a voltage. With motorised optics it is a whole point; with manual ones a point takes several.
struct VisitRecord {
  int visit = 0;  // from 1, as is the point
  int point = 0;
  std::string finished;
  InputState input;
  double planned_vpp = 0;
  Voltage voltage;  // at the cell, as read back
  bool output_on = false;
  double offset_v = 0;
  double frequency_hz = 0;
  SettleRecord settling;
  std::vector<FrameRecord> frames;
  std::optional<double> simulated_clock_s{};  // where simulated time runs faster than `finished` shows
};

std::string to_json(const RunHeader& header);
std::string to_json(const VisitRecord& visit);

// Both throw InputError, naming the file.
RunHeader parse_run_header(const std::string& json, const std::string& file_name);
VisitRecord parse_visit(const std::string& json, const std::string& file_name);

}  // namespace twistbench
