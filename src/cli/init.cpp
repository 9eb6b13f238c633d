#include "analysis/errors.hpp"
#include "drivers/placeholders.hpp"
#include "src/cli/commands.hpp"
#include "src/devices/models.hpp"
#include "src/experiment/dialects.hpp"
#include "src/limits.hpp"
#include "src/platform/console.hpp"
#include "src/platform/installation.hpp"
#include "src/text/text.hpp"

namespace twistbench {

int init_command(const std::string& file) {
  const DeviceModels models(load_dialects({}));
  const std::string text = fill_placeholders(read_file(data_folder() / "template.yaml", kMaxYamlBytes),
                                             {{"generators", join(models.names<GeneratorKind>())},
                                              {"mounts", join(models.names<MountKind>())},
                                              {"cameras", join(models.names<CameraKind>())}});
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
