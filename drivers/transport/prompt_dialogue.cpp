#include "drivers/transport/prompt_dialogue.hpp"

#include <fmt/format.h>

#include <cmath>

#include "drivers/errors.hpp"
#include "drivers/generator/scpi_reply.hpp"

namespace twistbench {
namespace {

std::string without_blanks_around(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \r\n");
  return first == std::string_view::npos ? ""
                                         : std::string(text.substr(first, text.find_last_not_of(" \r\n") + 1 - first));
}

std::optional<std::string> cut_at_prompt(std::string& received) {
  const std::size_t end = received.find('>');
  if (end == std::string::npos) return std::nullopt;
  std::string message = without_blanks_around(std::string_view(received).substr(0, end));
  received.erase(0, end + 1);
  return message;
}

}  // namespace

// The greeting ends whatever half a command the last user left.
PromptDialogue::PromptDialogue(std::shared_ptr<Transport> transport, const std::string& identity_request,
                               std::string model, DriverContext context)
    : model_(std::move(model)),
      dialogue_(std::move(transport),
                {cut_at_prompt,
                 {"\r"},
                 identity_request + "\r",
                 [=](std::string_view message) {
                   return message.starts_with(identity_request) && message.find("CMD_") == std::string_view::npos;
                 }},
                std::move(context)) {}

std::string PromptDialogue::identity() {
  const std::string message = dialogue_.identity();
  std::string identity = without_blanks_around(message.substr(message.find('?') + 1));
  if (identity.find(model_) == std::string::npos)
    throw InstrumentError(fmt::format("{}: '{}' is no {}", dialogue_.context().name, escape_bytes(identity), model_));
  return identity;
}

std::string PromptDialogue::ask(const std::string& command) {
  const std::string message = dialogue_.ask(command + "\r");
  if (!message.starts_with(command) || message.find("CMD_") != std::string::npos)
    throw TransientError(fmt::format("it answers {} with '{}'", command, escape_bytes(message)));
  return without_blanks_around(message.substr(command.size()));
}

double PromptDialogue::ask_number(const std::string& name) {
  const std::string text = ask(name + "?");
  const std::optional<double> value = scpi_number(text);
  if (!value) throw TransientError(fmt::format("{} reads back as '{}'", name, escape_bytes(text)));
  return *value;
}

void PromptDialogue::read_back(const std::string& name, double value, const char* complaint) {
  if (const double found = ask_number(name); std::abs(found - value) > 1.1e-3)
    throw TransientError(fmt::format("{} reads back as {} instead of {}; {}", name, found, value, complaint));
}

double PromptDialogue::read(const std::string& name) {
  double value = 0;
  dialogue_.exchange("reading " + name, [&] { value = ask_number(name); });
  return value;
}

void PromptDialogue::expect(const std::string& name, double value, const char* complaint) {
  dialogue_.exchange("checking " + name, [&] { read_back(name, value, complaint); });
}

void PromptDialogue::set(const std::string& name, double value) {
  dialogue_.exchange("setting " + name, [&] {
    ask(fmt::format("{}={}", name, value));
    read_back(name, value, "it was clipped, refused or changed");
  });
}

}  // namespace twistbench
