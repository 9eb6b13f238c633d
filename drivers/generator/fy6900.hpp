#pragma once

#include <vector>

#include "drivers/generator/generator.hpp"
#include "drivers/transport/dialogue.hpp"

namespace twistbench {

// FeelElec's FY6900. It has no load setting: its volts are those across an open circuit.
class Fy6900 : public FunctionGenerator {
 public:
  static constexpr SerialSettings kSerial{115200, 2, false};
  static constexpr AmplitudeRange kRange{0.01, 20, 4, true};

  Fy6900(std::shared_ptr<Transport> transport, int channel, DriverContext context);

  std::string identify() override { return dialogue_.identity(); }
  AmplitudeRange range() const override { return kRange; }
  bool inspect() override;
  void prepare(const Signal& signal) override;
  void drive(double vpp) override;
  void switch_off() override;
  GeneratorReading confirm() override;

 private:
  struct Setting {
    const char* name;
    char letter;
    std::string written;
    double read;  // in the unit of its reply
  };

  std::vector<Setting> signal_settings() const;
  Setting frequency() const;
  Setting amplitude() const;
  Setting output() const;
  void write(const std::string& command);
  std::string ask_for_value(const std::string& query, double patience_s);
  std::string read(const std::string& query);
  std::optional<double> try_read(const std::string& query);
  void read_back(const Setting& setting);
  void set(const Setting& setting);
  void require_untied(int tie);
  void end_modes();

  char channel_;
  Dialogue dialogue_;
  Signal signal_;
  double vpp_ = 0.1;
  bool on_ = false;
  bool wants_microhertz_ = false;
  std::vector<int> readable_ties_;
};

}  // namespace twistbench
