#include "src/workflow/predict.hpp"

#include "src/cli/commands.hpp"
#include "src/findings/wording.hpp"
#include "src/platform/console.hpp"

namespace twistbench {

int predict_command(const Experiment& experiment, std::optional<OpticalModel> model, std::optional<int> grid_px) {
  std::vector<Finding> findings;
  const std::string table = predicted_table(experiment, model, grid_px, findings);
  for (const Finding& finding : findings) warn(word(finding));
  print_data(table);
  return 0;
}

}  // namespace twistbench
