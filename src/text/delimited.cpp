#include "src/text/delimited.hpp"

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

}  // namespace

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
