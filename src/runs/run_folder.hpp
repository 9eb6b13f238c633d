#pragma once

#include <memory>
#include <set>
#include <span>

#include "drivers/context.hpp"
#include "src/experiment/sweep_spec.hpp"
#include "src/runs/run_records.hpp"

namespace twistbench {

bool is_run_folder(const fs::path& folder);
RunHeader read_run_header(const fs::path& run);
// The records of the finished visits, in order.
std::vector<fs::path> visit_record_files(const fs::path& run);

struct StoredVisits {
  std::map<int, VisitRecord> visits;           // by number
  std::map<int, std::vector<fs::path>> files;  // likewise: the one that was read, and then any copies
  std::map<fs::path, std::string> damaged;     // with the reason
};
// Of several records of one visit, the one under the visit's own name counts.
StoredVisits read_visits(const fs::path& run);

// A run that this process is writing. It holds the run's lock for its life.
//
// Frames are synced before the record that names them, and the record appears in one step. A visit is therefore either
// finished or absent, whenever the process dies.
class RunWriter {
 public:
  // Refuses a folder that holds anything, or with `resume`, anything but a run with this header's fingerprint. `copies`
  // are files to keep in it, by name.
  RunWriter(fs::path folder, RunHeader header, const std::map<std::string, std::string>& copies, bool resume);

  // The checks of the constructor, for before any instrument is touched. Returns the finished visits.
  static std::set<int> inspect(const fs::path& folder, const RunHeader& header, bool resume);

  const fs::path& folder() const { return folder_; }
  const std::set<int>& finished_visits() const { return finished_; }

  const RunHeader& header() const { return header_; }
  // False once the folder, or what was last saved in it, has been moved or deleted. Nothing is then written any more.
  bool is_intact() const;

  // Moves these visits' records and frames, and every damaged record, to set-aside/. They are then unfinished.
  void set_aside(const std::set<int>& visits);

  // Whether this process began the run, and has saved no frame of a point in it.
  bool is_new_and_empty() const;
  // Deletes what this process wrote into such a run. The folder itself stays.
  void discard();

  void begin_sitting(const SweepSpec& sweep);
  void note_instruments(std::map<std::string, std::string> identities);
  void end_sitting(const std::string& outcome);

  // Both return the path inside the run.
  std::string save_dark(int number, std::span<const Image<std::uint16_t>> pages);
  std::string save_frame(int point, const std::string& setting, std::span<const Image<std::uint16_t>> pages);
  void finish_visit(const VisitRecord& visit);

  // Never throws, since it also runs while the output is switched off. A failure is raised by finish_visit.
  void log(std::string_view device, Traffic kind, std::string_view bytes);

 private:
  void require_intact() const;
  void make_subfolder(const fs::path& relative);
  void move_aside(const fs::path& file, std::size_t sitting);
  void save_header();
  std::string save_pages(const std::string& path, std::span<const Image<std::uint16_t>> pages);

  fs::path folder_;
  RunHeader header_;
  std::unique_ptr<FileHandle> lock_;
  std::unique_ptr<FileHandle> transcript_;
  std::exception_ptr transcript_failure_;
  std::set<int> finished_;
  std::vector<fs::path> first_files_;           // the copies and the darks
  std::map<std::string, fs::path> last_saved_;  // by the folder at the top of its path
};

}  // namespace twistbench
