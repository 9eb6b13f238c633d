#pragma once

#include <functional>
#include <string>
#include <vector>

// Numbers and tables as they are printed.
namespace twistbench {

// With this many decimals, or significant digits; empty for NaN, and never "-0".
std::string fixed(double value, int decimals);
std::string significant(double value, int digits = 10);

// Text, in quotes if it needs them. If a spreadsheet would take it for a formula, it gets an apostrophe in front.
std::string csv_cell(std::string_view text);

// The first row is the heading.
using TextRows = std::vector<std::vector<std::string>>;

std::string aligned(const TextRows& rows);

// A heading with the cell that it gives each row, so that the two cannot drift apart.
struct Column {
  std::string name;
  std::function<std::string(std::size_t row)> cell;
};

struct ColumnTable {
  std::size_t rows = 0;
  std::vector<Column> columns{};

  void add(std::string name, std::function<std::string(std::size_t row)> cell) {
    columns.push_back({std::move(name), std::move(cell)});
  }

  TextRows text_rows() const;
  std::string csv_heading() const;
  // Rows [begin, end), without the heading.
  std::string csv_rows(std::size_t begin, std::size_t end) const;
  std::string csv() const { return csv_heading() + csv_rows(0, rows); }
};

}  // namespace twistbench
