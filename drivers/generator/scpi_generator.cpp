#include "drivers/generator/scpi_generator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/generator/scpi_reply.hpp"
#include "drivers/placeholders.hpp"

namespace twistbench {
namespace {

Protocol scpi_protocol(const std::vector<ScpiDialect>& dialects, const ScpiOptions& options) {
  Protocol protocol{.identity_request = "*IDN?\n", .is_identity = is_scpi_identity};
  for (const ScpiDialect& dialect : dialects) {
    if (!options.on_serial_line || (options.model != "auto" && options.model != dialect.name)) continue;
    for (const std::string& command : dialect.serial_greeting) protocol.greeting.push_back(command + "\n");
  }
  return protocol;
}

}  // namespace

ScpiGenerator::ScpiGenerator(std::shared_ptr<Transport> transport, std::vector<ScpiDialect> dialects,
                             ScpiOptions options, DriverContext context)
    : dialects_(std::move(dialects)),
      options_(std::move(options)),
      dialogue_(std::move(transport), scpi_protocol(dialects_, options_), std::move(context)) {
  if (options_.model == "auto") {
    // It may turn out to be any of them.
    double longest_s = 0;
    for (const ScpiDialect& dialect : dialects_) {
      for (const ScpiPause& pause : dialect.pauses) longest_s = std::max(longest_s, pause.before_read_s);
    }
    dialogue_.set_pause_before_read(longest_s);
    return;
  }
  const auto named = std::ranges::find(dialects_, options_.model, &ScpiDialect::name);
  if (named == dialects_.end()) throw SetupError(fmt::format("there is no SCPI dialect named {}", options_.model));
  choose_dialect(*named);
}

void ScpiGenerator::choose_dialect(const ScpiDialect& dialect) {
  if (options_.channel < 1 || options_.channel > std::ssize(dialect.channels)) {
    throw SetupError(fmt::format("a {} has no channel {}", dialect.name, options_.channel));
  }
  dialect_ = &dialect;
  dialogue_.set_pause_before_read(0);
  for (const ScpiPause& pause : dialect.pauses) {
    if (!matches_any(pause.identities, identity_)) continue;
    dialogue_.set_pause_after_command(pause.seconds);
    dialogue_.set_pause_before_read(pause.before_read_s);
  }
}

const ScpiDialect& ScpiGenerator::dialect() const {
  if (dialect_ == nullptr) throw InstrumentError("generator: its model is unknown, since it has not identified itself");
  return *dialect_;
}

std::string ScpiGenerator::identify() {
  recognise();
  for (const std::string& command : dialect().reply_style)
    dialogue_.exchange("choosing its style of replies", [&] { dialogue_.resynchronize(); }, {spell(command)});
  return identity_;
}

void ScpiGenerator::recognise() {
  identity_ = dialogue_.identity();
  if (dialect_ != nullptr && matches_any(dialect_->identities, identity_)) {
    choose_dialect(*dialect_);
    return;
  }
  const auto known = std::ranges::find_if(
      dialects_, [&](const ScpiDialect& other) { return matches_any(other.identities, identity_); });
  if (dialect_ == nullptr && known == dialects_.end()) {
    throw InstrumentError(fmt::format(
        "generator: no dialect knows '{}'; name a compatible one in bench.generator.model, or add a dialect file",
        identity_));
  }
  if (known == dialects_.end()) return;
  const bool mismatch = dialect_ != nullptr;
  // Even after a mismatch, the output is to be switched off in words that the instrument knows.
  choose_dialect(*known);
  if (mismatch) {
    throw InstrumentError(fmt::format("generator: '{}' is a {}, but bench.generator.model says {}", identity_,
                                      known->name, options_.model));
  }
}

std::string ScpiGenerator::spell(const std::string& text, const std::string& value) const {
  return spell_for(options_.channel, text, value);
}

std::string ScpiGenerator::spell_for(int channel, const std::string& text, const std::string& value) const {
  Placeholders values = dialect().channels[channel - 1];
  values["value"] = value;
  return fill_placeholders(text, values) + "\n";
}

std::string ScpiGenerator::read_back(const Wanted& wanted) {
  const std::string reply = dialogue_.ask(spell(wanted.setting->query));
  const std::optional<std::string> field = scpi_field(reply, wanted.setting->after);
  if (!field || !wanted.agrees(*field)) {
    throw TransientError(fmt::format("the {} reads back as '{}' instead of {}; it was clipped, refused or changed",
                                     wanted.name, escape_bytes(field.value_or(reply)), wanted.value));
  }
  return *field;
}

void ScpiGenerator::set(const Wanted& wanted) {
  dialogue_.exchange(fmt::format("setting the {}", wanted.name), [&] {
    dialogue_.send(spell(wanted.setting->set, wanted.value));
    read_back(wanted);
  });
}

std::string ScpiGenerator::expect(const Wanted& wanted) {
  std::string field;
  dialogue_.exchange(fmt::format("checking the {}", wanted.name), [&] { field = read_back(wanted); });
  return field;
}

// Reads a setting that the instrument may lack. Silence counts only if it then answers something else, and only the
// second time.
std::optional<std::string> ScpiGenerator::probe(std::string_view name, const std::string& query,
                                                std::string_view after) {
  std::optional<std::string> field;
  for (int round = 0; round < 2 && !field; ++round) {
    dialogue_.exchange(fmt::format("asking for the {}", name), [&] {
      dialogue_.send(query);
      try {
        field = scpi_field(dialogue_.receive(Deadline(dialogue_.context().timeout_s)), after);
      } catch (const TransientError&) {
        dialogue_.resynchronize();
      }
    });
  }
  return field;
}

std::optional<std::string> ScpiGenerator::probe(const Wanted& wanted) {
  return probe(wanted.name, spell(wanted.setting->query), wanted.setting->after);
}

void ScpiGenerator::probe_statement_of_volts() {
  for (const Wanted& wanted : statement_of_volts()) {
    if (matches_any(wanted.setting->absent_on, identity_) ||
        (matches_any(wanted.setting->doubtful_on, identity_) && !probe(wanted)))
      absent_.insert(wanted.setting);
  }
  if (absent_.contains(&dialect().load)) use_stated_load("does not report its load setting");
}

void ScpiGenerator::use_stated_load(const char* problem) {
  if (!options_.load) {
    throw SetupError(
        fmt::format("this generator {}, and 50 ohm would double the voltage at the cell: read it off the front panel "
                    "and state bench.generator.load: high-z or 50",
                    problem));
  }
  volts_per_stated_ = *options_.load == StatedLoad::kFiftyOhm ? 2 : 1;
}

// Some models report a load that only their panel can change.
void ScpiGenerator::settle_load() {
  if (absent_.contains(&dialect().load) || !matches_any(dialect().load.doubtful_on, identity_)) return;
  try {
    set(load());
  } catch (const InstrumentError&) {
    if (scpi_number(probe(load()).value_or("")) != 50) throw;
    use_stated_load("keeps its load setting at 50 ohm");
  }
}

// In DC mode the amplitude may be refused, and a plain change of waveform would bring the old one to life.
void ScpiGenerator::leave_dc() {
  if (dialect().leave_dc.empty()) return;
  set(offset());
  if (probe(shape()) != "DC") return;
  for (const Wanted& wanted : statement_of_volts()) set(wanted);
  dialogue_.exchange("leaving DC", [&] {
    dialogue_.send(spell(dialect().leave_dc));
    read_back(offset());
  });
}

// An uneven square wave has a DC part.
void ScpiGenerator::make_symmetric() {
  if (signal_.shape != WaveShape::kSquare || !dialect().duty) return;
  if (!matches_any(dialect().duty->absent_on, identity_) &&
      (!matches_any(dialect().duty->doubtful_on, identity_) || probe(duty()))) {
    set(duty());
    return;
  }
  absent_.insert(&*dialect().duty);
  dialogue_.context().record(Traffic::kNote, "the duty cycle cannot be read back");
  dialogue_.exchange("setting the duty cycle", [&] {
    dialogue_.send(spell(dialect().duty->set, duty().value));
    read_back(offset());
  });
}

bool ScpiGenerator::inspect() {
  probe_statement_of_volts();
  if (dialect().output) return output(true).agrees(probe(output(true)).value_or(""));
  const double lowest = dialect().range.lowest_vpp;
  return scpi_number(probe(amplitude(lowest)).value_or("")) > lowest || !offset().agrees(probe(offset()).value_or("0"));
}

// For use inside an attempt. 0 if the queue is empty.
int ScpiGenerator::next_error(const std::string& query, std::string& reply) {
  reply = dialogue_.ask(spell(query));
  const std::optional<int> code = scpi_error_code(reply);
  if (!code) throw TransientError(fmt::format("it says '{}'", escape_bytes(reply)));
  return reply.find("No error") == std::string::npos ? *code : 0;
}

void ScpiGenerator::clear_errors() {
  if (dialect().clear_errors.empty()) return;
  dialogue_.exchange("clearing its errors", [&] {
    dialogue_.send(spell(dialect().clear_errors));
    read_back(offset());
  });
}

void ScpiGenerator::require_no_error() {
  if (dialect().error_query.empty()) return;
  dialogue_.exchange("reading its error queue", [&] {
    std::string reply;
    const int code = next_error(dialect().error_query, reply);
    // The -400s only say that a reply was never fetched, which a retry causes.
    if (code / 100 == -4) throw TransientError(fmt::format("it says '{}'", escape_bytes(reply)));
    if (code != 0) throw InstrumentError(fmt::format("generator: it reports the error {}", escape_bytes(reply)));
  });
}

void ScpiGenerator::switch_off_and_state_volts() {
  leave_dc();
  switch_off();
  probe_statement_of_volts();
}

void ScpiGenerator::prepare(const Signal& signal) {
  signal_ = signal;
  switch_off_and_state_volts();
  // Modes come before the settings, since tracking, combining or a sweep locks some of them.
  make_plain();
  settle_load();
  for (const Wanted& wanted : statement_of_volts()) set(wanted);
  // Without a switch, an uneven square wave would reach the cell at once.
  if (!dialect().output) make_symmetric();
  // A Siglent left on DC or noise hides its levels, so the shape comes first. The output is off or at its lowest.
  set(shape());
  set(offset());
  vpp_ = std::max(dialect().range.lowest_vpp, dialect().output ? 0.1 : 0.0);
  set(amplitude(vpp_));
  set(frequency());
  make_symmetric();
  clear_errors();
  confirm_settings();
}

void ScpiGenerator::drive(double vpp) {
  if (!on_) confirm_modes();
  confirm_settings();
  // The load is read just before: a generator may have restarted at 50 ohm, where the number means twice the volts.
  const Wanted wanted = amplitude(vpp);

  dialogue_.exchange("setting the amplitude", [&] {
    for (const Wanted& statement : statement_of_volts()) read_back(statement);
    dialogue_.send(spell(wanted.setting->set, wanted.value));
    read_back(wanted);
  });
  vpp_ = vpp;
  require_no_error();
  if (dialect().output && !on_) {
    confirm_settings();
    set(output(true));
  }
  on_ = true;
}

void ScpiGenerator::switch_off() {
  on_ = false;
  if (!dialect().output) vpp_ = dialect().range.lowest_vpp;
  const std::vector<Wanted> settings = off_state();
  std::vector<std::string> commands;
  commands.reserve(settings.size());
  for (const Wanted& wanted : settings) commands.push_back(spell(wanted.setting->set, wanted.value));
  dialogue_.exchange("switching the output off", [&] { read_back(settings.back()); }, commands);
  for (std::size_t i = 0; i + 1 < settings.size(); ++i) set(settings[i]);
}

GeneratorReading ScpiGenerator::confirm() {
  confirm_modes();
  return confirm_settings();
}

GeneratorReading ScpiGenerator::confirm_settings() {
  if (dialect().output) expect(output(on_));
  for (const Wanted& wanted : statement_of_volts()) expect(wanted);
  expect(shape());
  if (signal_.shape == WaveShape::kSquare && dialect().duty && !absent_.contains(&*dialect().duty)) expect(duty());
  GeneratorReading reading;
  reading.live = on_ || !dialect().output;
  reading.frequency_hz = *scpi_number(expect(frequency()));
  reading.offset_v = *scpi_number(expect(offset())) * volts_per_stated_;
  reading.vpp = *scpi_number(expect(amplitude(vpp_))) * volts_per_stated_;
  return reading;
}

}  // namespace twistbench
