#include "src/platform/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <glob.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <system_error>
#include <utility>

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

void sync_folder_of(const fs::path& path) {
  FileHandle(path.has_parent_path() ? path.parent_path() : ".", FileHandle::Mode::kRead).sync();
}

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

// Some AMD processors copy four times more slowly when the target lies a few bytes further into its page than the
// source, as a large vector does beside a TIFF's first strip. Each piece then lands a little late, and is moved back
// while it is in the cache.
bool read_exactly(int descriptor, std::size_t offset, std::span<char> bytes) {
  constexpr std::size_t kPiece = 128U << 10;
  constexpr std::size_t kClearance = 64;
  const std::size_t lead = (reinterpret_cast<std::uintptr_t>(bytes.data()) - offset) % 4096;
  while (!bytes.empty()) {
    const std::size_t detour = lead > 0 && lead < kClearance && bytes.size() > kPiece + kClearance ? kClearance : 0;
    const ssize_t count =
        ::pread(descriptor, &bytes[detour], detour > 0 ? kPiece : bytes.size(), static_cast<off_t>(offset));
    if (count <= 0) return false;
    if (detour > 0) std::memmove(bytes.data(), &bytes[detour], count);
    bytes = bytes.subspan(count);
    offset += count;
  }
  return true;
}

fs::path partial_name(const fs::path& path) { return path.string() + ".partial"; }

void commit_file(const fs::path& path, Durability durability) {
  if (durability == Durability::kSynced) FileHandle(partial_name(path), FileHandle::Mode::kRead).sync();
  fs::rename(partial_name(path), path);
  if (durability == Durability::kSynced) sync_folder_of(path);
}

void write_file(const fs::path& path, std::string_view bytes, Durability durability) {
  FileHandle(partial_name(path), FileHandle::Mode::kReplace).write(bytes);
  commit_file(path, durability);
}

void move_file(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::rename(from, to, error);
  if (!error) return;
  fs::copy_file(from, partial_name(to), fs::copy_options::overwrite_existing);
  commit_file(to, Durability::kCached);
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

std::vector<std::string> matching_files(const fs::path& folder, const std::string& pattern) {
  std::error_code error;
  if (fs::is_regular_file(folder / pattern, error)) return {fs::path(pattern).lexically_normal()};
  std::string literal_folder;
  for (const char c : folder.string())
    literal_folder +=
        std::string_view("*?[\\").find(c) == std::string_view::npos ? std::string(1, c) : std::string{'\\', c};
  glob_t found{};
  ::glob((fs::path(literal_folder) / pattern).c_str(), 0, nullptr, &found);
  std::vector<std::string> paths;
  for (std::size_t i = 0; i < found.gl_pathc; ++i) {
    const fs::path path = found.gl_pathv[i];
    if (fs::is_regular_file(path, error))
      paths.push_back(fs::path(pattern).is_absolute() ? path : path.lexically_relative(folder));
  }
  ::globfree(&found);
  return paths;
}

bool lies_within(const fs::path& path, const fs::path& folder) {
  const fs::path way =
      fs::weakly_canonical(fs::absolute(path)).lexically_relative(fs::weakly_canonical(fs::absolute(folder)));
  return !way.empty() && *way.begin() != "..";
}

FileHandle::FileHandle(fs::path path, Mode mode) : path_(std::move(path)) {
  const int writing = O_WRONLY | O_CREAT | (mode == Mode::kAppend ? O_APPEND : O_TRUNC);
  descriptor_ = ::open(path_.c_str(), O_CLOEXEC | (mode == Mode::kRead ? O_RDONLY : writing), 0666);
  if (descriptor_ < 0) fail("open");
}

FileHandle::~FileHandle() { ::close(descriptor_); }

void FileHandle::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail("write");
    bytes.remove_prefix(std::max<ssize_t>(count, 0));
  }
}

void FileHandle::sync() {
  // Some network file systems cannot sync a folder.
  if (::fsync(descriptor_) != 0 && errno != EINVAL) fail("sync");
}

bool FileHandle::try_lock() const {
  if (::flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return true;
  if (errno != EWOULDBLOCK) fail("lock");
  return false;
}

bool FileHandle::is_still_at_its_path() const {
  struct stat held{};
  struct stat named{};
  return ::fstat(descriptor_, &held) == 0 && ::stat(path_.c_str(), &named) == 0 && held.st_dev == named.st_dev &&
         held.st_ino == named.st_ino;
}

void FileHandle::fail(std::string_view action) const {
  throw std::system_error(errno, std::generic_category(), fmt::format("cannot {} {}", action, path_.string()));
}

fs::path shared_scratch_folder() { return ::access("/tmp", W_OK) == 0 ? "/tmp" : fs::temp_directory_path(); }

ScratchFolder::ScratchFolder() {
  std::string name = fs::temp_directory_path() / "twistbench-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), "cannot create " + name);
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace twistbench
