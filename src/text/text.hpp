#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace twistbench {

// A file's bytes as UTF-8 with LF line ends. Takes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark; bytes
// that are no UTF-8 are read as Latin-1.
std::string decode_text(std::string bytes);

// Text that was copied out of a chat or a README may stand between two lines of ```. Those become empty.
void remove_markdown_fence(std::string& text);

// Full-width letters, digits and signs, as a Chinese or Japanese keyboard types them, become their ASCII twins.
std::string narrowed(std::string_view text);

// All three, for a table or a matrix.
std::string decode_table(std::string bytes);

// Valid UTF-8 in which control characters, other than line feeds, are spelled \xNN.
std::string printable(std::string_view text);

// In small letters and without accents, for comparing names.
std::string fold(std::string_view text);

// Without surrounding blanks, the no-break kinds included.
std::string_view trim(std::string_view text);

std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");
// The first few items, and how many more there are.
std::string join_some(const std::vector<std::string>& items, std::size_t shown = 8);

// A finite number that fills the text. With `decimal_comma`, a comma may stand for the point.
std::optional<double> parse_number(std::string_view text, bool decimal_comma = false);

// "45 s", "3 min 20 s", "2 h 5 min"
std::string format_duration(double seconds);
// The present as ISO 8601 in UTC, to the millisecond.
std::string timestamp();
// The seconds since 1970 of such a text.
std::optional<double> parse_timestamp(std::string_view text);

}  // namespace twistbench
