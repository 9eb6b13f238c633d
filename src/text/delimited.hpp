#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

// Tables as spreadsheets and instruments save them.
namespace twistbench {

// Stands for any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

// Splits one line into `cells`, trimmed and without their quotes. Empty cells at the end are dropped.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

// The line up to any # or % that starts a comment. A spreadsheet's error, such as #DIV/0! or #N/A, starts none.
std::string_view without_comment(std::string_view line);

// Calls back with each line and its number, from 1, until the callback returns false.
template <class Visit>
void for_each_line(std::string_view text, Visit visit) {
  for (int number = 1; !text.empty(); ++number) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    if (!visit(text.substr(0, end), number)) return;
    text.remove_prefix(std::min(end + 1, text.size()));
  }
}

}  // namespace twistbench
