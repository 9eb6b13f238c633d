#include "src/import/polarimeter_exports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "src/import/folder_listing.hpp"
#include "src/import/name_recognition.hpp"
#include "src/limits.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

bool is_export(const fs::path& file) {
  constexpr std::size_t kLongestPreamble = 8192;
  std::error_code error;
  return ImageFile::family_of(file) == ImageFile::Family::kText && fs::is_regular_file(file, error) &&
         is_time_series(read_file_start(file, kLongestPreamble));
}

// Sorts 200 before 1000, and -5 before -1: each stretch of text, with the number that follows it.
std::vector<std::pair<std::string, double>> natural_order(const std::string& path) {
  const std::string name = fold(fs::path(path).replace_extension().generic_string());
  std::vector<std::pair<std::string, double>> parts(1);
  for (std::size_t at = 0; at < name.size();) {
    const bool has_sign =
        name[at] == '-' && (at == 0 || std::string_view("_ =/").find(name[at - 1]) != std::string_view::npos);
    const NameNumber number = leading_number(std::string_view(name).substr(at + (has_sign ? 1 : 0)), ".|,|p");
    if (number.length == 0) {
      parts.back().first += name[at++];
      continue;
    }
    parts.back().second = has_sign ? -number.value : number.value;
    parts.emplace_back();
    at += number.length + (has_sign ? 1 : 0);
  }
  return parts;
}

}  // namespace

std::optional<VectorTable> read_polarimeter_exports(const fs::path& path, const ImportOptions& options) {
  const bool is_folder = fs::is_directory(path);
  const fs::path folder = is_folder ? path : path.parent_path();
  std::vector<std::string> exports;
  std::size_t images = 0;
  for (const std::string& name : is_folder ? files_under(path) : std::vector{path.filename().string()}) {
    if (is_export(folder / name)) {
      exports.push_back(name);
    } else if (ImageFile::family_of(name) != ImageFile::Family::kNone) {
      ++images;
    }
  }
  // Beside a set of frames, an export is a side file.
  if (exports.empty() || (images > 2 && images > exports.size())) return std::nullopt;
  require_within_limits(exports.size(), 1);

  VectorTable table;
  const bool has_pattern = is_folder && !options.images.pattern.empty();
  std::vector<NameReading> files =
      has_pattern ? match_pattern(exports, options, table.findings) : recognise_points(exports, options.images);
  std::ranges::stable_sort(files, {}, [](const NameReading& file) { return natural_order(file.path); });
  std::set<std::string> labels;
  for (const NameReading& file : files) labels.insert(label_of(file, options).describe());
  for (const NameReading& file : files) {
    VectorTable one =
        parse_stokes_csv(read_file(folder / file.path, kMaxCsvBytes), (folder / file.path).string(), options);
    if (table.points.empty()) table.origin.notes = one.origin.notes;
    table.findings.insert(table.findings.end(), one.findings.begin(), one.findings.end());
    PointLabel& label = table.points.emplace_back(std::move(one.points.front())).label = label_of(file, options);
    if (labels.size() < files.size()) {
      label.name = printable(fs::path(file.path).replace_extension().generic_string());
    } else {
      table.origin.notes.push_back(fmt::format("{} is {}.", file.path, label.describe()));
    }
  }
  std::ranges::stable_sort(table.points, {}, [](const MeasuredPoint& point) {
    return point.label.voltage ? point.label.voltage->vpp.volts : 0;
  });
  for (std::size_t p = 0; p < table.points.size(); ++p) table.points[p].label.number = static_cast<int>(p) + 1;
  table.origin.provenance.emplace_back("Polarimeter's export", path.string());
  return table;
}

}  // namespace twistbench
