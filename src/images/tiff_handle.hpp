#pragma once

#include <string>

#include "src/platform/files.hpp"

struct tiff;

namespace twistbench {

// An open libtiff file that keeps its errors instead of printing them.
class TiffHandle {
 public:
  TiffHandle(const fs::path& path, const char* mode);
  ~TiffHandle();
  TiffHandle(const TiffHandle&) = delete;
  TiffHandle& operator=(const TiffHandle&) = delete;

  // Null if the file did not open.
  tiff* get() const { return file_; }
  // The first error so far; empty if there was none.
  const std::string& error() const { return error_; }

 private:
  tiff* file_ = nullptr;
  std::string error_;
};

}  // namespace twistbench
