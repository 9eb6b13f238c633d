#include "src/platform/files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "analysis/errors.hpp"

namespace twistbench {
namespace {

std::size_t plain_file_size(const fs::path& path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (error) throw InputError(fmt::format("{}: {}", path.string(), error.message()));
  if (!fs::is_regular_file(status)) throw InputError(fmt::format("{}: expected a plain file", path.string()));
  return fs::file_size(path);
}

void sync_folder_of(const fs::path& path) { sync_to_disk(path.has_parent_path() ? path.parent_path() : "."); }

std::string read_part(const fs::path& path, std::size_t count, bool from_end) {
  std::string bytes(std::min(plain_file_size(path), count), '\0');
  std::ifstream file(path, std::ios::binary);
  if (from_end) file.seekg(-std::ssize(bytes), std::ios::end);
  if (!file.read(bytes.data(), std::ssize(bytes))) {
    throw InputError(fmt::format("{}: cannot be read: {}", path.string(), std::generic_category().message(errno)));
  }
  return bytes;
}

}  // namespace

std::string read_file_start(const fs::path& path, std::size_t count) { return read_part(path, count, false); }

std::string read_file_end(const fs::path& path, std::size_t count) { return read_part(path, count, true); }

std::string read_file(const fs::path& path, std::size_t max_bytes) {
  const std::size_t size = plain_file_size(path);
  if (size > max_bytes) {
    throw InputError(
        fmt::format("{}: its {} bytes are over the limit of {} MiB", path.string(), size, max_bytes >> 20));
  }
  return read_file_start(path, size);
}

fs::path partial_name(const fs::path& path) { return path.string() + ".partial"; }

void commit_file(const fs::path& path, Durability durability) {
  if (durability == Durability::kSynced) sync_to_disk(partial_name(path));
  std::error_code error;
  replace_file(partial_name(path), path, error);
  if (error)
    throw std::system_error(error, fmt::format("cannot write {}, which another program may have open", path.string()));
  if (durability == Durability::kSynced) sync_folder_of(path);
}

void write_file(const fs::path& path, std::string_view bytes, Durability durability) {
  FileHandle(partial_name(path), FileHandle::Mode::kReplace).write(bytes);
  commit_file(path, durability);
}

void move_file(const fs::path& from, const fs::path& to) {
  std::error_code error;
  replace_file(from, to, error);
  if (!error) return;
  fs::remove(partial_name(to));
  fs::copy_file(from, partial_name(to));
  commit_file(to, Durability::kCached);
}

fs::path first_missing_folder(const fs::path& folder) {
  fs::path first;
  for (fs::path missing = fs::absolute(folder).lexically_normal(); !fs::exists(missing);
       missing = missing.parent_path())
    first = missing;
  return first;
}

void remove_empty_folders(const fs::path& folder, const fs::path& outermost) noexcept {
  std::error_code ignored;
  for (fs::path made = fs::absolute(folder, ignored).lexically_normal();
       !outermost.empty() && made.has_relative_path() && made != outermost.parent_path(); made = made.parent_path()) {
    if (!fs::is_symlink(made, ignored)) fs::remove(made, ignored);
  }
}

void create_synced_directories(const fs::path& folder) {
  if (folder.empty() || fs::is_directory(folder)) return;
  create_synced_directories(folder.parent_path());
  create_synced_directory(folder);
}

void create_synced_directory(const fs::path& folder) {
  if (fs::create_directory(folder)) sync_folder_of(folder);
}

void require_free_space(const fs::path& folder, double bytes, std::string_view advice) {
  std::error_code error;
  const fs::space_info space = fs::space(folder, error);
  // Some network file systems report no size at all.
  if (error || space.capacity == 0 || static_cast<double>(space.available) >= bytes) return;
  throw InputError(fmt::format("{}: not enough free disk space: about {:.1f} MB are needed, and {:.1f} MB are free; {}",
                               folder.string(), bytes / 1e6, static_cast<double>(space.available) / 1e6, advice));
}

bool lies_within(const fs::path& path, const fs::path& folder) {
  const fs::path way =
      fs::weakly_canonical(fs::absolute(path)).lexically_relative(fs::weakly_canonical(fs::absolute(folder)));
  return !way.empty() && *way.begin() != "..";
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace twistbench
