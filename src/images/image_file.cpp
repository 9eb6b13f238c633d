#include "src/images/image_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "src/images/formats.hpp"
#include "src/limits.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

bool has_text_extension(const fs::path& path) {
  static const std::set<std::string> extensions{".txt", ".csv", ".tsv", ".dat", ".asc"};
  return extensions.contains(fold(path.extension().string()));
}

}  // namespace

bool ImageFile::has_image_extension(const fs::path& path) {
  static const std::set<std::string> extensions{".tif", ".tiff", ".png", ".bmp", ".pgm",
                                                ".ppm", ".pnm",  ".npy", ".jpg", ".jpeg"};
  return extensions.contains(fold(path.extension().string())) || has_text_extension(path);
}

std::unique_ptr<ImageFile> ImageFile::open(const fs::path& path, std::optional<ColourChannel> channel) {
  using namespace std::string_view_literals;
  const std::string start = read_file_start(path, 8);
  const auto starts_with_any = [&](std::initializer_list<std::string_view> marks) {
    return std::ranges::any_of(marks, [&](std::string_view mark) { return start.starts_with(mark); });
  };
  const auto whole = [&] { return read_file(path, kMaxWholeFileBytes); };
  if (starts_with_any({"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv})) return open_tiff(path, channel);
  if (start.starts_with("\x93NUMPY")) return open_npy(path, whole(), channel);
  if (starts_with_any({"\x89PNG", "\xFF\xD8\xFF"})) return open_with_opencv(path, whole(), channel);
  if (has_text_extension(path)) return open_text_matrix(path, whole());
  if (start.starts_with("BM")) return open_with_opencv(path, whole(), channel);
  if (starts_with_any({"P2", "P3", "P5", "P6"})) return open_netpbm(path, whole(), channel);
  throw InputError(fmt::format("{}: {}; expected TIFF, PNG, BMP, PGM, JPEG, .npy or a text matrix", path.string(),
                               start.size() < 8 ? "the file is empty or truncated" : "this is no known image format"));
}

void ImageFile::refuse(std::string_view reason) const {
  throw InputError(fmt::format("{}: {}", path_.string(), reason));
}

ImageSize ImageFile::checked_size(long long width, long long height) const {
  if (width < 1 || height < 1) refuse("the image has no pixels");
  if (width > kMaxImageSide || height > kMaxImageSide || width * height > kMaxImagePixels) {
    refuse(fmt::format("{} x {} pixels is over the limit of {} a side and {} megapixels", width, height, kMaxImageSide,
                       kMaxImagePixels / 1'000'000));
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

}  // namespace twistbench
