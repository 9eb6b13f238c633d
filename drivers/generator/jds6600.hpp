#pragma once

#include <vector>

#include "drivers/generator/generator.hpp"
#include "drivers/transport/dialogue.hpp"

namespace twistbench {

// The values in a reply such as ":r23=400000,0." to a read of this register.
std::optional<std::vector<long long>> parse_jds_reply(std::string_view line, int register_number);

// It has no load setting: its volts are those across an open circuit.
class Jds6600 : public FunctionGenerator {
 public:
  static constexpr SerialSettings kSerial{115200, 1, false};
  static constexpr AmplitudeRange kRange{0.002, 20, 5, true};

  Jds6600(std::shared_ptr<Transport> transport, int channel, DriverContext context);

  std::string identify() override;
  AmplitudeRange range() const override { return kRange; }
  bool inspect() override;
  void prepare(const Signal& signal) override;
  void drive(double vpp) override;
  void switch_off() override;
  GeneratorReading confirm() override;

 private:
  struct Setting {
    const char* name;
    int number;
    std::vector<long long> values;
  };

  // Something that replaces the waveform, or ties the channels together.
  struct Mode {
    const char* name;
    int written_at;
    int read_at;
    std::size_t values;
    bool is_documented;  // that it can be read
  };

  std::vector<Setting> signal_settings() const;
  Setting amplitude() const;
  void set_output(bool on);
  void check_output();
  void write(int number, const std::vector<long long>& values);
  void require_off(const Mode& mode);
  void switch_mode_off(const Mode& mode);
  std::vector<long long> read(int number);
  void read_back(const Setting& setting);
  void set(const Setting& setting);
  std::vector<long long> read_outputs();

  bool has_register(int number);

  int channel_;
  Dialogue dialogue_;
  Signal signal_;
  long long millivolts_ = 100;
  bool on_ = false;
  bool has_duty_ = false;
  std::vector<Mode> readable_modes_;
};

}  // namespace twistbench
