#include "src/cli/commands.hpp"
#include "src/platform/console.hpp"
#include "src/reproduce/reproduction.hpp"

namespace twistbench {

int reproduce_command(const std::string& out) {
  print_data(reproduce_paper(out));
  say("The plots and their CSV files are in " + out);
  return 0;
}

}  // namespace twistbench
