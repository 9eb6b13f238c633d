#include "drivers/platform/output_tail.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <tuple>

namespace twistbench {

NativeHandle OutputTail::open_file() {
  const int file = ::memfd_create("output", MFD_CLOEXEC);
  ::fcntl(file, F_SETFL, O_APPEND);
  return file;
}

std::size_t OutputTail::file_size() const {
  struct stat status{};
  return ::fstat(file_, &status) == 0 ? status.st_size : 0;
}

std::string OutputTail::read_file_end(std::size_t most_bytes) const {
  std::string text(most_bytes, '\0');
  const std::size_t size = file_size();
  const auto start = static_cast<off_t>(size - std::min(size, most_bytes));
  text.resize(std::max<ssize_t>(::pread(file_, text.data(), most_bytes, start), 0));
  return text;
}

void OutputTail::empty_file() const { std::ignore = ::ftruncate(file_, 0); }

void OutputTail::close_file() const { ::close(file_); }

}  // namespace twistbench
