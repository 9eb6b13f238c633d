#pragma once

#include <functional>
#include <optional>
#include <set>

#include "drivers/generator/scpi_dialect.hpp"
#include "drivers/transport/dialogue.hpp"

namespace twistbench {

enum class StatedLoad { kHighZ, kFiftyOhm };

struct ScpiOptions {
  std::string model;  // a dialect's name, or "auto"
  int channel = 1;
  bool on_serial_line = false;
  std::optional<StatedLoad> load{};  // used only where the generator cannot report its own
};

class ScpiGenerator : public FunctionGenerator {
 public:
  ScpiGenerator(std::shared_ptr<Transport> transport, std::vector<ScpiDialect> dialects, ScpiOptions options,
                DriverContext context);

  std::string identify() override;
  AmplitudeRange range() const override { return dialect().range_of(options_.channel); }
  bool inspect() override;
  void prepare(const Signal& signal) override;
  void drive(double vpp) override;
  void switch_off() override;
  GeneratorReading confirm() override;

 private:
  // A setting, the value to send, and whether a field read back agrees with it.
  struct Wanted {
    const char* name;
    const ScpiSetting* setting;
    std::string value;
    std::function<bool(const std::string&)> agrees;
  };

  const ScpiDialect& dialect() const;
  void recognise();
  void choose_dialect(const ScpiDialect& dialect);
  std::string spell(const std::string& text, const std::string& value = "") const;
  std::string spell_for(int channel, const std::string& text, const std::string& value = "") const;

  Wanted output(bool on) const;
  Wanted load() const;
  Wanted unit() const;
  Wanted shape() const;
  Wanted frequency() const;
  Wanted amplitude(double vpp) const;
  Wanted offset() const;
  Wanted duty() const;
  std::vector<Wanted> statement_of_volts() const;
  std::vector<Wanted> off_state() const;

  std::string read_back(const Wanted& wanted);
  void set(const Wanted& wanted);
  std::string expect(const Wanted& wanted);
  std::optional<std::string> probe(std::string_view name, const std::string& query, std::string_view after);
  std::optional<std::string> probe(const Wanted& wanted);
  void probe_statement_of_volts();
  void use_stated_load(const char* problem);
  void settle_load();
  void leave_dc();
  void make_symmetric();
  void switch_off_and_state_volts();
  GeneratorReading confirm_settings();

  // A mode on one channel.
  struct ModeSwitch {
    const ScpiMode* mode;
    int channel;
  };
  std::vector<ModeSwitch> mode_switches() const;
  std::optional<std::string> probe(const ModeSwitch& which);
  static void require_off(const ModeSwitch& which, const std::string& field);
  int error_of_switching_off(const ModeSwitch& which, const std::string& error_query);
  bool is_known_to_be_absent(const ModeSwitch& which);
  std::set<std::string> switch_modes_off();
  void make_plain();
  void reset(const std::string& reason);
  void confirm_modes();

  int next_error(const std::string& query, std::string& reply);
  void clear_errors();
  void require_no_error();

  std::vector<ScpiDialect> dialects_;
  const ScpiDialect* dialect_ = nullptr;
  ScpiOptions options_;
  Dialogue dialogue_;
  std::string identity_;
  std::set<const ScpiSetting*> absent_;
  std::vector<ModeSwitch> readable_modes_;
  std::optional<bool> answers_doubtful_error_query_;
  double volts_per_stated_ = 1;  // 2 on a generator that is stuck stating volts for 50 ohm
  Signal signal_;
  double vpp_ = 0;
  bool on_ = false;
};

}  // namespace twistbench
