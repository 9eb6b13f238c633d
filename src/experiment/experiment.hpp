#pragma once

#include "src/experiment/analysis_spec.hpp"
#include "src/experiment/bench_options.hpp"
#include "src/experiment/image_spec.hpp"
#include "src/experiment/input_state.hpp"
#include "src/experiment/sweep_spec.hpp"
#include "src/text/key_error.hpp"

namespace twistbench {

// The experiment file, checked. A command converts it once, and hands each part its own options.
struct Experiment {
  fs::path file;
  std::string bytes;  // as they were read
  YamlNode tree;
  std::map<std::string, fs::path> named_files;  // by the name of their copy in a run
  std::vector<Finding> findings;                // about what was read, though it may not be what was meant

  CellSpec cell;
  std::optional<double> wavelength_nm;
  std::vector<InputState> inputs{*parse_input_state("H")};
  SweepSpec sweep;
  BenchSpec bench;
  SimulationSpec simulation;
  ImageSpec images;
  AnalysisSpec analysis;

  // Those that need a key which is missing throw InputError, naming it.
  AnalysisOptions analysis_options() const;
  ImportOptions import_options() const;
  BenchOptions bench_options() const;
  SweepRequest sweep_request() const;
  void require_predictable() const;
  void require_scale() const;

  // The settings that the resumption of a run is held against.
  std::map<std::string, std::string> fingerprint() const;
  // The contents of the files that a run keeps, by their names there.
  std::map<std::string, std::string> copies_for_run() const;

  [[noreturn]] void refuse(std::string_view key, std::string_view reason) const;
  // Gives a KeyError of `work` this file's name and the line.
  template <class Work>
  auto locating_errors(Work work) const {
    try {
      return work();
    } catch (const KeyError& error) {
      refuse(error.key, error.reason);
    }
  }
};

Experiment parse_experiment(std::string bytes, const fs::path& file);
Experiment load_experiment(const fs::path& file);

}  // namespace twistbench
