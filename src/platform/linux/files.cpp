#include "src/platform/files.hpp"

#include <fcntl.h>
#include <glob.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <system_error>
#include <utility>

namespace twistbench {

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

void sync_to_disk(const fs::path& path) { FileHandle(path, FileHandle::Mode::kRead).sync(); }

void replace_file(const fs::path& from, const fs::path& to, std::error_code& error) { fs::rename(from, to, error); }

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

bool FileHandle::try_lock() {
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
  throw std::system_error(errno, std::generic_category(), "cannot " + std::string(action) + " " + path_.string());
}

fs::path shared_scratch_folder() { return ::access("/tmp", W_OK) == 0 ? "/tmp" : fs::temp_directory_path(); }

ScratchFolder::ScratchFolder() {
  std::string name = fs::temp_directory_path() / "twistbench-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), "cannot create " + name);
  path_ = name;
}

}  // namespace twistbench
