#include "src/experiment/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "src/text/text.hpp"

namespace twistbench {
namespace {

struct KeyUnit {
  std::string_view ending;
  std::string_view spellings;  // folded, without a prefix
  int power = 0;               // of ten, of the key's own prefix
  bool takes_prefix = false;
};

// The first that fits counts.
constexpr std::array<KeyUnit, 21> kKeyUnits{{{"_um_per_mm", "um/mm|µm/mm"},
                                             {"_pa_s", "pas|pa*s|pa·s|pa.s", 0, true},
                                             {"_um", "m", -6, true},
                                             {"_nm", "m", -9, true},
                                             {"_hz", "hz", 0, true},
                                             {"_ms", "s|sec", -3, true},
                                             {"_s", "s|sec|second|seconds", 0, true},
                                             {"_deg", "deg|degree|degrees|°|º"},
                                             {"_px", "px|pixel|pixels"},
                                             {"_c", "c|°c|ºc|degc"},
                                             {"vpp", "v|vpp|vp-p|volt|volts", 0, true},
                                             {"vrms", "v|vrms|volt|volts", 0, true},
                                             {"_v", "v|volt|volts", 0, true},
                                             {"_pn", "n", -12, true},
                                             {"_percent", "%|percent"},
                                             {"_percent_per_hour", "%/h|%/hour"},
                                             {"_counts", "counts|adu"},
                                             {"images.dark", "counts|adu"},
                                             {"_bytes", "bytes"},
                                             {"bits", "bit|bits"},
                                             {"slices", "slices"}}};

std::string_view key_with_unit(std::string_view path) {
  path = path.substr(0, path.find('['));
  for (const std::string_view part : {".from", ".to", ".step"}) {
    if (path.ends_with(part)) path.remove_suffix(part.size());
  }
  // The centres are named by their states.
  return path.starts_with("images.centers_px") ? "_px" : path;
}

std::optional<int> power_of(std::string unit, const KeyUnit& key) {
  std::erase(unit, ' ');
  constexpr std::array<std::pair<std::string_view, int>, 11> kPrefixes{{{"", 0},
                                                                        {"k", 3},
                                                                        {"K", 3},
                                                                        {"M", 6},
                                                                        {"c", -2},
                                                                        {"m", -3},
                                                                        {"u", -6},
                                                                        {"µ", -6},
                                                                        {"μ", -6},
                                                                        {"n", -9},
                                                                        {"p", -12}}};
  if (key.ending == "_um" && unit.starts_with("micron")) return -6;
  for (const auto& [prefix, power] : kPrefixes) {
    if (unit.starts_with(prefix) && (prefix.empty() || key.takes_prefix) &&
        std::ranges::count(split(key.spellings, '|'), fold(unit.substr(prefix.size()))) > 0)
      return power;
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> number_for_key(std::string_view text, std::string_view path, bool decimal_comma) {
  const std::string narrow = narrowed(text);
  text = trim(narrow);
  if (const std::optional<double> plain = parse_number(text, decimal_comma)) return plain;
  const std::size_t end = text.find_last_of("0123456789") + 1;
  const std::optional<double> value = parse_number(text.substr(0, end), decimal_comma);
  const auto* const key =
      std::ranges::find_if(kKeyUnits, [&](const KeyUnit& unit) { return key_with_unit(path).ends_with(unit.ending); });
  if (!value || key == kKeyUnits.end()) return std::nullopt;
  const std::optional<int> power = power_of(std::string(trim(text.substr(end))), *key);
  if (!power) return std::nullopt;
  // Through text, so that 3400 mV is exactly what 3.4 would be.
  return *power == key->power ? value
                              : parse_number(fmt::format("{:.15g}", *value * std::pow(10.0, *power - key->power)));
}

}  // namespace twistbench
