#include "src/images/tiff_handle.hpp"

#include <tiffio.h>

#include <array>
#include <cstdio>

#include "src/limits.hpp"

namespace twistbench {
namespace {

int keep_error(TIFF* /*file*/, void* kept, const char* /*module*/, const char* format, va_list arguments) {
  std::array<char, 256> text{};
  std::vsnprintf(text.data(), text.size(), format, arguments);
  if (auto& error = *static_cast<std::string*>(kept); error.empty()) error = text.data();
  return 1;
}

// Cameras write private tags, which are all that libtiff's warnings are about in a sound file.
int drop_warning(TIFF* /*file*/, void* /*unused*/, const char* /*module*/, const char* /*format*/,
                 va_list /*arguments*/) {
  return 1;
}

}  // namespace

TiffHandle::TiffHandle(const fs::path& path, const char* mode) {
  TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
  TIFFOpenOptionsSetErrorHandlerExtR(options, keep_error, &error_);
  TIFFOpenOptionsSetWarningHandlerExtR(options, drop_warning, nullptr);
  TIFFOpenOptionsSetMaxSingleMemAlloc(options, kMaxWholeFileBytes);
#ifdef _WIN32
  file_ = TIFFOpenWExt(path.c_str(), mode, options);
#else
  file_ = TIFFOpenExt(path.c_str(), mode, options);
#endif
  TIFFOpenOptionsFree(options);
}

TiffHandle::~TiffHandle() {
  if (file_ != nullptr) TIFFClose(file_);
}

}  // namespace twistbench
