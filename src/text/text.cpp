#include "src/text/text.hpp"

#include <fmt/chrono.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>
#include <ctime>

namespace twistbench {
namespace {

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = 0xFFFD;
  const int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  constexpr std::array<unsigned, 4> kLeads{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(kLeads[following] | (code >> (6 * following)));
  for (int i = following - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

// Takes one character off the front. A byte that starts no valid sequence is Latin-1.
char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const std::size_t following = lead > 0xF4 ? 0 : (lead >= 0xC2) + (lead >= 0xE0) + (lead >= 0xF0);
  char32_t code = following == 0 ? lead : lead & (0x3FU >> following);
  for (std::size_t i = 1; i <= following; ++i) {
    if (i >= text.size() || (text[i] & 0xC0) != 0x80) {
      text.remove_prefix(1);
      return lead;
    }
    code = code << 6 | (text[i] & 0x3F);
  }
  text.remove_prefix(following + 1);
  return code;
}

std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian) {
  std::string text;
  char32_t high = 0;
  for (; bytes.size() >= width; bytes.remove_prefix(width)) {
    char32_t code = 0;
    for (std::size_t i = 0; i < width; ++i)
      code = code << 8 | static_cast<unsigned char>(bytes[big_endian ? i : width - 1 - i]);
    if (code >= 0xD800 && code < 0xDC00) {
      high = code;
      continue;
    }
    if (high != 0 && code >= 0xDC00 && code < 0xE000) code = 0x10000 + ((high - 0xD800) << 10) + (code - 0xDC00);
    high = 0;
    append_utf8(text, code);
  }
  // A cut-off character must not vanish without a trace.
  if (!bytes.empty()) append_utf8(text, 0xFFFD);
  return text;
}

std::string to_utf8(std::string bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_wide(bytes, 4, false);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_wide(bytes, 4, true);
  if (bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0))
    return from_wide(bytes, 2, false);
  if (bytes.starts_with("\xFE\xFF") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0))
    return from_wide(bytes, 2, true);
  if (std::ranges::all_of(bytes, [](char c) { return (c & 0x80) == 0; })) return bytes;
  std::string text;
  for (std::string_view rest = bytes; !rest.empty();) append_utf8(text, take_character(rest));
  return text;
}

}  // namespace

std::string decode_text(std::string bytes) {
  std::string text = to_utf8(std::move(bytes));
  while (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  constexpr char kDosEndOfFile = 0x1A;
  if (text.ends_with(kDosEndOfFile)) text.pop_back();
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r' || text[i + 1] != '\n') text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
  return text;
}

void remove_markdown_fence(std::string& text) {
  const std::string_view body = trim(text);
  const std::size_t last_line = body.rfind('\n');
  if (last_line == std::string_view::npos) return;
  const std::string_view closing = trim(body.substr(last_line));
  const bool is_fence = closing.size() >= 3 && (closing[0] == '`' || closing[0] == '~') &&
                        closing.find_first_not_of(closing[0]) == std::string_view::npos;
  if (!is_fence || !body.starts_with(closing)) return;
  const std::size_t start = body.data() - text.data();
  const std::size_t opening_length = body.find('\n');
  text.resize(start + last_line + 1);
  text.erase(start, opening_length);
}

std::string narrowed(std::string_view text) {
  constexpr char32_t kFullWidthOffset = U'！' - U'!';
  std::string result;
  while (!text.empty()) {
    const char32_t code = take_character(text);
    append_utf8(result, code >= U'！' && code <= U'～' ? code - kFullWidthOffset : code);
  }
  return result;
}

std::string decode_table(std::string bytes) {
  std::string text = decode_text(std::move(bytes));
  remove_markdown_fence(text);
  // Every full-width form starts with this byte.
  return text.find('\xEF') != std::string::npos ? narrowed(text) : std::move(text);
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const char32_t code = take_character(text);
    if ((code < 0x20 && code != '\n') || (code >= 0x7F && code < 0xA0)) {
      result += fmt::format("\\x{:02X}", static_cast<unsigned>(code));
    } else {
      append_utf8(result, code);
    }
  }
  return result;
}

std::string fold(std::string_view text) {
  constexpr std::string_view kLatinLetters = "aaaaaaaceeeeiiiidnoooooxouuuuytsaaaaaaaceeeeiiiidnooooo-ouuuuyty";
  std::string result;
  while (!text.empty()) {
    char32_t code = take_character(text);
    const bool combining_accent = code >= 0x300 && code < 0x370;
    if (code >= 'A' && code <= 'Z') code += 'a' - 'A';
    if (code >= 0xC0 && code <= 0xFF) code = kLatinLetters[code - 0xC0];
    if (code == 0xA0 || code == 0x202F) code = ' ';
    if (!combining_accent) append_utf8(result, code);
  }
  return result;
}

std::string_view trim(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : {" ", "\t", "\n", "\u00A0", "\u202F", "\u200B"}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::string join(const std::vector<std::string>& items, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) text.append(i > 0 ? separator : "").append(items[i]);
  return text;
}

std::string join_some(const std::vector<std::string>& items, std::size_t shown) {
  if (items.size() <= shown) return join(items);
  return fmt::format("{} and {} more", join({items.begin(), items.begin() + shown}), items.size() - shown);
}

std::optional<double> parse_number(std::string_view text, bool decimal_comma) {
  constexpr std::string_view kMinusSign = "\u2212";
  if (text.find('\xEF') != std::string_view::npos) {
    const std::string narrow = narrowed(text);
    return narrow.find('\xEF') == std::string::npos ? parse_number(narrow, decimal_comma) : std::nullopt;
  }
  std::string respelled;
  if (text.starts_with(kMinusSign) || (decimal_comma && text.find(',') != std::string_view::npos)) {
    respelled = text.starts_with(kMinusSign) ? "-" + std::string(text.substr(kMinusSign.size())) : text;
    if (decimal_comma) std::ranges::replace(respelled, ',', '.');
    text = respelled;
  }
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string format_duration(double seconds) {
  const long whole = std::lround(seconds);
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", whole / 3600, whole % 3600 / 60);
}

std::optional<double> parse_timestamp(std::string_view text) {
  if (text.size() < 20 || !text.ends_with('Z')) return std::nullopt;
  std::array<double, 6> parts{};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::size_t start = i == 0 ? 0 : 2 + 3 * i;
    const std::optional<double> part =
        parse_number(text.substr(start, std::array<std::size_t, 6>{4, 2, 2, 2, 2, text.size() - 18}[i]));
    if (!(part >= 0 && part < 1e4)) return std::nullopt;
    parts[i] = *part;
  }
  const auto date =
      std::chrono::year(static_cast<int>(parts[0])) / static_cast<int>(parts[1]) / static_cast<int>(parts[2]);
  if (!date.ok()) return std::nullopt;
  return 86400.0 * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) + 3600 * parts[3] +
         60 * parts[4] + parts[5];
}

std::string timestamp() {
  const auto now = std::chrono::system_clock::now();
  return fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(std::chrono::system_clock::to_time_t(now)),
                     now.time_since_epoch() / std::chrono::milliseconds(1) % 1000);
}

}  // namespace twistbench
