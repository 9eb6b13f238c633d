#include "src/text/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "src/text/text.hpp"

namespace twistbench {

std::string fixed(double value, int decimals) {
  if (!std::isfinite(value)) return "";
  const std::string text = fmt::format("{:.{}f}", value, decimals);
  return text.find_first_not_of("-0.") == std::string::npos && text.starts_with('-') ? text.substr(1) : text;
}

std::string significant(double value, int digits) {
  if (!std::isfinite(value)) return "";
  // Several times faster than fmt, which shows in tables of millions of numbers.
  std::array<char, 48> text{};
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), value + 0.0, std::chars_format::general, digits).ptr};
}

TextRows ColumnTable::text_rows() const {
  TextRows text(rows + 1);
  for (const Column& column : columns) {
    text[0].push_back(column.name);
    for (std::size_t row = 0; row < rows; ++row) text[row + 1].push_back(column.cell(row));
  }
  return text;
}

std::string ColumnTable::csv_heading() const {
  std::string text;
  for (const Column& column : columns) text.append(column.name) += &column == &columns.back() ? '\n' : ',';
  return text;
}

std::string ColumnTable::csv_rows(std::size_t begin, std::size_t end) const {
  std::string text;
  for (std::size_t row = begin; row < end; ++row) {
    for (const Column& column : columns) text.append(column.cell(row)) += &column == &columns.back() ? '\n' : ',';
  }
  return text;
}

std::string csv_cell(std::string_view text) {
  const bool is_like_formula = trim(text).find_first_of("=+-@\r") == 0;
  std::string cell = is_like_formula ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  // A spreadsheet may also split at semicolons or tabs.
  return text.find_first_of(",;\t\"\n\r") == std::string_view::npos ? cell : '"' + cell + '"';
}

std::string aligned(const TextRows& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) text += fmt::format("{:>{}}", row[i], widths[i] + 2);
    text += "\n";
  }
  return text;
}

}  // namespace twistbench
