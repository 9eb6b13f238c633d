#include "src/images/opencv_formats.hpp"

#include <algorithm>
#include <boost/crc.hpp>
#include <cstdlib>
#include <stdexcept>

#include "src/images/formats.hpp"
#include "src/platform/installation.hpp"

namespace twistbench {
namespace {

// PNG, BMP and JPEG. The header is read here, so that an absurd size is refused before OpenCV allocates it.
class OpenCvFile : public ImageFile {
 public:
  OpenCvFile(const fs::path& path, std::string bytes, const ImageOptions& options)
      : ImageFile(path, options), bytes_(std::move(bytes)) {
    if (bytes_.starts_with("BM")) {
      check_bmp();
    } else if (bytes_.starts_with("\x89PNG")) {
      check_png();
    } else {
      check_jpeg();
    }
  }

  void read(int /*page*/, RawImage& image) override {
    static const auto decode =
        reinterpret_cast<decltype(&twistbench_decode)>(module_function("codecs", "twistbench_decode"));
    CodecImage decoded;
    if (!decode(bytes_, decoded)) refuse_damaged();
    auto& grey = reshape_as<std::uint16_t>(image, {decoded.samples.width / decoded.channels, decoded.samples.height});
    for (int y = 0; y < grey.height; ++y) take_grey(decoded.samples.row(y), decoded.channels, grey.width, grey.row(y));
    check_colours();
    if (unused_bits_ == 0) return;
    for (std::uint16_t& count : grey.pixels) count >>= unused_bits_;
  }

 private:
  [[noreturn]] void refuse_damaged() const { refuse("the image is truncated or damaged"); }

  std::uint32_t number_at(std::size_t offset, int size, bool big_endian = true) const {
    if (offset + size > bytes_.size()) refuse_damaged();
    std::uint32_t value = 0;
    for (int i = 0; i < size; ++i)
      value = value << 8 | static_cast<std::uint8_t>(bytes_[offset + (big_endian ? i : size - 1 - i)]);
    return value;
  }

  // A palette is either the picture's own values in some order, or a table for display whose indices are the counts.
  // In that case it is replaced by plain greys, and the result is true.
  bool settle_palette(std::size_t start, std::size_t entries, std::size_t entry_bytes) {
    if (entries > 256 || start + entries * entry_bytes > bytes_.size()) refuse_damaged();
    std::vector<std::array<int, 3>> colours(entries);
    for (std::size_t i = 0; i < 3 * entries; ++i)
      colours[i / 3][i % 3] = static_cast<std::uint8_t>(bytes_[start + i / 3 * entry_bytes + i % 3]);
    const bool is_grey = std::ranges::all_of(
        colours, [](const auto& colour) { return colour[0] == colour[1] && colour[1] == colour[2]; });
    const auto jumps = [](const auto& one, const auto& next) {
      return std::abs(one[0] - next[0]) + std::abs(one[1] - next[1]) + std::abs(one[2] - next[2]) > 60;
    };
    const bool is_smooth = entries >= 32 && std::ranges::adjacent_find(colours, jumps) == colours.end();
    const bool is_plain = std::ranges::adjacent_find(colours, std::greater_equal()) == colours.end();
    if (!is_smooth || (is_grey && (is_plain || entries < 256))) return false;
    findings.insert(Finding::warning("palette"));
    for (std::size_t i = 0; i < entries; ++i) bytes_.replace(start + i * entry_bytes, 3, 3, static_cast<char>(i));
    return true;
  }

  void settle_png_palette(std::size_t chunk, std::size_t length) {
    if (!settle_palette(chunk + 8, length / 3, 3)) return;
    number_at(chunk + 8 + length, 4);
    boost::crc_32_type checksum;
    checksum.process_bytes(&bytes_[chunk + 4], length + 4);
    for (int i = 0; i < 4; ++i) bytes_[chunk + 8 + length + i] = static_cast<char>(checksum.checksum() >> (24 - 8 * i));
  }

  void note_significant_bits(std::uint32_t significant) {
    const std::uint32_t depth = number_at(24, 1);
    if (options().keeps_stored_counts || depth != 16 || significant < 8 || significant >= depth) return;
    unused_bits_ = depth - significant;
    findings.insert(Finding::note("significant_bits", {{"bits", significant}}));
  }

  void check_bmp() {
    const bool old_header = number_at(14, 4, false) == 12;
    const auto side = [&](std::size_t offset) {
      return std::llabs(static_cast<std::int32_t>(number_at(offset, old_header ? 2 : 4, false)));
    };
    checked_size(side(18), side(old_header ? 20 : 22));
    if (!old_header && number_at(28, 2, false) == 16) {
      refuse(
          "a 16-bit BMP holds 5-bit colours by the standard, and grey counts by some cameras; save it as TIFF or PNG");
    }
    if (number_at(old_header ? 24 : 28, 2, false) != 8) return;
    const std::uint32_t entries = old_header ? 0 : number_at(46, 4, false);
    settle_palette(14ULL + number_at(14, 4, false), entries > 0 ? entries : 256, old_header ? 3 : 4);
  }

  void check_png() {
    constexpr std::uint32_t kIndexed = 3;
    checked_size(number_at(16, 4), number_at(20, 4));
    for (std::size_t chunk = 8;; chunk += 12ULL + number_at(chunk, 4)) {
      number_at(chunk + 8, 4);
      if (bytes_.compare(chunk + 4, 4, "acTL") == 0)
        refuse("an animated PNG has several frames; save them as a TIFF stack");
      if (bytes_.compare(chunk + 4, 4, "PLTE") == 0 && number_at(25, 1) == kIndexed)
        settle_png_palette(chunk, number_at(chunk, 4));
      if (bytes_.compare(chunk + 4, 4, "sBIT") == 0) note_significant_bits(number_at(chunk + 8, 1));
      if (bytes_.compare(chunk + 4, 4, "IEND") == 0) return;
    }
  }

  // libjpeg fills a truncated image with grey and calls that a success.
  void check_jpeg() {
    constexpr std::uint32_t kStartOfScan = 0xFFDA;
    findings.insert(Finding::warning("jpeg"));
    std::size_t segment = 2;
    for (std::uint32_t marker = 0; (marker = number_at(segment, 2)) != kStartOfScan;) {
      if (marker >= 0xFFC0 && marker <= 0xFFCF && marker != 0xFFC4 && marker != 0xFFC8 && marker != 0xFFCC) {
        checked_size(number_at(segment + 7, 2), number_at(segment + 5, 2));
      }
      segment += marker == 0xFFFF ? 1 : 2 + number_at(segment + 2, 2);
    }
    if (bytes_.find("\xFF\xD9", segment) == std::string::npos) refuse_damaged();
  }

  std::string bytes_;
  unsigned unused_bits_ = 0;
};

}  // namespace

std::unique_ptr<ImageFile> open_with_opencv(const fs::path& path, std::string bytes, const ImageOptions& options) {
  return std::make_unique<OpenCvFile>(path, std::move(bytes), options);
}

std::string encode_image(const CodecImage& image, const char* extension) {
  static const auto encode =
      reinterpret_cast<decltype(&twistbench_encode)>(module_function("codecs", "twistbench_encode"));
  std::string bytes;
  if (!encode(image, extension, bytes)) throw std::runtime_error(std::string("cannot encode an image as ") + extension);
  return bytes;
}

}  // namespace twistbench
