#include "src/workflow/analyze.hpp"

#include <fmt/core.h>

#include "analysis/errors.hpp"
#include "analysis/parallel.hpp"
#include "drivers/platform/process.hpp"
#include "src/cli/announce.hpp"
#include "src/cli/commands.hpp"

namespace twistbench {
int analyze_command(const AnalyzeOptions& options) {
  if (!fs::exists(options.path)) throw InputError(options.path + ": there is no such run, folder or file");
  Experiment experiment = options.config.empty() ? experiment_beside(options.path) : load_experiment(options.config);
  AnalysisSpec& analysis = experiment.analysis;
  analysis.method.model = options.model.value_or(analysis.method.model);
  if (!options.fit.empty()) analysis.fit = options.fit;
  if (!options.fit_each_slice.empty()) analysis.fit_each_slice = options.fit_each_slice;
  if (!options.fit_map.empty()) analysis.fit_map = options.fit_map;
  if (options.grid_px) analysis.grid_px = options.grid_px;
  analysis.maps = analysis.maps && !options.no_maps;
  analysis.self_calibrate = analysis.self_calibrate || options.self_calibrate;
  if (options.live) {
    if (options.next_within_s > 0) {
      become_background_helper();
      set_thread_count(1);
    }
    analysis = {{.method = {analysis.method.model}, .diagnose = false}, false, analysis.self_calibrate};
  } else {
    require_harmless_output(options.path, options.out);
  }
  const auto next_within_s = options.live ? std::optional(options.next_within_s) : std::nullopt;
  return present(analyze_path(options.path, experiment, options.out, next_within_s), options.out);
}

}  // namespace twistbench
