#include "drivers/generator/scpi_reply.hpp"
#include "drivers/platform/system.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

namespace twistbench {

bool is_scpi_identity(std::string_view line) {
  if (line.starts_with("*IDN ")) line.remove_prefix(5);
  // A Siglent's report of its coupling has the same form.
  if (line.starts_with("COUP ")) return false;
  const std::string_view maker = line.substr(0, line.find(','));
  return std::ranges::count(line, ',') >= 3 && !maker.empty() && std::isalpha(static_cast<unsigned char>(maker[0])) &&
         maker.find(':') == std::string_view::npos &&
         std::ranges::all_of(line, [](char c) { return c >= ' ' && c <= '~'; });
}

bool matches_any(const std::vector<std::string>& patterns, const std::string& identity) {
  return std::ranges::any_of(patterns, [&](const std::string& pattern) { return matches_pattern(pattern, identity); });
}

std::optional<std::string> scpi_field(std::string_view reply, std::string_view after) {
  if (!after.empty()) {
    const std::size_t at = reply.find(after);
    if (at == std::string_view::npos) return std::nullopt;
    reply.remove_prefix(at + after.size());
    reply = reply.substr(0, reply.find(','));
  }
  // A DG1022 names the channel first.
  if (reply.starts_with("CH1:") || reply.starts_with("CH2:")) reply.remove_prefix(4);
  std::string field;
  for (const char c : reply) {
    if (c != '"' && c != ' ') field += static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  }
  return field;
}

std::optional<double> scpi_number(std::string_view field) {
  if (field.starts_with('+')) field.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(field.begin(), field.end(), value);
  const std::string_view unit(end, field.end());
  if (error != std::errc() || !std::isfinite(value)) return std::nullopt;
  if (unit.empty() || unit == "V" || unit == "VPP" || unit == "HZ" || unit == "OHM") return value;
  return std::nullopt;
}

std::optional<int> scpi_error_code(std::string_view reply) {
  const std::optional<double> code = scpi_number(reply.substr(0, reply.find(',')));
  if (!code || reply.find(',') == std::string_view::npos || std::abs(*code) > 1e6) return std::nullopt;
  return static_cast<int>(*code);
}

}  // namespace twistbench
