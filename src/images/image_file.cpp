#include "src/images/image_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "src/images/formats.hpp"
#include "src/limits.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// Whatever its name says, as after MATLAB's save -ascii: no control characters, and more digits than letters.
bool holds_numbers_as_text(const fs::path& path) {
  constexpr std::size_t kSample = 4096;
  const std::string text = fold(decode_table(read_file_start(path, kSample)));
  const auto count_between = [&](char first, char last) {
    return std::ranges::count_if(text, [=](char c) { return c >= first && c <= last; });
  };
  return count_between('\0', '\x1F') == count_between('\t', '\n') && count_between('0', '9') > count_between('a', 'z');
}

}  // namespace

ImageFile::Family ImageFile::family_of(const fs::path& path) {
  const std::string extension = fold(path.extension().string());
  if (extension == ".gz") return family_of(path.stem()) == Family::kNone ? Family::kNone : Family::kContainer;
  const auto is_among = [&](std::string_view all) { return std::ranges::count(split(all, ' '), extension) > 0; };
  if (is_among(".tif .tiff .png .bmp .pgm .ppm .pnm .npy .jpg .jpeg")) return Family::kPicture;
  if (is_among(".txt .csv .tsv .dat .asc .xyz .xls .prn")) return Family::kText;
  return is_among(".mat .h5 .hdf5 .hdf .he5 .nxs .fits .fit .fts .fz .npz .raw .bin") ? Family::kContainer
                                                                                      : Family::kNone;
}

std::unique_ptr<ImageFile> ImageFile::open(const fs::path& path, const ImageOptions& options) {
  using namespace std::string_view_literals;
  const std::string start = read_file_start(path, 10);
  const auto starts_with_any = [&](std::initializer_list<std::string_view> marks) {
    return std::ranges::any_of(marks, [&](std::string_view mark) { return start.starts_with(mark); });
  };
  const auto whole = [&] { return read_file(path, kMaxWholeFileBytes); };
  const std::string extension = fold(path.extension().string());
  const bool is_raw = extension == ".raw" || extension == ".bin";
  // Bare pixels may start with any bytes.
  if (options.raw && (is_raw || extension == ".dat" || family_of(path) == Family::kNone))
    return open_raw(path, whole(), options);
  if (starts_with_any({"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv})) return open_tiff(path, options);
  if (start.starts_with("\x93NUMPY")) return open_npy(path, whole(), options);
  if (starts_with_any({"\x89PNG", "\xFF\xD8\xFF"})) return open_with_opencv(path, whole(), options);
  if (starts_with_any({"\x89HDF", "MATLAB 7.3"})) return open_container(path, "hdf5", options);
  if (start.starts_with("\x1F\x8B\x08")) return open_container(path, "fits", options);
  if (start.starts_with("\xD0\xCF\x11\xE0"))
    throw InputError(path.string() + ": it is an Excel workbook; save it as CSV");
  if (family_of(path) == Family::kText) return open_text_matrix(path, whole());
  if (starts_with_any({"P2", "P3", "P5", "P6"}) && !is_raw) return open_netpbm(path, whole(), options);
  if (!starts_with_any({"MATLAB", "SIMPLE  "}) && !is_raw && holds_numbers_as_text(path))
    return open_text_matrix(path, whole());
  if (start.starts_with("MATLAB") || extension == ".mat") return open_container(path, "matlab", options);
  if (start.starts_with("SIMPLE  ")) return open_container(path, "fits", options);
  if (start.starts_with("PK\3\4")) return open_container(path, "zip", options);
  if (extension == ".h5" || extension == ".hdf5") return open_container(path, "hdf5", options);
  if (is_raw) {
    throw InputError(
        path.string() +
        ": a raw file does not say what it holds; give images.raw, such as {size_px: [1440, 1080], type: uint16}");
  }
  if (start.starts_with("BM")) return open_with_opencv(path, whole(), options);
  throw InputError(fmt::format(
      "{}: {}; expected TIFF, PNG, BMP, PGM, JPEG, FITS, HDF5, .mat, .npy, .npz or a text matrix", path.string(),
      start.size() < 8 ? "the file is empty or truncated" : "this is no known image format"));
}

void ImageFile::refuse(std::string_view reason) const {
  throw InputError(fmt::format("{}: {}", path_.string(), reason));
}

// A camera's noise gives many colours, all of the laser's hue. A colour map gives few, and changes hue with the light.
void ImageFile::check_colours() {
  constexpr std::size_t kFewestColours = 8;
  std::set<std::ptrdiff_t> hues;
  for (const std::array<float, 3>& colour : colours_) {
    const auto* const strongest = std::ranges::max_element(colour);
    if (*strongest > 60 && *strongest > 1.5 * std::ranges::min(colour)) hues.insert(strongest - colour.data());
  }
  if (colours_.size() >= kFewestColours && colours_.size() <= kColoursOfATable && hues.size() > 1)
    findings.insert(Finding::warning("false_colour"));
  colours_.clear();
}

ImageSize checked_image_size(const fs::path& path, long long width, long long height) {
  if (width < 1 || height < 1) throw InputError(path.string() + ": the image has no pixels");
  if (width > kMaxImageSide || height > kMaxImageSide || width * height > kMaxImagePixels) {
    throw InputError(fmt::format("{}: {} x {} pixels is over the limit of {} a side and {} megapixels", path.string(),
                                 width, height, kMaxImageSide, kMaxImagePixels / 1'000'000));
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

}  // namespace twistbench
