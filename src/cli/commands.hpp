#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analysis/optics/layers.hpp"
#include "src/experiment/experiment.hpp"

// Each command's options, and the function that carries it out and returns the exit status.
namespace twistbench {

struct SweepOptions {
  std::string out;
  bool simulate = false;
  bool dry_run = false;
  bool resume = false;
  std::optional<int> parent;  // a process without which the sweep must not go on
};
int sweep_command(const Experiment& experiment, const SweepOptions& options);

struct AnalyzeOptions {
  std::string path;
  std::string config;
  std::string out;
  std::optional<OpticalModel> model;
  std::vector<std::string> fit;
  std::vector<std::string> fit_each_slice;
  std::vector<std::string> fit_map;
  std::optional<int> grid_px;
  bool no_maps = false;
  bool self_calibrate = false;
  bool live = false;           // a sweep's own helper
  double next_within_s = 600;  // the helper's next report is due within so long; 0 once the sweep has ended
};
int analyze_command(const AnalyzeOptions& options);

int compare_command(const std::vector<std::string>& given, const std::string& out);
int predict_command(const Experiment& experiment, std::optional<OpticalModel> model, std::optional<int> grid_px);

struct SolveOptions {
  std::string material = "6CHBT";
  std::vector<double> twists_deg;
  std::vector<double> vrms;
  double pretilt_deg = 0;
  bool genetic = false;
  std::optional<std::uint64_t> seed;
  std::vector<std::string> genetic_settings;  // KEY=VALUE
  bool profile = false;
  int layers = 100;
  double thickness_um = 35;
  double wavelength_nm = 632;
  OpticalModel model = OpticalModel::kExact;
};
int solve_command(const SolveOptions& options);

inline constexpr const char* kAdviceOnPermissions =
    "give yourself access to the device, usually by joining the dialout group and logging in again; see Permissions in "
    "the manual's instruments.md";

int live_command(const Experiment& experiment, bool simulate, int port);
int simulate_command(const Experiment& experiment);
int check_command(const Experiment& experiment, bool simulate);
int calibrate_command(const Experiment& experiment, bool simulate);
int reproduce_command(const std::string& out);
int init_command(const std::string& file);

}  // namespace twistbench
