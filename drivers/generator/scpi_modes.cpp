// How ScpiGenerator switches off whatever would add to the waveform or replace it.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/generator/scpi_generator.hpp"
#include "drivers/generator/scpi_reply.hpp"

namespace twistbench {
namespace {

// An undefined header, a channel that is not there, or hardware that is not fitted.
bool means_no_such_header(int code) { return code == -113 || code == -114 || code == -241; }

// Any of the -100s, which may also mean that only the argument was wrong.
bool means_not_understood(int code) { return code / 100 == -1 || means_no_such_header(code); }

}  // namespace

std::vector<ScpiGenerator::ModeSwitch> ScpiGenerator::mode_switches() const {
  std::vector<ModeSwitch> switches;
  for (const ScpiMode& mode : dialect().modes) {
    for (int channel = 1; channel <= std::ssize(dialect().channels); ++channel) {
      const bool is_shared = spell_for(channel, mode.off) == spell(mode.off);
      if (channel == options_.channel || (mode.ties_channels && !is_shared)) switches.push_back({&mode, channel});
    }
  }
  std::ranges::stable_partition(switches, [](const ModeSwitch& which) { return which.mode->ties_channels; });
  return switches;
}

std::optional<std::string> ScpiGenerator::probe(const ModeSwitch& which) {
  return probe(which.mode->name, spell_for(which.channel, which.mode->query), which.mode->after);
}

void ScpiGenerator::require_off(const ModeSwitch& which, const std::string& field) {
  for (const char* word : {"OFF", "NONE", "CW", "FIX", "FIXED", ""}) {
    if (field == word) return;
  }
  if (scpi_number(field) == 0 || field == scpi_field(which.mode->off_reply, "")) return;
  throw TransientError(fmt::format(
      "the {} reads back as '{}' instead of off, and would change what the cell gets; switch it off on the panel",
      which.mode->name, escape_bytes(field)));
}

int ScpiGenerator::error_of_switching_off(const ModeSwitch& which, const std::string& error_query) {
  constexpr int kDeepestQueue = 64;
  int code = 0;
  dialogue_.exchange(fmt::format("switching the {} off", which.mode->name), [&] {
    std::string reply;
    // An older error must not be taken for this command's.
    for (int read = 0; next_error(error_query, reply) != 0; ++read) {
      if (read == kDeepestQueue) throw TransientError("its error queue does not empty");
    }
    dialogue_.send(spell_for(which.channel, which.mode->off));
    code = next_error(error_query, reply);
  });
  return code;
}

bool ScpiGenerator::is_known_to_be_absent(const ModeSwitch& which) {
  const std::string& query = dialect().doubtful_error_query;
  if (query.empty()) return false;
  if (!answers_doubtful_error_query_)
    answers_doubtful_error_query_ = scpi_error_code(probe("error queue", spell(query), "").value_or("")).has_value();
  return *answers_doubtful_error_query_ && means_not_understood(error_of_switching_off(which, query));
}

// Returns the modes that the generator may have, but does not report.
std::set<std::string> ScpiGenerator::switch_modes_off() {
  std::set<std::string> silent;
  readable_modes_.clear();
  for (const ModeSwitch& which : mode_switches()) {
    const ScpiMode& mode = *which.mode;
    const std::string action = fmt::format("switching the {} off", mode.name);
    const std::string command = spell_for(which.channel, mode.off);
    int error = 0;
    if (dialect().error_query.empty()) {
      dialogue_.exchange(action, [&] { dialogue_.send(command); });
    } else {
      error = error_of_switching_off(which, dialect().error_query);
    }
    // Asking a model about a mode that it lacks would cost two timeouts.
    if (means_no_such_header(error)) continue;
    std::optional<std::string> field = probe(which);
    if (!field) {
      if (!means_not_understood(error) && !is_known_to_be_absent(which)) silent.insert(mode.name);
      continue;
    }
    bool is_first_look = true;
    dialogue_.exchange(action, [&] {
      if (!std::exchange(is_first_look, false)) {
        dialogue_.send(command);
        field = scpi_field(dialogue_.ask(spell_for(which.channel, mode.query)), mode.after);
      }
      require_off(which, field.value_or("nothing"));
    });
    readable_modes_.push_back(which);
  }
  for (const ModeSwitch& which : readable_modes_) silent.erase(which.mode->name);
  return silent;
}

void ScpiGenerator::make_plain() {
  const WaveShape wanted_shape = std::exchange(signal_.shape, WaveShape::kSine);
  if (std::ranges::any_of(dialect().modes, &ScpiMode::needs_sine)) {
    // Tracking may refuse the change, so its command goes ahead.
    std::vector<std::string> unties;
    for (const ModeSwitch& which : mode_switches()) {
      if (which.mode->ties_channels) unties.push_back(spell_for(which.channel, which.mode->off));
    }
    dialogue_.exchange("untying the channels", [] {}, unties);
    set(shape());
  }
  signal_.shape = wanted_shape;

  const std::set<std::string> silent = switch_modes_off();
  if (dialect().modes.empty()) reset("its dialect lists no modes to read back");
  if (!silent.empty()) reset(fmt::format("it does not say whether these are off: {}", fmt::join(silent, ", ")));
  for (const std::string& command : dialect().plain_signal) {
    // The identity proves that the command arrived, and keeps a slow instrument's buffer from filling.
    dialogue_.exchange("switching modulation off", [&] { dialogue_.resynchronize(); }, {spell(command)});
  }
}

void ScpiGenerator::reset(const std::string& reason) {
  constexpr double kResetTakesS = 1;
  const DriverContext& context = dialogue_.context();
  // A reset also selects 50 ohm, which would double the volts of a generator that hides its load.
  if (absent_.contains(&dialect().load) && options_.load == StatedLoad::kHighZ) {
    context.warn(reason +
                 ". A reset would change its load setting unseen, so check on the panel that its signal is plain");
    return;
  }
  dialogue_.exchange("resetting", [&] {
    dialogue_.send(spell(dialect().reset));
    context.clock->sleep(kResetTakesS);
    dialogue_.resynchronize();
  });
  switch_off_and_state_volts();
  context.warn(fmt::format("{}, so it was reset ({}). Set up any other channel afresh", reason, dialect().reset));
}

void ScpiGenerator::confirm_modes() {
  for (const ModeSwitch& which : readable_modes_) {
    const ScpiMode& mode = *which.mode;
    if (mode.needs_sine && signal_.shape != WaveShape::kSine) continue;
    dialogue_.exchange(fmt::format("checking the {}", mode.name), [&] {
      const std::string reply = dialogue_.ask(spell_for(which.channel, mode.query));
      require_off(which, scpi_field(reply, mode.after).value_or(reply));
    });
  }
}

}  // namespace twistbench
