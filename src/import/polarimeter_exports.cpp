#include "src/import/polarimeter_exports.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "src/import/folder_listing.hpp"
#include "src/import/name_recognition.hpp"
#include "src/limits.hpp"

namespace twistbench {
namespace {

bool is_export(const fs::path& file) {
  constexpr std::size_t kLongestPreamble = 8192;
  std::error_code error;
  return ImageFile::family_of(file) == ImageFile::Family::kText && fs::is_regular_file(file, error) &&
         is_time_series(read_file_start(file, kLongestPreamble));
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
  for (const NameReading& file :
       has_pattern ? match_pattern(exports, options, table.findings) : recognise_points(exports, options.images)) {
    VectorTable one =
        parse_stokes_csv(read_file(folder / file.path, kMaxCsvBytes), (folder / file.path).string(), options);
    if (table.points.empty()) table.origin.notes = one.origin.notes;
    table.findings.insert(table.findings.end(), one.findings.begin(), one.findings.end());
    table.points.emplace_back(std::move(one.points.front())).label = label_of(file, options);
    table.origin.notes.push_back(fmt::format("{} is {}.", file.path, table.points.back().label.describe()));
  }
  std::ranges::stable_sort(table.points, {}, [](const MeasuredPoint& point) {
    return point.label.voltage ? point.label.voltage->vpp.volts : 0;
  });
  for (std::size_t p = 0; p < table.points.size(); ++p) table.points[p].label.number = static_cast<int>(p) + 1;
  table.origin.provenance.emplace_back("Polarimeter's export", path.string());
  return table;
}

}  // namespace twistbench
