#include <fmt/core.h>
#include <tiffio.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "src/images/formats.hpp"
#include "src/images/samples.hpp"
#include "src/images/tiff_handle.hpp"
#include "src/limits.hpp"

namespace twistbench {
namespace {

// A page is stored in blocks: tiles, or strips of the full width.
struct Layout {
  ImageSize size;
  SampleType type;
  int channels = 1;
  bool separate_planes = false;
  bool tiled = false;
  int block_width = 0;
  int block_height = 0;
};

class TiffFile : public ImageFile {
 public:
  // Without a memory map ("m") or chopping ("c"), a plain strip is read straight into the image.
  TiffFile(const fs::path& path, const ImageOptions& options) : ImageFile(path, options), handle_(path, "rmc") {
    if (file() == nullptr) refuse_damaged();
    int directories = 0;
    do {
      if (++directories > kMaxPages) refuse(fmt::format("over the limit of {} pages", kMaxPages));
      if ((field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0) {
        findings.insert(Finding::warning("tiff_thumbnails"));
      } else {
        pages_.push_back(TIFFCurrentDirOffset(file()));
      }
      if (directories > 1) continue;
      read_imagej_description();
      planes_ = field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
    } while (TIFFReadDirectory(file()) != 0);
    if (!handle_.error().empty() || pages_.empty()) refuse_damaged();
    if (announced_pages_ > directories) {
      refuse(fmt::format("ImageJ announces {} pages, of which only {} are in TIFF's own form; save the stack in parts",
                         announced_pages_, directories));
    }
    // tifffile saves three or four frames as the colours of one page.
    if (!takes_channels_as_pages(planes_, pages_.size())) planes_ = 1;
  }

  int pages() const override { return static_cast<int>(pages_.size()) * planes_; }

  void read(int page, RawImage& image) override {
    if (TIFFSetSubDirectory(file(), pages_.at(page / planes_)) == 0) refuse_damaged();
    const Layout layout = read_layout();
    if (planes_ > 1 && layout.channels != planes_) refuse("its pages have different numbers of channels");
    if (layout.type.fits_counts() && !has_signed_offset_) {
      read_page(layout, page % planes_, reshape_as<std::uint16_t>(image, layout.size));
    } else if (layout.type.fits_counts()) {
      Image<std::uint16_t> stored(layout.size.width, layout.size.height);
      read_page(layout, page % planes_, stored);
      std::ranges::transform(stored.pixels, reshape_as<float>(image, layout.size).pixels.begin(),
                             [](float count) { return count - 32768; });
    } else {
      read_page(layout, page % planes_, reshape_as<float>(image, layout.size));
    }
  }

 private:
  TIFF* file() const { return handle_.get(); }

  [[noreturn]] void refuse_damaged() const {
    refuse(fmt::format("the TIFF is truncated or damaged ({})", handle_.error()));
  }

  template <class Value>
  Value field(ttag_t tag, Value fallback = 0) const {
    TIFFGetFieldDefaulted(file(), tag, &fallback);
    return fallback;
  }

  void read_imagej_description() {
    const char* description = nullptr;
    TIFFGetField(file(), TIFFTAG_IMAGEDESCRIPTION, &description);
    is_from_imagej_ = description != nullptr && std::strncmp(description, "ImageJ", 6) == 0;
    const auto entry = [&](const char* key) {
      const char* found = is_from_imagej_ ? std::strstr(description, key) : nullptr;
      return found != nullptr ? std::strtol(found + std::strlen(key), nullptr, 10) : 0;
    };
    announced_pages_ = entry("\nimages=");
    // ImageJ has no signed type, and stores such counts 32768 higher.
    has_signed_offset_ = entry("\nc0=") == -32768 && entry("\nc1=") == 1;
  }

  std::uint16_t photometric() const { return field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK); }

  Layout read_layout() {
    if (field<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG) {
      findings.insert(Finding::warning("jpeg"));
      TIFFSetField(file(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    } else if (photometric() > PHOTOMETRIC_PALETTE) {
      refuse("its colours are neither grey nor RGB");
    }
    Layout layout;
    layout.size = checked_size(field<std::uint32_t>(TIFFTAG_IMAGEWIDTH), field<std::uint32_t>(TIFFTAG_IMAGELENGTH));
    const auto format = field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
    layout.type.bits = field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
    if (format == SAMPLEFORMAT_INT) layout.type.kind = SampleType::Kind::kSigned;
    if (format == SAMPLEFORMAT_IEEEFP) layout.type.kind = SampleType::Kind::kFloat;
    layout.channels = field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
    if (!layout.type.supported() || format > SAMPLEFORMAT_VOID || layout.channels < 1 || layout.channels > 4 ||
        field<std::uint32_t>(TIFFTAG_IMAGEDEPTH, 1) > 1) {
      refuse(fmt::format("pixels of {} samples with {} bits in format {} are not supported; save one grey image a page",
                         layout.channels, layout.type.bits, format));
    }
    layout.separate_planes = field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    layout.tiled = TIFFIsTiled(file()) != 0;
    const ImageSize block =
        layout.tiled
            ? checked_size(field<std::uint32_t>(TIFFTAG_TILEWIDTH), field<std::uint32_t>(TIFFTAG_TILELENGTH))
            : checked_size(layout.size.width,
                           std::min<std::uint32_t>(field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), layout.size.height));
    layout.block_width = block.width;
    layout.block_height = block.height;
    return layout;
  }

  void read_block(const Layout& layout, int x, int y, int plane, void* bytes, std::size_t size) {
    const auto wanted = static_cast<tmsize_t>(size);
    const std::uint32_t index =
        layout.tiled ? TIFFComputeTile(file(), x, y, 0, plane) : TIFFComputeStrip(file(), y, plane);
    const tmsize_t got = layout.tiled ? TIFFReadEncodedTile(file(), index, bytes, wanted)
                                      : TIFFReadEncodedStrip(file(), index, bytes, wanted);
    if (got != wanted || TIFFGetStrileOffset(file(), index) == 0) refuse_damaged();
  }

  // Many programs write strips of a few kilobytes, end to end. One read of them all is far faster than one of each.
  bool read_adjacent_strips(void* bytes, std::size_t size, std::size_t strip_size) const {
    if (field<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE || TIFFIsByteSwapped(file()) != 0 ||
        field<std::uint16_t>(TIFFTAG_FILLORDER) != FILLORDER_MSB2LSB)
      return false;
    const std::uint64_t start = TIFFGetStrileOffset(file(), 0);
    for (std::size_t done = 0, strip = 0; done < size; done += strip_size, ++strip) {
      if (TIFFGetStrileOffset(file(), strip) != start + done ||
          TIFFGetStrileByteCount(file(), strip) < std::min(strip_size, size - done))
        return false;
    }
    return start > 0 && read_exactly(TIFFFileno(file()), start, {static_cast<char*>(bytes), size});
  }

  // Every sample of the page, interleaved.
  template <class Value>
  void read_samples(const Layout& layout, Value* samples) {
    const auto [width, height] = layout.size;
    const int planes = layout.separate_planes ? layout.channels : 1;
    const int per_pixel = layout.channels / planes;
    const std::size_t row_bytes = layout.type.bytes_for(static_cast<std::size_t>(layout.block_width) * per_pixel);
    const bool as_stored = !layout.tiled && planes == 1 && layout.type.fits_counts() && layout.type.bits == 16;
    if (as_stored && read_adjacent_strips(samples, row_bytes * height, row_bytes * layout.block_height)) return;
    std::vector<std::uint8_t> block(as_stored ? 0 : row_bytes * layout.block_height);
    std::vector<Value> row(static_cast<std::size_t>(layout.block_width) * per_pixel);
    const auto place = [&](int x, int y) {
      return samples + (static_cast<std::size_t>(y) * width + x) * layout.channels;
    };
    for (int plane = 0; plane < planes; ++plane) {
      for (int y = 0; y < height; y += layout.block_height) {
        const int rows = std::min(layout.block_height, height - y);
        for (int x = 0; x < width; x += layout.block_width) {
          read_block(layout, x, y, plane, as_stored ? static_cast<void*>(place(0, y)) : block.data(), row_bytes * rows);
          const int count = std::min(layout.block_width, width - x) * per_pixel;
          for (int line = 0; line < rows && !as_stored; ++line) {
            layout.type.unpack(&block[line * row_bytes], count, row.data());
            Value* out = place(x, y + line) + plane;
            for (int i = 0; i < count; ++i) out[i * planes] = row[i];
          }
        }
      }
    }
  }

  template <class Value>
  void read_page(const Layout& layout, int plane, Image<Value>& image) {
    if (layout.channels == 1) {
      read_samples(layout, image.pixels.data());
    } else {
      Image<Value> samples(image.width * layout.channels, image.height);
      read_samples(layout, samples.pixels.data());
      for (std::size_t i = 0; planes_ > 1 && i < image.pixels.size(); ++i)
        image.pixels[i] = samples.pixels[i * planes_ + plane];
      for (int y = 0; planes_ == 1 && y < image.height; ++y)
        take_grey(samples.row(y), layout.channels, image.width, image.row(y));
      check_colours();
    }
    if (photometric() == PHOTOMETRIC_PALETTE) findings.insert(Finding::warning("tiff_palette"));
    // ImageJ says this of an inverted display, and leaves the counts as they are.
    if (photometric() == PHOTOMETRIC_MINISWHITE && !is_from_imagej_) {
      if (!layout.type.fits_counts()) refuse("it says that 0 is white, which has no meaning for its type of sample");
      findings.insert(Finding::warning("tiff_white_is_zero"));
      for (Value& value : image.pixels) value = static_cast<Value>((1 << layout.type.bits) - 1 - value);
    }
    turn_upright(image);
  }

  template <class Value>
  void turn_upright(Image<Value>& image) const {
    const auto orientation = field<std::uint16_t>(TIFFTAG_ORIENTATION);
    if (orientation > ORIENTATION_BOTLEFT) refuse("its rows and columns are stored transposed; save it upright");
    if (orientation == ORIENTATION_BOTRIGHT || orientation == ORIENTATION_BOTLEFT) std::ranges::reverse(image.pixels);
    if (orientation == ORIENTATION_TOPRIGHT || orientation == ORIENTATION_BOTLEFT) {
      for (int y = 0; y < image.height; ++y) std::reverse(image.row(y), image.row(y) + image.width);
    }
  }

  TiffHandle handle_;
  std::vector<std::uint64_t> pages_;
  long announced_pages_ = 0;
  int planes_ = 1;  // of each page, that count as pages
  bool is_from_imagej_ = false;
  bool has_signed_offset_ = false;
};

}  // namespace

std::unique_ptr<ImageFile> open_tiff(const fs::path& path, const ImageOptions& options) {
  return std::make_unique<TiffFile>(path, options);
}

}  // namespace twistbench
