#include "src/results/results_folder.hpp"

#include <fmt/core.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <chrono>
#include <fstream>

#include "analysis/errors.hpp"
#include "analysis/parallel.hpp"
#include "src/experiment/departure_file.hpp"
#include "src/experiment/yaml_node.hpp"
#include "src/limits.hpp"
#include "src/text/json.hpp"
#include "src/text/table.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr const char* kListFile = ".twistbench-files";

// What each file at the top starts with.
const std::map<std::string, std::string_view>& openings() {
  static const std::map<std::string, std::string_view> by_name{
      {"slices.csv", "vpp,vrms,input,slice,twist_deg,s1,s2,s3,s1_err,s2_err,s3_err,dop,pred_s1,"},
      {"summary.json", "{\n  \"version\": 1,\n  \"program\": \"twistbench "},
      {"report.html", "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"},
      {"fitted.yaml", "# With the cell as fitted to "},
      {kFittedDeparturesFile, "x_um,y_um,thickness_um,"},
      {"slice_fits.csv", "slice,nominal_twist_deg,"},
      {"jones.csv", "vpp,vrms,slice,twist_deg,j11_re,"},
      {"regions.csv", "vpp,vrms,input,slice,twist_deg,s1,s2,s3,s1_err,s2_err,s3_err,dop,pred_s1,"},
      {"jones_maps.csv", "vpp,vrms,slice,twist_deg,j11_re,"},
      {"cell_maps.csv", "column_px,row_px,"},
      {"cell_maps.tif", ""},
      {"compared.csv", "result,vpp,input,slice,"}};
  return by_name;
}

bool is_plain_file(const fs::path& path) { return fs::is_regular_file(fs::symlink_status(path)); }

bool has_our_mark(const fs::path& folder, const std::string& name) {
  const fs::path path = folder / name;
  if (!is_plain_file(path)) return false;
  if (name.starts_with("maps/")) return read_file_end(path, 1024).find(kMapMark) != std::string::npos;
  if (name == "cell_maps.tif") return read_file_end(path, 1024).find(kCellMapMark) != std::string::npos;
  if (name.starts_with("figures/")) return read_file_end(path, 64).ends_with(kFigureMark);
  const std::string start = read_file_start(path, 4096);
  if (name == "report.html" &&
      (start.find("twistbench report</title>") == std::string::npos || read_file_end(path, 15) != "</body></html>\n"))
    return false;
  return start.starts_with(openings().at(name));
}

// Whether it is laid out as twistbench writes YAML, and has the values of the summary beside it.
bool agrees_with_summary(const fs::path& folder) {
  try {
    const std::string text = read_file(folder / "fitted.yaml", kMaxYamlBytes);
    YamlNode tree = parse_yaml(text, "");
    if (text.substr(text.find('\n') + 1) != emit_yaml(tree)) return false;
    const Json fit = Json::parse(read_file(folder / "summary.json", kMaxCsvBytes)).at("fit");
    for (const auto& [key, fitted] : fit.items()) {
      const YamlNode& value = tree.ensure("cell." + key);
      if (!key.starts_with("material.") && !value.is_list() && value.text != significant(fitted.at("value")))
        return false;
    }
    return !fit.empty();
  } catch (const std::exception&) {
    return false;
  }
}

// Results without a list of checksums have only their content and their dates to go by.
bool looks_unedited(const fs::path& folder, const std::string& name, const std::vector<std::string>& all) {
  if (!has_our_mark(folder, name) || (name == "fitted.yaml" && !agrees_with_summary(folder))) return false;
  if (!openings().contains(name)) return true;
  // Writing or copying a folder leaves its files' dates close together. An edit comes later.
  constexpr std::chrono::seconds kLongestGap{2};
  const auto written = fs::last_write_time(folder / name);
  bool has_company = false;
  for (const std::string& other : all) {
    if (other == name || !has_our_mark(folder, other)) continue;
    has_company = true;
    if (written < fs::last_write_time(folder / other) + kLongestGap) return true;
  }
  return !has_company;
}

}  // namespace

bool has_waiting_page(const fs::path& folder) {
  return has_our_mark(folder, "report.html") &&
         read_file_end(folder / "report.html", 200).find(kNoPointYet) != std::string::npos;
}

std::string checksum_of(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::vector<char> piece(1U << 18);
  XXH64_hash_t hash = 0;
  while (file.read(piece.data(), std::ssize(piece)).gcount() > 0)
    hash = XXH3_64bits_withSeed(piece.data(), file.gcount(), hash);
  return fmt::format("{:016x}", hash);
}

const std::string& ResultsFolder::checksum(const fs::path& path) const {
  std::string& known = checksums_[{path, fs::last_write_time(path)}];
  if (known.empty()) known = checksum_of(path);
  return known;
}

ResultsFolder::ResultsFolder(fs::path folder, bool may_create_parents) : folder_(std::move(folder)) {
  first_created_ = first_missing_folder(folder_);
  if (may_create_parents) fs::create_directories(folder_);
  fs::create_directory(folder_);
  lock_ = std::make_unique<FileHandle>(folder_, FileHandle::Mode::kRead);
  if (!lock_->try_lock() || !lock_->is_still_at_its_path()) {
    throw InputError(
        fmt::format("{}: another twistbench is writing its results here, and holds the folder's lock; wait for it, or "
                    "choose another --out",
                    folder_.string()));
  }
  fs::remove_all(folder_ / kStageFolder);
  has_list_ = fs::exists(folder_ / kListFile);
  if (!has_list_) return;
  const std::string list = read_file(folder_ / kListFile, kMaxRecordBytes);
  for (const std::string_view line : split(list, '\n')) {
    if (const std::size_t gap = line.find(' '); gap != std::string_view::npos)
      listed_.emplace(line.substr(gap + 1), line.substr(0, gap));
  }
}

ResultsFolder::~ResultsFolder() {
  std::error_code ignored;
  fs::remove_all(folder_ / kStageFolder, ignored);
  // Only empty folders go, so an analysis that failed leaves nothing behind.
  remove_empty_folders(folder_, first_created_);
}

std::vector<std::string> ResultsFolder::present_results() const {
  std::vector<std::string> names;
  for (const auto& [name, opening] : openings()) {
    if (fs::exists(fs::symlink_status(folder_ / name))) names.push_back(name);
  }
  for (const auto& [subfolder, extension] : {std::pair{"maps", ".tif"}, {"figures", ".svg"}}) {
    if (!fs::is_directory(folder_ / subfolder)) continue;
    for (const fs::path& file : fs::directory_iterator(folder_ / subfolder)) {
      if (file.extension() == extension) names.push_back(fmt::format("{}/{}", subfolder, file.filename().string()));
    }
  }
  return names;
}

bool ResultsFolder::is_ours(const std::string& name) const {
  if (name == "report.html" && has_waiting_page(folder_)) return true;
  if (!has_list_)
    return looks_unedited(folder_, name, openings().contains(name) ? present_results() : std::vector<std::string>{});
  const auto [first, last] = listed_.equal_range(name);
  if (first == last || !is_plain_file(folder_ / name)) return false;
  return std::any_of(first, last, [&](const auto& entry) { return entry.second == checksum(folder_ / name); });
}

void ResultsFolder::refuse(const std::string& name) const {
  const bool was_ours = has_list_ ? listed_.contains(name) : has_our_mark(folder_, name) && name != "fitted.yaml";
  throw InputError(
      fmt::format("{}: {}, so it is not overwritten; move it away, or choose another --out", (folder_ / name).string(),
                  was_ours ? "it has been edited since twistbench wrote it" : "it is not as an analysis left it here"));
}

void ResultsFolder::require_replaceable(const std::function<bool(const std::string&)>& will_write) const {
  for (const std::string& name : present_results()) {
    if (will_write(name) && !is_ours(name)) refuse(name);
  }
  for (const char* subfolder : {"maps", "figures"}) {
    if (will_write(subfolder) && fs::exists(folder_ / subfolder) && !fs::is_directory(folder_ / subfolder))
      refuse(subfolder);
  }
}

fs::path ResultsFolder::stage(const std::string& name) {
  fs::path path = folder_ / kStageFolder / name;
  fs::create_directory(folder_ / kStageFolder);
  fs::create_directory(path.parent_path());
  staged_.insert(name);
  return path;
}

void ResultsFolder::write(const std::string& name, const ColumnTable& table) {
  constexpr std::size_t kRowsInPiece = 2000;
  FileHandle file(stage(name), FileHandle::Mode::kReplace);
  file.write(table.csv_heading());
  std::vector<std::string> pieces(16);
  for (std::size_t first = 0; first < table.rows; first += pieces.size() * kRowsInPiece) {
    const auto row = [&](std::size_t piece) { return std::min(first + piece * kRowsInPiece, table.rows); };
    parallel_for(pieces.size(), [&](std::size_t i) { pieces[i] = table.csv_rows(row(i), row(i + 1)); });
    for (const std::string& piece : pieces) file.write(piece);
  }
}

void ResultsFolder::save_list(const std::multimap<std::string, std::string>& checksums) const {
  std::string text;
  for (const auto& [name, sum] : checksums) text += fmt::format("{} {}\n", sum, name);
  write_file(folder_ / kListFile, text);
}

std::vector<std::string> ResultsFolder::publish(const fs::path& spared) {
  std::multimap<std::string, std::string> old_and_new;
  std::multimap<std::string, std::string> kept;
  std::vector<std::string> outdated;
  std::vector<std::string> remarks;
  for (const std::string& name : present_results()) {
    if (!is_ours(name)) {
      if (staged_.contains(name)) refuse(name);
      if (openings().contains(name))
        remarks.push_back(fmt::format("{} is not from this analysis, and was left alone.", (folder_ / name).string()));
      continue;
    }
    const auto entry =
        *old_and_new.emplace(name, listed_.count(name) == 1 ? listed_.find(name)->second : checksum(folder_ / name));
    if (staged_.contains(name)) continue;
    if (!spared.empty() && lies_within(spared, folder_ / name)) {
      kept.insert(entry);
    } else {
      outdated.push_back(name);
    }
  }
  // A fitted.yaml that stays still needs its departures.
  if (fs::exists(folder_ / "fitted.yaml") && !staged_.contains("fitted.yaml") &&
      std::ranges::count(outdated, "fitted.yaml") == 0 && std::erase(outdated, kFittedDeparturesFile) > 0)
    kept.insert(*old_and_new.find(kFittedDeparturesFile));
  // Without a checksum an edit can go unseen, and this is the file that people edit.
  if (!has_list_ && old_and_new.contains("fitted.yaml") && !kept.contains("fitted.yaml")) {
    fs::path copy = folder_ / "fitted.yaml.previous";
    while (fs::exists(copy)) copy += ".previous";
    fs::copy_file(folder_ / "fitted.yaml", copy);
    remarks.push_back(fmt::format("The earlier fitted.yaml is kept as {}, in case you had edited it.", copy.string()));
  }
  for (const std::string& name : staged_)
    old_and_new.insert(*kept.emplace(name, checksum(folder_ / kStageFolder / name)));
  // Whenever the process dies from here on, every file of ours is in the list.
  save_list(old_and_new);
  for (const std::string& name : outdated) fs::remove(folder_ / name);
  for (const std::string& name : staged_) {
    fs::create_directory((folder_ / name).parent_path());
    move_file(folder_ / kStageFolder / name, folder_ / name);
  }
  save_list(kept);
  if (fs::is_directory(fs::symlink_status(folder_ / "maps")) && fs::is_empty(folder_ / "maps"))
    fs::remove(folder_ / "maps");
  return remarks;
}

}  // namespace twistbench
