#include "src/experiment/sweep_spec.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "src/experiment/fields.hpp"
#include "src/limits.hpp"

namespace twistbench {
namespace {

using namespace fields;

std::vector<double> read_levels(const YamlNode& node, Range range) {
  std::vector<double> levels;
  if (!node.is_map()) {
    for (const YamlNode* item : as_items(node)) levels.push_back(as_number(*item, range));
  } else {
    double from = 0;
    double to = 0;
    double step = 1;
    read_map(
        node,
        {{"from", number(from, range)}, {"to", number(to, range)}, {"step", number(step, {-range.high, range.high})}});
    require_keys(node, {"from", "to", "step"});
    if (step == 0 || (step < 0 && to > from)) node.find("step")->expected("a step that leads from `from` to `to`");
    const double steps = std::min(std::abs((to - from) / step) + 1e-9, static_cast<double>(kMaxPoints));
    for (int i = 0; i <= static_cast<int>(steps); ++i) {
      levels.push_back(std::abs(std::round((from + i * std::copysign(step, to - from)) * 1e9) / 1e9));
    }
  }
  if (levels.size() > kMaxPoints) node.refuse(fmt::format("over the limit of {} points", kMaxPoints));
  return levels;
}

}  // namespace

SweepSpec read_sweep(const YamlNode& node) {
  SweepSpec sweep;
  if (node.find("vrms") != nullptr) sweep.voltage_key = "sweep.vrms";
  if (node.find("vpp") != nullptr && node.find("vrms") != nullptr) node.refuse("expected vpp or vrms, not both");
  read_map(node,
           {{"waveform", choice<Waveform>(sweep.waveform, {"sine", "square"}, {Waveform::kSine, Waveform::kSquare})},
            {"vpp",
             [&](const YamlNode& value) {
               for (const double volts : read_levels(value, {0, kMaxVrms}))
                 sweep.voltages.push_back(Voltage::of(Vpp{volts}, sweep.waveform));
             }},
            {"vrms",
             [&](const YamlNode& value) {
               for (const double volts : read_levels(value, {0, kMaxVrms / 2}))
                 sweep.voltages.push_back(Voltage::of(Vrms{volts}, sweep.waveform));
             }},
            {"frequency_hz", number(sweep.frequency_hz, {0.001, 1e7})},
            {"settle_s", number_or_auto(sweep.settle_s, {0, 86400})},
            {"settle_timeout_s", number_or_auto(sweep.settle_timeout_s, {0.01, 86400})},
            {"settle_tolerance", number(sweep.settle_tolerance, {1e-5, 0.5})},
            {"and_back", flag(sweep.and_back)},
            {"repeats", integer(sweep.repeats, {1, kMaxPoints})},
            {"notes",
             [&](const YamlNode& value) {
               if (value.kind != YamlNode::Kind::kEmpty && !value.is("")) sweep.notes = as_text(value);
             }},
            {"temperature_c", number(sweep.temperature_c, {-273, 500})}});
  return sweep;
}

}  // namespace twistbench
