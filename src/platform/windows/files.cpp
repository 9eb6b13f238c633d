#include "src/platform/files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <utility>

#include "drivers/platform/windows/win32.hpp"

namespace twistbench {
namespace {

constexpr std::size_t kLargestPiece = 1U << 30;

// Virus scanners, indexers and our own analysis open a file for a moment, and meanwhile it cannot be changed.
template <class Attempt>
bool patiently(Attempt attempt) {
  constexpr int kAttempts = 150;
  for (int made = 1; !attempt(); ++made) {
    const DWORD error = ::GetLastError();
    if (made == kAttempts || (error != ERROR_SHARING_VIOLATION && error != ERROR_ACCESS_DENIED)) return false;
    ::Sleep(20);
  }
  return true;
}

// Empty if there is no such file or folder.
std::string identity_of(const fs::path& path) {
  HANDLE file =
      ::CreateFileW(path.c_str(), 0, win32::kShareAll, nullptr, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, nullptr);
  if (!win32::is_valid(file)) return "";
  BY_HANDLE_FILE_INFORMATION found{};
  ::GetFileInformationByHandle(file, &found);
  ::CloseHandle(file);
  // Some network disks number nothing.
  if (found.nFileIndexHigh == 0 && found.nFileIndexLow == 0)
    return fmt::format("{:x}", fs::hash_value(fs::absolute(path).lexically_normal()));
  return fmt::format("{:x}-{:x}-{:x}", found.dwVolumeSerialNumber, found.nFileIndexHigh, found.nFileIndexLow);
}

void add_matches(const fs::path& folder, const fs::path& parent, const std::string& pattern,
                 std::vector<fs::path>& found) {
  if (pattern.find_first_of("*?[") == std::string::npos) {
    found.push_back(parent / pattern);
    return;
  }
  std::error_code error;
  for (const fs::path& entry : fs::directory_iterator(folder / parent / ".", error)) {
    const std::string name = entry.filename().string();
    if (matches_pattern(pattern, name) && (pattern.starts_with('.') || !name.starts_with('.')))
      found.push_back(parent / name);
  }
}

}  // namespace

// libtiff's descriptors are Windows' handles.
bool read_exactly(int descriptor, std::size_t offset, std::span<char> bytes) {
  for (DWORD count = 0; !bytes.empty(); bytes = bytes.subspan(count), offset += count) {
    OVERLAPPED from{};
    from.Offset = static_cast<DWORD>(offset);
    from.OffsetHigh = static_cast<DWORD>(offset >> 32);
    if (::ReadFile(win32::handle(descriptor), bytes.data(), std::min(bytes.size(), kLargestPiece), &count, &from) ==
            0 ||
        count == 0)
      return false;
  }
  return true;
}

void sync_to_disk(const fs::path& path) {
  if (!fs::is_directory(path)) {
    FileHandle(path, FileHandle::Mode::kAppend).sync();
    return;
  }
  // Not every disk can do this for a folder, and renaming is written through anyway.
  HANDLE folder = ::CreateFileW(path.c_str(), GENERIC_WRITE, win32::kShareAll, nullptr, OPEN_EXISTING,
                                FILE_FLAG_BACKUP_SEMANTICS, nullptr);
  if (!win32::is_valid(folder)) return;
  ::FlushFileBuffers(folder);
  ::CloseHandle(folder);
}

void replace_file(const fs::path& from, const fs::path& to, std::error_code& error) {
  const bool is_moved = patiently(
      [&] { return ::MoveFileExW(from.c_str(), to.c_str(), MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH) != 0; });
  error = is_moved ? std::error_code() : win32::last_error();
}

std::vector<std::string> matching_files(const fs::path& folder, const std::string& pattern) {
  std::error_code error;
  if (fs::is_regular_file(folder / pattern, error)) return {fs::path(pattern).lexically_normal().generic_string()};
  std::vector<fs::path> found{fs::path(pattern).root_path()};
  for (const fs::path& part : fs::path(pattern).relative_path()) {
    for (const fs::path& parent : std::exchange(found, {})) add_matches(folder, parent, part.string(), found);
  }
  std::vector<std::string> paths;
  for (const fs::path& path : found) {
    if (fs::is_regular_file(folder / path, error)) paths.push_back(path.lexically_normal().generic_string());
  }
  std::ranges::sort(paths);
  return paths;
}

// What is only to be locked is not held open, since a folder could then not be removed.
FileHandle::FileHandle(fs::path path, Mode mode) : path_(std::move(path)) {
  const auto open = [&] {
    descriptor_ = win32::number(::CreateFileW(path_.c_str(), GENERIC_WRITE, win32::kShareAll, nullptr,
                                              mode == Mode::kAppend ? OPEN_ALWAYS : CREATE_ALWAYS,
                                              FILE_ATTRIBUTE_NORMAL, nullptr));
    return descriptor_ > 0;
  };
  if (mode != Mode::kRead && !patiently(open)) fail("open");
  if (mode == Mode::kAppend) ::SetFilePointerEx(win32::handle(descriptor_), {}, nullptr, FILE_END);
  identity_ = identity_of(path_);
  if (mode == Mode::kRead && identity_.empty()) fail("open");
}

FileHandle::~FileHandle() {
  win32::close(descriptor_);
  win32::close(lock_);
}

void FileHandle::write(std::string_view bytes) {
  for (DWORD count = 0; !bytes.empty(); bytes.remove_prefix(count)) {
    if (::WriteFile(win32::handle(descriptor_), bytes.data(), std::min(bytes.size(), kLargestPiece), &count, nullptr) ==
        0)
      fail("write");
  }
}

void FileHandle::sync() {
  if (::FlushFileBuffers(win32::handle(descriptor_)) == 0) fail("sync");
}

// The object lasts as long as a handle to it does. Another user's cannot be opened.
bool FileHandle::try_lock() {
  if (lock_ > 0) return true;
  ::SetLastError(0);
  const NativeHandle object =
      win32::number(::CreateMutexW(nullptr, FALSE, win32::wide(R"(Global\twistbench-)" + identity_).c_str()));
  if (const DWORD error = ::GetLastError(); error == ERROR_ALREADY_EXISTS || error == ERROR_ACCESS_DENIED) {
    win32::close(object);
    return false;
  }
  if (object == 0) fail("lock");
  lock_ = object;
  return true;
}

bool FileHandle::is_still_at_its_path() const { return identity_of(path_) == identity_; }

void FileHandle::fail(std::string_view action) const {
  const std::error_code error = win32::last_error();
  throw std::system_error(error, fmt::format("cannot {} {}", action, path_.string()));
}

fs::path shared_scratch_folder() {
  const wchar_t* for_all_users = ::_wgetenv(L"ProgramData");
  return for_all_users != nullptr ? fs::path(for_all_users) : fs::temp_directory_path();
}

ScratchFolder::ScratchFolder() {
  std::random_device source;
  while (path_.empty() || !fs::create_directory(path_))
    path_ = fs::temp_directory_path() / fmt::format("twistbench-{:08x}", source());
}

}  // namespace twistbench
