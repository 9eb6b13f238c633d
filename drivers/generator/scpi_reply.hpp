#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace twistbench {

// Whether a line has the form of a reply to *IDN?.
bool is_scpi_identity(std::string_view line);

// Whether any of the shell patterns matches, in either letter case.
bool matches_any(const std::vector<std::string>& patterns, const std::string& identity);

// The field that follows `after` (the whole reply if that is empty), in capitals and without quotes.
std::optional<std::string> scpi_field(std::string_view reply, std::string_view after);

// A number in any SCPI form, with an optional unit that does not scale it (V, VPP, HZ, OHM).
std::optional<double> scpi_number(std::string_view field);

// The code of a reply to SYST:ERR?.
std::optional<int> scpi_error_code(std::string_view reply);

}  // namespace twistbench
