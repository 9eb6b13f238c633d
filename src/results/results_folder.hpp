#pragma once

#include <functional>
#include <map>
#include <memory>
#include <set>

#include "src/platform/files.hpp"
#include "src/text/table.hpp"

namespace twistbench {

// Every map and every figure carries these, by which results without a list of checksums are known.
inline constexpr std::string_view kMapMark = "twistbench Stokes maps";
inline constexpr std::string_view kCellMapMark = "twistbench cell maps";
inline constexpr std::string_view kFigureMark = "<!-- twistbench figure -->\n";

// Ends the page that stands in for a sweep's report before its first point.
inline constexpr std::string_view kNoPointYet = "No point of this sweep has been analysed yet";
bool has_waiting_page(const fs::path& folder);

std::string checksum_of(const fs::path& path);

// The folder that an analysis writes to, locked for the life of this object.
//
// New files wait in a hidden folder until all are complete, so a failure leaves earlier results whole. A hidden list of
// checksums tells twistbench's own files from a user's, and from those that a user has edited since.
class ResultsFolder {
 public:
  // Throws InputError if another analysis has the folder. Without `may_create_parents`, its parent must exist.
  explicit ResultsFolder(fs::path folder, bool may_create_parents = true);
  ~ResultsFolder();
  ResultsFolder(const ResultsFolder&) = delete;
  ResultsFolder& operator=(const ResultsFolder&) = delete;

  const fs::path& path() const { return folder_; }

  // Names are relative, such as maps/00001.tif. Throws InputError if a file of such a name is not twistbench's to
  // replace.
  void require_replaceable(const std::function<bool(const std::string& name)>& will_write) const;

  // Where to write the file, for `publish` to find it.
  fs::path stage(const std::string& name);
  void write(const std::string& name, std::string_view bytes) { write_file(stage(name), bytes); }
  // Of a staged file, which then need not be read again.
  void note_checksum(const std::string& name, std::string checksum) {
    const fs::path path = folder_ / kStageFolder / name;
    checksums_[{path, fs::last_write_time(path)}] = std::move(checksum);
  }
  // In pieces, since a fine grid's text is larger than its numbers.
  void write(const std::string& name, const ColumnTable& table);
  // Puts the staged files in place. An earlier analysis's other files would pass for this one's, so they go, except
  // `spared`. Returns a sentence for each file that was left alone or kept as a copy.
  std::vector<std::string> publish(const fs::path& spared);

 private:
  static constexpr const char* kStageFolder = ".twistbench-stage";

  std::vector<std::string> present_results() const;
  // It reads a file again only if its date has changed.
  const std::string& checksum(const fs::path& path) const;
  bool is_ours(const std::string& name) const;
  [[noreturn]] void refuse(const std::string& name) const;
  void save_list(const std::multimap<std::string, std::string>& checksums) const;

  fs::path folder_;
  fs::path first_created_;
  std::unique_ptr<FileHandle> lock_;
  bool has_list_ = false;
  std::multimap<std::string, std::string> listed_;  // name to checksum; two of a name while it is being replaced
  std::set<std::string> staged_;
  mutable std::map<std::pair<fs::path, fs::file_time_type>, std::string> checksums_;
};

}  // namespace twistbench
