#include "analysis/errors.hpp"
#include "src/cli/commands.hpp"
#include "src/limits.hpp"
#include "src/system/console.hpp"
#include "src/system/installation.hpp"

namespace twistbench {

int init_command(const std::string& file) {
  const std::string text = read_file(data_folder() / "template.yaml", kMaxYamlBytes);
  if (file == "-") {
    print_data(text);
    return 0;
  }
  if (fs::exists(fs::symlink_status(file)))
    throw InputError(file + ": it exists, and is never overwritten; name another file");
  create_synced_directories(fs::path(file).parent_path());
  write_file(file, text);
  say("Wrote " + file + ". It runs as it is, on simulated instruments: twistbench sweep " + file);
  return 0;
}

}  // namespace twistbench
