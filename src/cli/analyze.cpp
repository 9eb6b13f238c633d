#include "src/workflow/analyze.hpp"

#include <fmt/core.h>

#include "analysis/errors.hpp"
#include "analysis/parallel.hpp"
#include "drivers/platform/process.hpp"
#include "src/cli/announce.hpp"
#include "src/cli/commands.hpp"
#include "src/runs/run_folder.hpp"

namespace twistbench {
namespace {

Experiment experiment_for(const AnalyzeOptions& options) {
  if (!options.config.empty()) return load_experiment(options.config);
  const fs::path input = options.path;
  const fs::path beside = (fs::is_directory(input) ? input : input.parent_path()) / "experiment.yaml";
  if (fs::exists(beside)) return load_experiment(beside);
  Experiment none;
  if (is_run_folder(input)) {
    none.findings.push_back(Finding::warning("experiment_lost", {{"file", beside.string()}}));
  }
  return none;
}

void require_harmless_output(const fs::path& input, const fs::path& out) {
  if (fs::exists(out) && !fs::is_directory(out)) throw InputError(out.string() + ": --out must be a folder");
  const bool is_own_results =
      is_run_folder(input) && lies_within(out, input / "results") && lies_within(input / "results", out);
  if (fs::is_directory(input) && lies_within(out, input) && !is_own_results) {
    throw InputError(
        fmt::format("--out {} lies inside {}, and the input is never written to, but for a run's own results/; choose "
                    "a folder outside it",
                    out.string(), input.string()));
  }
  if (lies_within(input, out / "maps") || lies_within(input, out / "slices.csv") ||
      lies_within(input, out / "figures") || is_run_folder(out)) {
    throw InputError(fmt::format("--out {} holds a run or the input itself; choose another folder", out.string()));
  }
}

}  // namespace

int analyze_command(const AnalyzeOptions& options) {
  if (!fs::exists(options.path)) throw InputError(options.path + ": there is no such run, folder or file");
  Experiment experiment = experiment_for(options);
  AnalysisSpec& analysis = experiment.analysis;
  analysis.method.model = options.model.value_or(analysis.method.model);
  if (!options.fit.empty()) analysis.fit = options.fit;
  if (!options.fit_each_slice.empty()) analysis.fit_each_slice = options.fit_each_slice;
  if (!options.fit_map.empty()) analysis.fit_map = options.fit_map;
  if (options.grid_px) analysis.grid_px = options.grid_px;
  analysis.maps = analysis.maps && !options.no_maps;
  analysis.self_calibrate = analysis.self_calibrate || options.self_calibrate;
  if (options.live) {
    become_background_helper();
    set_thread_count(1);
    analysis = {{.method = {analysis.method.model}, .diagnose = false}, false, analysis.self_calibrate};
  } else {
    require_harmless_output(options.path, options.out);
  }
  return present(analyze_path(options.path, experiment, options.out, options.live), options.out);
}

}  // namespace twistbench
