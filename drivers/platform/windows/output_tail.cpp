#include "drivers/platform/output_tail.hpp"

#include <algorithm>
#include <filesystem>

#include "drivers/platform/windows/win32.hpp"

namespace twistbench {

NativeHandle OutputTail::open_file() {
  return win32::number(win32::open_for_child(std::filesystem::temp_directory_path() / win32::fresh_name(),
                                             GENERIC_READ | FILE_APPEND_DATA, CREATE_NEW,
                                             FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE));
}

std::size_t OutputTail::file_size() const { return ::GetFileSize(win32::handle(file_), nullptr); }

std::string OutputTail::read_file_end(std::size_t most_bytes) const {
  std::string text(most_bytes, '\0');
  const std::size_t size = file_size();
  OVERLAPPED from{};
  from.Offset = size - std::min(size, most_bytes);
  DWORD count = 0;
  ::ReadFile(win32::handle(file_), text.data(), most_bytes, &count, &from);
  text.resize(count);
  std::erase(text, '\r');
  return text;
}

// The shared handle may only append.
void OutputTail::empty_file() const {
  HANDLE writer = ::ReOpenFile(win32::handle(file_), GENERIC_WRITE, win32::kShareAll, 0);
  ::SetEndOfFile(writer);
  win32::close(win32::number(writer));
}

void OutputTail::close_file() const { win32::close(file_); }

}  // namespace twistbench
