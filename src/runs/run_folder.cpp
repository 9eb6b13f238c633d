#include "src/runs/run_folder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "src/images/tiff_writer.hpp"
#include "src/limits.hpp"
#include "src/platform/installation.hpp"
#include "src/runs/fingerprint.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr const char* kHeaderFile = "run.json";

std::string visit_file(int number) { return fmt::format("visits/{:07}.json", number); }

[[noreturn]] void refuse_in_use(const fs::path& run) {
  throw InputError(fmt::format("{}: another twistbench is using this run, and holds its lock", run.string()));
}

std::set<int> inspect_unlocked(const fs::path& folder, const RunHeader& header, bool resume) {
  if (!is_run_folder(folder)) {
    const auto is_leftover = [](const fs::path& entry) { return entry.filename() == partial_name(kHeaderFile); };
    if (std::all_of(fs::directory_iterator(folder), {}, is_leftover)) return {};
    throw InputError(fmt::format("{}: the folder exists and is not empty; choose another --out", folder.string()));
  }
  if (!resume)
    throw InputError(fmt::format(
        "{}: a run exists here and is never overwritten; continue it with --resume, or choose another --out",
        folder.string()));
  if (const auto change = change_of_measurement(read_run_header(folder), header))
    throw InputError(
        fmt::format("{}: cannot resume, because the experiment has changed: {}", folder.string(), *change));
  std::set<int> finished;
  for (const auto& [number, visit] : read_visits(folder).visits) {
    if (number <= header.visits) finished.insert(number);
  }
  return finished;
}

}  // namespace

bool is_run_folder(const fs::path& folder) {
  // Another program's folder of images may have a run.json of its own.
  const fs::path header = folder / kHeaderFile;
  return fs::is_regular_file(header) && (fs::exists(folder / "transcript.log") ||
                                         read_file_start(header, 200).find("twistbench-run") != std::string::npos);
}

RunHeader read_run_header(const fs::path& run) {
  return parse_run_header(read_file(run / kHeaderFile, kMaxRecordBytes), (run / kHeaderFile).string());
}

std::vector<fs::path> visit_record_files(const fs::path& run) {
  std::vector<fs::path> files;
  if (!fs::is_directory(run / "visits")) return files;
  for (const fs::path& file : fs::directory_iterator(run / "visits")) {
    if (file.extension() == ".json" && !file.filename().string().starts_with('.')) files.push_back(file);
    if (files.size() > kMaxFiles)
      throw InputError(fmt::format("{}: over the limit of {} files", run.string(), kMaxFiles));
  }
  std::ranges::sort(files);
  return files;
}

StoredVisits read_visits(const fs::path& run) {
  StoredVisits stored;
  for (const fs::path& file : visit_record_files(run)) {
    try {
      VisitRecord visit = parse_visit(read_file(file, kMaxRecordBytes), file.string());
      std::vector<fs::path>& files = stored.files[visit.visit];
      const bool counts = files.empty() || file == run / visit_file(visit.visit);
      files.insert(counts ? files.begin() : files.end(), file);
      if (counts) stored.visits[visit.visit] = std::move(visit);
    } catch (const InputError& error) {
      stored.damaged[file] = error.what();
    }
  }
  return stored;
}

std::set<int> RunWriter::inspect(const fs::path& folder, const RunHeader& header, bool resume) {
  if (!fs::exists(folder)) return {};
  if (!fs::is_directory(folder)) throw InputError(fmt::format("{}: expected a folder, found a file", folder.string()));
  FileHandle lock(folder, FileHandle::Mode::kRead);
  if (!lock.try_lock()) refuse_in_use(folder);
  return inspect_unlocked(folder, header, resume);
}

RunWriter::RunWriter(fs::path folder, RunHeader header, const std::map<std::string, std::string>& copies, bool resume)
    : folder_(std::move(folder)), header_(std::move(header)) {
  create_synced_directories(folder_);
  lock_ = std::make_unique<FileHandle>(folder_, FileHandle::Mode::kRead);
  if (!lock_->try_lock()) refuse_in_use(folder_);
  finished_ = inspect_unlocked(folder_, header_, resume);
  if (is_run_folder(folder_)) {
    const RunHeader stored = read_run_header(folder_);
    header_.sittings = stored.sittings;
    // The sweep ends with an analysis by the run's own copy, which must therefore follow a change.
    if (changes_analysis(stored, header_)) move_aside(folder_ / "experiment.yaml", stored.sittings.size() + 1);
  }
  save_header();
  for (const auto& [name, bytes] : copies) {
    if (!fs::exists(folder_ / name)) write_file(first_files_.emplace_back(folder_ / name), bytes, Durability::kSynced);
  }
  transcript_ = std::make_unique<FileHandle>(folder_ / "transcript.log", FileHandle::Mode::kAppend);
}

bool RunWriter::is_intact() const {
  return lock_->is_still_at_its_path() &&
         std::ranges::all_of(last_saved_, [&](const auto& saved) { return fs::exists(folder_ / saved.second); });
}

void RunWriter::require_intact() const {
  if (is_intact()) return;
  throw std::runtime_error(
      fmt::format("{}: the run's folder, or part of it, has vanished during the sweep: it was moved or deleted, or its "
                  "disk is gone",
                  folder_.string()));
}

// Never the run's own folder, which would then hold only the later points.
void RunWriter::make_subfolder(const fs::path& relative) {
  require_intact();
  fs::path folder = folder_;
  for (const fs::path& name : relative) create_synced_directory(folder /= name);
}

void RunWriter::set_aside(const std::set<int>& visits) {
  const StoredVisits stored = read_visits(folder_);
  std::vector<fs::path> files;
  files.reserve(stored.damaged.size());
  for (const auto& [file, reason] : stored.damaged) files.push_back(file);
  for (const int number : visits) {
    if (!stored.visits.contains(number)) continue;
    // The record goes first, so that none ever names a frame that has gone.
    files.insert(files.end(), stored.files.at(number).begin(), stored.files.at(number).end());
    for (const FrameRecord& frame : stored.visits.at(number).frames) files.push_back(folder_ / frame.file);
    finished_.erase(number);
  }
  last_saved_.erase("visits");
  last_saved_.erase("points");
  for (const fs::path& file : files) move_aside(file, header_.sittings.size());
}

void RunWriter::move_aside(const fs::path& file, std::size_t sitting) {
  if (!fs::exists(file)) return;
  const fs::path target = fmt::format("set-aside/{}", sitting) / file.lexically_relative(folder_);
  make_subfolder(target.parent_path());
  fs::path free_name = folder_ / target;
  while (fs::exists(free_name)) free_name += ".later";
  fs::rename(file, free_name);
}

void RunWriter::save_header() {
  require_intact();
  write_file(folder_ / kHeaderFile, to_json(header_), Durability::kSynced);
  last_saved_[kHeaderFile] = kHeaderFile;
}

bool RunWriter::is_new_and_empty() const {
  return header_.sittings.size() <= 1 && is_intact() && !fs::exists(folder_ / "points") &&
         !fs::exists(folder_ / "set-aside");
}

void RunWriter::discard() {
  transcript_.reset();
  std::error_code ignored;
  for (const fs::path& file : first_files_) fs::remove(file, ignored);
  for (const char* name : {"darks", "transcript.log", kHeaderFile}) fs::remove(folder_ / name, ignored);
}

void RunWriter::begin_sitting(const SweepSpec& sweep) {
  header_.sittings.push_back(
      {timestamp(), fmt::format("twistbench {}", program_version()), {}, sweep.notes, sweep.temperature_c, ""});
  save_header();
  log("run", Traffic::kNote, header_.sittings.back().program + (header_.simulated ? ", simulated" : ""));
  if (!sweep.notes.empty()) log("run", Traffic::kNote, "notes: " + sweep.notes);
  if (sweep.temperature_c) log("run", Traffic::kNote, fmt::format("temperature: {} C", *sweep.temperature_c));
}

void RunWriter::note_instruments(std::map<std::string, std::string> identities) {
  for (const auto& [role, identity] : identities) log(role, Traffic::kNote, "identity: " + identity);
  header_.sittings.back().instruments = std::move(identities);
  save_header();
}

void RunWriter::end_sitting(const std::string& outcome) {
  log("run", Traffic::kNote, outcome);
  header_.sittings.back().outcome = outcome;
  save_header();
}

std::string RunWriter::save_pages(const std::string& path, std::span<const Image<std::uint16_t>> pages) {
  make_subfolder(fs::path(path).parent_path());
  write_tiff(folder_ / path, pages, header_.simulated ? "twistbench frame, simulated" : "twistbench frame",
             Durability::kSynced);
  last_saved_[path.substr(0, path.find('/'))] = path;
  return path;
}

std::string RunWriter::save_dark(int number, std::span<const Image<std::uint16_t>> pages) {
  const std::string path = fmt::format("darks/{}-{}.tif", header_.sittings.size(), number);
  first_files_.push_back(folder_ / path);
  return save_pages(path, pages);
}

std::string RunWriter::save_frame(int point, const std::string& setting, std::span<const Image<std::uint16_t>> pages) {
  return save_pages(fmt::format("points/{:05}/{}.tif", point, setting), pages);
}

void RunWriter::finish_visit(const VisitRecord& visit) {
  make_subfolder("visits");
  write_file(folder_ / visit_file(visit.visit), to_json(visit), Durability::kSynced);
  last_saved_["visits"] = visit_file(visit.visit);
  finished_.insert(visit.visit);
  if (transcript_failure_) std::rethrow_exception(transcript_failure_);
  transcript_->sync();
}

void RunWriter::log(std::string_view device, Traffic kind, std::string_view bytes) {
  constexpr std::array kMarks{'>', '<', '#'};
  if (!transcript_) return;
  try {
    transcript_->write(
        fmt::format("{} {} {} {}\n", timestamp(), device, kMarks[static_cast<int>(kind)], escape_bytes(bytes)));
  } catch (const std::exception&) {
    transcript_failure_ = std::current_exception();
  }
}

}  // namespace twistbench
