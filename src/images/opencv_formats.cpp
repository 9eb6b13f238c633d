#include "src/images/opencv_formats.hpp"

#include <cstdlib>
#include <stdexcept>

#include "src/images/formats.hpp"
#include "src/platform/installation.hpp"

namespace twistbench {
namespace {

// PNG, BMP and JPEG. The header is read here, so that an absurd size is refused before OpenCV allocates it.
class OpenCvFile : public ImageFile {
 public:
  OpenCvFile(const fs::path& path, std::string bytes, Channel channel)
      : ImageFile(path, channel), bytes_(std::move(bytes)) {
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

  void check_bmp() const {
    const bool old_header = number_at(14, 4, false) == 12;
    const auto side = [&](std::size_t offset) {
      return std::llabs(static_cast<std::int32_t>(number_at(offset, old_header ? 2 : 4, false)));
    };
    checked_size(side(18), side(old_header ? 20 : 22));
    if (!old_header && number_at(28, 2, false) == 16) {
      refuse(
          "a 16-bit BMP holds 5-bit colours by the standard, and grey counts by some cameras; save it as TIFF or PNG");
    }
  }

  void check_png() const {
    checked_size(number_at(16, 4), number_at(20, 4));
    for (std::size_t chunk = 8;; chunk += 12ULL + number_at(chunk, 4)) {
      number_at(chunk + 8, 4);
      if (bytes_.compare(chunk + 4, 4, "acTL") == 0)
        refuse("an animated PNG has several frames; save them as a TIFF stack");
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
};

}  // namespace

std::unique_ptr<ImageFile> open_with_opencv(const fs::path& path, std::string bytes, Channel channel) {
  return std::make_unique<OpenCvFile>(path, std::move(bytes), channel);
}

std::string encode_image(const CodecImage& image, const char* extension) {
  static const auto encode =
      reinterpret_cast<decltype(&twistbench_encode)>(module_function("codecs", "twistbench_encode"));
  std::string bytes;
  if (!encode(image, extension, bytes)) throw std::runtime_error(std::string("cannot encode an image as ") + extension);
  return bytes;
}

}  // namespace twistbench
