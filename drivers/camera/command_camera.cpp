#include "drivers/camera/command_camera.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/placeholders.hpp"
#include "drivers/platform/process.hpp"

namespace twistbench {
namespace {

bool mentions(const std::vector<std::string>& arguments, std::string_view text) {
  return std::ranges::any_of(arguments,
                             [&](const std::string& argument) { return argument.find(text) != std::string::npos; });
}

}  // namespace

void CommandCamera::require_valid(const std::vector<std::string>& arguments) {
  if (mentions(arguments, "{file}")) return;
  throw SetupError(
      "bench.camera.command: expected the program and its arguments as a list, with \"{file}\" where the frame is to "
      "be saved");
}

bool CommandCamera::sets_exposure(const std::vector<std::string>& arguments) {
  return mentions(arguments, "{exposure_");
}

CommandCamera::CommandCamera(std::vector<std::string> arguments, std::filesystem::path file, FrameReader read,
                             DriverContext context)
    : arguments_(std::move(arguments)), file_(std::move(file)), read_(std::move(read)), context_(std::move(context)) {
  require_valid(arguments_);
}

double CommandCamera::set_exposure(double seconds) { return exposure_s_ = std::round(seconds * 1e6) / 1e6; }

CameraFrame CommandCamera::capture() {
  const Placeholders values{{"file", file_.string()},
                            {"exposure_s", fmt::format("{:.6f}", exposure_s_)},
                            {"exposure_ms", fmt::format("{:.3f}", exposure_s_ * 1e3)},
                            {"exposure_us", fmt::format("{:.0f}", exposure_s_ * 1e6)}};
  std::vector<std::string> arguments;
  std::string line;
  for (const std::string& argument : arguments_)
    line += (line.empty() ? "" : " ") + arguments.emplace_back(fill_placeholders(argument, values));
  // A program that fails quietly must not leave the last frame to be taken again.
  std::filesystem::remove(file_);
  context_.record(Traffic::kSent, line);
  run_to_success(arguments, exposure_s_ + context_.timeout_s);
  if (!std::filesystem::exists(file_)) throw TransientError(arguments[0] + " saved no frame");
  return read_(file_);
}

}  // namespace twistbench
