#pragma once

#include <functional>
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

// Calls back with each line and its number, from 1. A line break inside a quoted cell does not end the line.
void for_each_record(std::string_view text, const std::function<void(std::string_view record, int line)>& visit);

}  // namespace twistbench
