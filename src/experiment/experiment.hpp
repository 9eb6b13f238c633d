#pragma once

#include "src/experiment/bench_spec.hpp"
#include "src/experiment/cell_spec.hpp"
#include "src/experiment/image_spec.hpp"
#include "src/experiment/input_state.hpp"
#include "src/experiment/simulation_spec.hpp"

namespace twistbench {

struct SweepSpec {
  std::vector<Voltage> voltages;
  Waveform waveform = Waveform::kSine;
  double frequency_hz = 4000;
  std::optional<double> settle_s;  // absent: watch the camera
  std::optional<double> settle_timeout_s;
  double settle_tolerance = 0.002;
  bool and_back = false;
  int repeats = 1;
  std::string notes;
  std::optional<double> temperature_c;
};

struct AnalysisSpec {
  PredictionMethod method;

  std::vector<std::string> fit;
  std::vector<std::string> fit_each_slice;
  bool diagnose = true;
  bool maps = true;
};

// The experiment file, checked. Each command then asks for the parts that it needs.
struct Experiment {
  fs::path file;
  std::string bytes;  // as they were read
  YamlNode tree;
  std::map<std::string, fs::path> material_files;  // by the name of their copy in a run
  std::vector<std::string> warnings;               // about what was read, though it may not be what was meant

  CellSpec cell;
  std::optional<double> wavelength_nm;
  std::vector<InputState> inputs{*InputState::parse("H")};
  SweepSpec sweep;
  BenchSpec bench;
  SimulationSpec simulation;
  ImageSpec images;
  AnalysisSpec analysis;

  // These throw InputError, naming the key that is missing.
  Cell complete_cell(const CellSpec& spec) const;
  double required_wavelength_nm() const;
  const std::vector<Voltage>& required_voltages() const;
  [[noreturn]] void refuse(std::string_view key, std::string_view reason) const;
};

Experiment parse_experiment(std::string bytes, const fs::path& file);
Experiment load_experiment(const fs::path& file);

// An estimate for one director, from the integrals that these settings evaluate.
double genetic_seconds(const GeneticSettings& settings, int layers);
// Throws InputError if one director would take more than a few minutes.
void require_bounded_effort(const GeneticSettings& settings, int layers);

// The keys of `analysis.ga`.
void read_genetic_settings(const YamlNode& node, GeneticSettings& settings);

}  // namespace twistbench
