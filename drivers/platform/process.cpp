#include "drivers/platform/process.hpp"

#include <fmt/core.h>

#include "drivers/context.hpp"
#include "drivers/errors.hpp"

namespace twistbench {

void run_to_success(const std::vector<std::string>& arguments, double timeout_s) {
  Process process(arguments);
  const std::optional<int> status = process.wait(Deadline(timeout_s));
  if (!status) throw TransientError(fmt::format("{} did not finish in {:.3g} s", arguments[0], timeout_s));
  if (*status != 0) {
    throw TransientError(
        fmt::format("{} ended with status {}: {}", arguments[0], *status, escape_bytes(process.output())));
  }
}

}  // namespace twistbench
