#include "src/text/delimited.hpp"

#include <algorithm>

#include "src/text/text.hpp"

namespace twistbench {
namespace {

bool is_plain(char c) { return c > ' ' && c <= '~' && c != '"' && c != '\''; }

std::string_view bare(std::string_view cell) {
  if (!cell.empty() && is_plain(cell.front()) && is_plain(cell.back())) return cell;
  cell = trim(cell);
  const bool quoted = cell.size() >= 2 && cell.front() == cell.back() && (cell.front() == '"' || cell.front() == '\'');
  return quoted ? trim(cell.substr(1, cell.size() - 2)) : cell;
}

// Past the closing quote of a cell that opens at `at`. A stray quote, such as an inch mark, opens none.
std::size_t past_quoted_cell(std::string_view text, std::size_t at) {
  const auto is_edge = [&](std::size_t i) {
    return i >= text.size() || std::string_view(",;\t|\n").find(text[i]) != std::string_view::npos;
  };
  if (!is_edge(at - 1)) return at + 1;
  std::size_t close = text.find('"', at + 1);
  while (close < text.size() - 1 && text[close + 1] == '"') close = text.find('"', close + 2);
  return close != std::string_view::npos && is_edge(close + 1) ? close + 1 : at + 1;
}

}  // namespace

void for_each_record(std::string_view text, const std::function<void(std::string_view, int)>& visit) {
  for (int line = 1; !text.empty();) {
    std::size_t end = std::min(text.find('\n'), text.size());
    for (std::size_t at = text.substr(0, end).find('"'); at < end; at = text.substr(0, end).find('"', at)) {
      at = past_quoted_cell(text, at);
      if (at > end) end = std::min(text.find('\n', at), text.size());
    }
    const std::string_view record = text.substr(0, end);
    visit(record, line);
    line += 1 + static_cast<int>(std::ranges::count(record, '\n'));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
}

std::string_view without_comment(std::string_view line) {
  const std::size_t mark = line.find_first_of("#%");
  if (mark == std::string_view::npos) return line;
  const std::string_view word = line.substr(mark + 1, line.find_first_of(" \t,;|", mark) - mark - 1);
  const bool is_error = word.starts_with("N/") || word == "NV" || word.ends_with('!') || word.ends_with('?');
  const bool follows_a_blank = mark == 0 || line[mark - 1] == ' ' || line[mark - 1] == '\t';
  return follows_a_blank && !is_error ? line.substr(0, mark) : line;
}

void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  std::size_t start = 0;
  bool quoted = false;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') quoted = !quoted;
    if (i < line.size() && (quoted || (line[i] != separator && (separator != kBlanks || line[i] != '\t')))) continue;
    if (separator != kBlanks || i > start) cells.push_back(bare(line.substr(start, i - start)));
    start = i + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

}  // namespace twistbench
