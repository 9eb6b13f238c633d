#include "src/store/run_folder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "src/images/tiff_writer.hpp"
#include "src/limits.hpp"
#include "src/system/installation.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr const char* kHeaderFile = "run.json";

[[noreturn]] void refuse_in_use(const fs::path& run) {
  throw InputError(fmt::format("{}: another twistbench is using this run, and holds its lock", run.string()));
}

void require_same_experiment(const fs::path& run, const RunHeader& stored, const RunHeader& wanted) {
  auto keys = stored.fingerprint;
  keys.insert(wanted.fingerprint.begin(), wanted.fingerprint.end());
  const auto value = [](const RunHeader& header, const std::string& key) {
    const auto found = header.fingerprint.find(key);
    return found == header.fingerprint.end() ? "absent" : found->second;
  };
  for (const auto& [key, unused] : keys) {
    if (value(stored, key) == value(wanted, key)) continue;
    throw InputError(fmt::format("{}: cannot resume, because the experiment has changed: {} was {} and is now {}",
                                 run.string(), key, value(stored, key), value(wanted, key)));
  }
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
  require_same_experiment(folder, read_run_header(folder), header);
  std::set<int> finished;
  for (const fs::path& file : visit_record_files(folder))
    finished.insert(parse_visit(read_file(file, kMaxRecordBytes), file).visit);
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
  return parse_run_header(read_file(run / kHeaderFile, kMaxRecordBytes), run / kHeaderFile);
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

std::set<int> RunWriter::inspect(const fs::path& folder, const RunHeader& header, bool resume) {
  if (!fs::exists(folder)) return {};
  if (!fs::is_directory(folder)) throw InputError(fmt::format("{}: expected a folder, found a file", folder.string()));
  const FileHandle lock(folder, FileHandle::Mode::kRead);
  if (!lock.try_lock()) refuse_in_use(folder);
  return inspect_unlocked(folder, header, resume);
}

RunWriter::RunWriter(fs::path folder, RunHeader header, const Experiment& experiment, bool resume)
    : folder_(std::move(folder)), header_(std::move(header)) {
  create_synced_directories(folder_);
  lock_ = std::make_unique<FileHandle>(folder_, FileHandle::Mode::kRead);
  if (!lock_->try_lock()) refuse_in_use(folder_);
  finished_ = inspect_unlocked(folder_, header_, resume);
  if (is_run_folder(folder_)) header_.sittings = read_run_header(folder_).sittings;
  save_header();
  for (const auto& [copy, original] : experiment.material_files) {
    if (!fs::exists(folder_ / copy))
      write_file(folder_ / copy, read_file(original, kMaxYamlBytes), Durability::kSynced);
  }
  if (!fs::exists(folder_ / "experiment.yaml"))
    write_file(folder_ / "experiment.yaml", experiment.bytes, Durability::kSynced);
  transcript_ = std::make_unique<FileHandle>(folder_ / "transcript.log", FileHandle::Mode::kAppend);
}

void RunWriter::save_header() { write_file(folder_ / kHeaderFile, to_json(header_), Durability::kSynced); }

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
  create_synced_directories((folder_ / path).parent_path());
  write_tiff(folder_ / path, pages, header_.simulated ? "twistbench frame, simulated" : "twistbench frame",
             Durability::kSynced);
  return path;
}

std::string RunWriter::save_dark(int number, std::span<const Image<std::uint16_t>> pages) {
  return save_pages(fmt::format("darks/{}-{}.tif", header_.sittings.size(), number), pages);
}

std::string RunWriter::save_frame(int point, const std::string& setting, std::span<const Image<std::uint16_t>> pages) {
  return save_pages(fmt::format("points/{:05}/{}.tif", point, setting), pages);
}

void RunWriter::finish_visit(const VisitRecord& visit) {
  create_synced_directories(folder_ / "visits");
  write_file(folder_ / fmt::format("visits/{:07}.json", visit.visit), to_json(visit), Durability::kSynced);
  finished_.insert(visit.visit);
  if (transcript_failure_) std::rethrow_exception(transcript_failure_);
  transcript_->sync();
}

void RunWriter::log(std::string_view device, Traffic kind, std::string_view bytes) {
  constexpr std::array kMarks{'>', '<', '#'};
  try {
    transcript_->write(
        fmt::format("{} {} {} {}\n", timestamp(), device, kMarks[static_cast<int>(kind)], escape_bytes(bytes)));
  } catch (const std::exception&) {
    transcript_failure_ = std::current_exception();
  }
}

}  // namespace twistbench
