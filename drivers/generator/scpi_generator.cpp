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

constexpr double kZeroOffsetV = 5e-4;

Protocol scpi_protocol(const std::vector<ScpiDialect>& dialects, const ScpiOptions& options) {
  Protocol protocol{.identity_request = "*IDN?\n", .is_identity = is_scpi_identity};
  for (const ScpiDialect& dialect : dialects) {
    if (!options.on_serial_line || (options.model != "auto" && options.model != dialect.name)) continue;
    for (const std::string& command : dialect.serial_greeting) protocol.greeting.push_back(command + "\n");
  }
  return protocol;
}

std::function<bool(const std::string&)> number_near(double wanted, double tolerance) {
  return [=](const std::string& field) {
    const std::optional<double> value = scpi_number(field);
    return value && std::abs(*value - wanted) <= tolerance;
  };
}

}  // namespace

ScpiGenerator::ScpiGenerator(std::shared_ptr<Transport> transport, std::vector<ScpiDialect> dialects,
                             ScpiOptions options, DriverContext context)
    : dialects_(std::move(dialects)),
      options_(std::move(options)),
      dialogue_(std::move(transport), scpi_protocol(dialects_, options_), std::move(context)) {
  if (options_.model == "auto") return;
  const auto named = std::ranges::find(dialects_, options_.model, &ScpiDialect::name);
  if (named == dialects_.end()) throw SetupError(fmt::format("there is no SCPI dialect named {}", options_.model));
  choose_dialect(*named);
}

void ScpiGenerator::choose_dialect(const ScpiDialect& dialect) {
  if (options_.channel < 1 || options_.channel > std::ssize(dialect.channels)) {
    throw SetupError(fmt::format("a {} has no channel {}", dialect.name, options_.channel));
  }
  dialect_ = &dialect;
}

const ScpiDialect& ScpiGenerator::dialect() const {
  if (dialect_ == nullptr) throw InstrumentError("generator: its model is unknown, since it has not identified itself");
  return *dialect_;
}

std::string ScpiGenerator::identify() {
  identity_ = dialogue_.identity();
  if (dialect_ != nullptr && matches_any(dialect_->identities, identity_)) return identity_;
  const auto known = std::ranges::find_if(
      dialects_, [&](const ScpiDialect& other) { return matches_any(other.identities, identity_); });
  if (dialect_ == nullptr && known == dialects_.end()) {
    throw InstrumentError(fmt::format(
        "generator: no dialect knows '{}'; name a compatible one in bench.generator.model, or add a dialect file",
        identity_));
  }
  if (known == dialects_.end()) return identity_;
  const bool mismatch = dialect_ != nullptr;
  // Even after a mismatch, the output is to be switched off in words that the instrument knows.
  choose_dialect(*known);
  if (mismatch) {
    throw InstrumentError(fmt::format("generator: '{}' is a {}, but bench.generator.model says {}", identity_,
                                      known->name, options_.model));
  }
  return identity_;
}

std::string ScpiGenerator::spell(const std::string& text, const std::string& value) const {
  Placeholders values = dialect().channels[options_.channel - 1];
  values["value"] = value;
  return fill_placeholders(text, values) + "\n";
}

ScpiGenerator::Wanted ScpiGenerator::output(bool on) const {
  return {"output", &*dialect().output, dialect().words.at(on ? "on" : "off"), [on](const std::string& field) {
            return field == (on ? "ON" : "OFF") || scpi_number(field) == (on ? 1 : 0);
          }};
}

ScpiGenerator::Wanted ScpiGenerator::load() const {
  return {"load", &dialect().load, dialect().words.at("high_z"), [](const std::string& field) {
            return field == "INF" || field == "INFINITY" || field == "HZ" || scpi_number(field) > 1e36;
          }};
}

ScpiGenerator::Wanted ScpiGenerator::unit() const {
  return {"amplitude unit", &*dialect().unit, dialect().words.at("vpp"),
          [](const std::string& field) { return field == "VPP"; }};
}

ScpiGenerator::Wanted ScpiGenerator::shape() const {
  const bool sine = signal_.shape == WaveShape::kSine;
  return {"waveform", &dialect().shape, dialect().words.at(sine ? "sine" : "square"), [sine](const std::string& field) {
            return sine ? field == "SIN" || field == "SINE" || field == "SINUSOID"
                        : field == "SQU" || field == "SQUARE";
          }};
}

ScpiGenerator::Wanted ScpiGenerator::frequency() const {
  return {"frequency", &dialect().frequency, fmt::format("{:.10g}", signal_.frequency_hz),
          number_near(signal_.frequency_hz, 1e-5 * signal_.frequency_hz)};
}

ScpiGenerator::Wanted ScpiGenerator::amplitude(double vpp) const {
  const double stated = vpp / volts_per_stated_;
  const double last_digit = std::pow(10.0, std::floor(std::log10(stated)) + 1 - dialect().range.digits);
  return {"amplitude", &dialect().amplitude, fmt::format("{:.10g}", stated),
          number_near(stated, std::max(last_digit, 1e-3) * 1.001)};
}

ScpiGenerator::Wanted ScpiGenerator::offset() const {
  return {"offset", &dialect().offset, "0", number_near(0, kZeroOffsetV)};
}

// These change how volts are stated, never the signal, so they are safe on a live output.
std::vector<ScpiGenerator::Wanted> ScpiGenerator::statement_of_volts() const {
  std::vector<Wanted> settings{load()};
  if (dialect().unit) settings.push_back(unit());
  std::erase_if(settings, [&](const Wanted& wanted) { return absent_.contains(wanted.setting); });
  return settings;
}

std::vector<ScpiGenerator::Wanted> ScpiGenerator::off_state() const {
  if (dialect().output) return {output(false)};
  std::vector<Wanted> settings = statement_of_volts();
  settings.insert(settings.begin(), offset());
  settings.push_back(amplitude(dialect().range.lowest_vpp));
  return settings;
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

void ScpiGenerator::probe_doubtful_settings() {
  for (const Wanted& wanted : statement_of_volts()) {
    if (!matches_any(wanted.setting->doubtful_on, identity_)) continue;
    int silences = 0;
    bool answered = false;
    // Silence counts only if the instrument then answers something else, and only the second time.
    while (!answered && silences < 2) {
      dialogue_.exchange(fmt::format("asking for the {}", wanted.name), [&] {
        dialogue_.send(spell(wanted.setting->query));
        try {
          dialogue_.receive(Deadline(dialogue_.context().timeout_s));
          answered = true;
        } catch (const TransientError&) {
          dialogue_.resynchronize();
          ++silences;
        }
      });
    }
    if (!answered) absent_.insert(wanted.setting);
  }
  if (!absent_.contains(&dialect().load)) return;
  if (!options_.load) {
    throw SetupError(
        "this generator does not report its load setting, and 50 ohm would double the voltage at the cell: read it off "
        "the front panel and state bench.generator.load: high-z or 50");
  }
  volts_per_stated_ = *options_.load == StatedLoad::kFiftyOhm ? 2 : 1;
}

void ScpiGenerator::silence_extras() {
  std::vector<std::string> commands = dialect().plain_signal;
  if (signal_.shape == WaveShape::kSquare) {
    commands.insert(commands.end(), dialect().symmetric_square.begin(), dialect().symmetric_square.end());
  }
  for (const std::string& command : commands) {
    // The read-back proves that the command arrived, and keeps a slow instrument's buffer from filling.
    dialogue_.exchange("switching modulation off", [&] {
      dialogue_.send(spell(command));
      read_back(offset());
    });
  }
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
    const std::string reply = dialogue_.ask(spell(dialect().error_query));
    const std::optional<int> code = scpi_error_code(reply);
    // The -400s only say that a reply was never fetched, which a retry causes.
    if (!code || *code / 100 == -4) throw TransientError(fmt::format("it says '{}'", escape_bytes(reply)));
    if (*code != 0 && reply.find("No error") == std::string::npos) {
      throw InstrumentError(fmt::format("generator: it reports the error {}", escape_bytes(reply)));
    }
  });
}

void ScpiGenerator::prepare(const Signal& signal) {
  signal_ = signal;
  switch_off();
  probe_doubtful_settings();
  for (const Wanted& wanted : statement_of_volts()) set(wanted);
  set(offset());
  // A Siglent left on DC or noise hides its amplitude, so the shape comes first wherever the output is dead.
  // Without a switch the amplitude is at its lowest already.
  set(shape());
  vpp_ = std::max(dialect().range.lowest_vpp, dialect().output ? 0.1 : 0.0);
  set(amplitude(vpp_));
  set(frequency());
  silence_extras();
  clear_errors();
  confirm();
}

void ScpiGenerator::drive(double vpp) {
  confirm();
  // A retry may meet a generator that has restarted at 50 ohm, where the same number means twice the volts.
  const Wanted wanted = amplitude(vpp);
  bool retrying = false;
  dialogue_.exchange("setting the amplitude", [&] {
    if (std::exchange(retrying, true)) {
      for (const Wanted& statement : statement_of_volts()) read_back(statement);
    }
    dialogue_.send(spell(wanted.setting->set, wanted.value));
    read_back(wanted);
  });
  vpp_ = vpp;
  require_no_error();
  if (dialect().output && !on_) {
    confirm();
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
  if (dialect().output) expect(output(on_));
  for (const Wanted& wanted : statement_of_volts()) expect(wanted);
  expect(shape());
  GeneratorReading reading;
  reading.live = on_ || !dialect().output;
  reading.frequency_hz = *scpi_number(expect(frequency()));
  reading.offset_v = *scpi_number(expect(offset())) * volts_per_stated_;
  reading.vpp = *scpi_number(expect(amplitude(vpp_))) * volts_per_stated_;
  return reading;
}

}  // namespace twistbench
