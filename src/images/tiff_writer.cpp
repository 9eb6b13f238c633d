#include "src/images/tiff_writer.hpp"

#include <fmt/core.h>
#include <tiffio.h>

#include <cerrno>
#include <system_error>

#include "src/images/tiff_handle.hpp"

namespace twistbench {
namespace {

template <class Value>
bool write_page(TIFF* file, const Image<Value>& page, const std::string& description) {
  TIFFSetField(file, TIFFTAG_IMAGEDESCRIPTION, description.c_str());
  TIFFSetField(file, TIFFTAG_IMAGEWIDTH, page.width);
  TIFFSetField(file, TIFFTAG_IMAGELENGTH, page.height);
  TIFFSetField(file, TIFFTAG_ROWSPERSTRIP, page.height);
  TIFFSetField(file, TIFFTAG_SAMPLESPERPIXEL, 1);
  TIFFSetField(file, TIFFTAG_BITSPERSAMPLE, static_cast<int>(8 * sizeof(Value)));
  TIFFSetField(file, TIFFTAG_SAMPLEFORMAT, std::is_floating_point_v<Value> ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT);
  TIFFSetField(file, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  TIFFSetField(file, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  const auto bytes = static_cast<tmsize_t>(page.pixels.size() * sizeof(Value));
  return TIFFWriteRawStrip(file, 0, const_cast<Value*>(page.pixels.data()), bytes) == bytes &&
         TIFFWriteDirectory(file) != 0;
}

template <class Value>
void write_pages(const fs::path& path, std::span<const Image<Value>> pages, const std::string& description,
                 Durability durability) {
  {
    const bool over_4_gb = pages.size() * pages.front().pixels.size() * sizeof(Value) > 4'000'000'000;
    errno = 0;
    const TiffHandle handle(partial_name(path), over_4_gb ? "w8" : "w");
    for (const Image<Value>& page : pages) {
      if (handle.get() != nullptr && write_page(handle.get(), page, description)) continue;
      // libtiff takes a short write, which sets no errno, as its failure.
      const int reason = errno != 0 ? errno : ENOSPC;
      std::error_code ignored;
      fs::remove(partial_name(path), ignored);
      throw std::system_error(reason, std::generic_category(), fmt::format("cannot write {}", path.string()));
    }
  }
  commit_file(path, durability);
}

}  // namespace

void write_tiff(const fs::path& path, std::span<const Image<std::uint16_t>> pages, const std::string& description,
                Durability durability) {
  write_pages(path, pages, description, durability);
}

void write_tiff(const fs::path& path, std::span<const Image<float>> pages, const std::string& description,
                Durability durability) {
  write_pages(path, pages, description, durability);
}

}  // namespace twistbench
