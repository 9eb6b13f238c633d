#pragma once

#include <memory>
#include <utility>

#include "drivers/generator/generator.hpp"
#include "drivers/rotator/rotator.hpp"
#include "simulators/optical_table.hpp"

// Where real devices stand beside a simulated camera, these pass what they read back on to the simulated table.
namespace twistbench {

class FollowedGenerator : public FunctionGenerator {
 public:
  FollowedGenerator(std::unique_ptr<FunctionGenerator> real, simulated::OpticalTable& table)
      : real_(std::move(real)), table_(table) {}

  std::string identify() override { return real_->identify(); }
  AmplitudeRange range() const override { return real_->range(); }
  bool inspect() override { return real_->inspect(); }
  void prepare(const Signal& signal) override {
    waveform_ = signal.shape == WaveShape::kSine ? Waveform::kSine : Waveform::kSquare;
    real_->prepare(signal);
  }
  void drive(double vpp) override {
    real_->drive(vpp);
    confirm();
  }
  void switch_off() override {
    real_->switch_off();
    table_.set_drive({});
  }
  GeneratorReading confirm() override {
    const GeneratorReading reading = real_->confirm();
    if (reading.live)
      table_.set_drive({reading.vpp, reading.vpp / vpp_per_vrms(waveform_), reading.offset_v, reading.frequency_hz});
    return reading;
  }

 private:
  std::unique_ptr<FunctionGenerator> real_;
  simulated::OpticalTable& table_;
  Waveform waveform_ = Waveform::kSine;
};

class FollowedRotator : public Rotator {
 public:
  FollowedRotator(std::unique_ptr<Rotator> real, simulated::OpticalTable& table, simulated::Optic optic)
      : real_(std::move(real)), table_(table), optic_(optic) {}

  std::string identify() override { return real_->identify(); }
  void home() override { real_->home(); }
  void confirm() override { real_->confirm(); }
  double move_to(double angle) override {
    const double landed = real_->move_to(angle);
    table_.set_mount_angle(optic_, landed);
    return landed;
  }

 private:
  std::unique_ptr<Rotator> real_;
  simulated::OpticalTable& table_;
  simulated::Optic optic_;
};

}  // namespace twistbench
