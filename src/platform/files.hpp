#pragma once

#include "drivers/platform/system.hpp"

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace twistbench {

namespace fs = std::filesystem;

// Throws InputError if the file is missing, unreadable, not a plain file or over the limit.
std::string read_file(const fs::path& path, std::size_t max_bytes);
// At most the first or the last `count` bytes.
std::string read_file_start(const fs::path& path, std::size_t count);
std::string read_file_end(const fs::path& path, std::size_t count);

// Fills `bytes` from an open file, or returns false.
bool read_exactly(int descriptor, std::size_t offset, std::span<char> bytes);

enum class Durability { kSynced, kCached };

// A file is written under its partial name and then committed, so a reader sees all of it or none.
fs::path partial_name(const fs::path& path);
void commit_file(const fs::path& path, Durability durability);
void write_file(const fs::path& path, std::string_view bytes, Durability durability = Durability::kCached);

// A file's bytes, or a folder's names.
void sync_to_disk(const fs::path& path);
// Renames within one disk, over any file of that name.
void replace_file(const fs::path& from, const fs::path& to, std::error_code& error);
// Replaces the target in one step, also where a linked folder puts it on another disk.
void move_file(const fs::path& from, const fs::path& to);
// The outermost folder on this path that does not exist, or an empty path.
fs::path first_missing_folder(const fs::path& folder);
// Removes the folder and its parents up to `outermost`, as far as they are empty.
void remove_empty_folders(const fs::path& folder, const fs::path& outermost) noexcept;
// Creates missing folders, and makes their names survive a power cut.
void create_synced_directories(const fs::path& folder);

// Likewise, but its parent must exist.
void create_synced_directory(const fs::path& folder);
// Throws InputError if the disk that holds the folder has less room. `advice` ends the message.
void require_free_space(const fs::path& folder, double bytes, std::string_view advice);
// The plain files that a shell pattern matches, relative to `folder` unless the pattern is absolute.
std::vector<std::string> matching_files(const fs::path& folder, const std::string& pattern);
// Whether `path` is `folder` or lies under it, after following links.
bool lies_within(const fs::path& path, const fs::path& folder);

// An open file or folder. Programs that this one starts do not inherit it.
class FileHandle {
 public:
  enum class Mode { kRead, kAppend, kReplace };

  FileHandle(fs::path path, Mode mode);
  ~FileHandle();
  FileHandle(const FileHandle&) = delete;
  FileHandle& operator=(const FileHandle&) = delete;

  void write(std::string_view bytes);
  void sync();
  // Held until this handle closes or the process dies. False if another handle has it.
  bool try_lock();
  // False once it has been deleted, moved or replaced.
  bool is_still_at_its_path() const;

 private:
  [[noreturn]] void fail(std::string_view action) const;

  fs::path path_;
  NativeHandle descriptor_ = -1;
  // Windows cannot lock a folder, so there the lock is an object that is named after its identity.
  std::string identity_;
  [[maybe_unused]] NativeHandle lock_ = -1;
};

// One that is the same for every user of this computer.
fs::path shared_scratch_folder();

// A fresh folder that is removed with its contents at the end of its life.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

}  // namespace twistbench
