#include <fmt/format.h>

#include "src/limits.hpp"

#include "src/images/formats.hpp"

namespace twistbench {
namespace {

using Packing = RawLayout::Packing;

int bits_of(const RawLayout& layout) {
  if (layout.packing == Packing::kNone) return layout.type.bits;
  return layout.packing == Packing::kMono10p ? 10 : 12;
}

// As 16-bit counts with the low byte first.
std::string unpacked(std::string_view bytes, const RawLayout& layout, std::size_t pixels) {
  const std::size_t bits = bits_of(layout);
  const auto byte = [&](std::size_t at) -> unsigned {
    return at < bytes.size() ? static_cast<std::uint8_t>(bytes[at]) : 0;
  };
  std::string counts;
  for (std::size_t i = 0; i < pixels; ++i) {
    const std::size_t at = i * bits / 8;
    const bool has_high_byte_first = layout.packing == Packing::kMono12Packed && i % 2 == 0;
    const unsigned value = has_high_byte_first ? byte(at) << 4 | (byte(at + 1) & 15)
                                               : (byte(at) | byte(at + 1) << 8) >> (i * bits % 8) & ((1U << bits) - 1);
    counts.append({static_cast<char>(value & 255), static_cast<char>(value >> 8)});
  }
  return counts;
}

}  // namespace

std::unique_ptr<ImageFile> open_raw(const fs::path& path, const std::string& bytes, const ImageOptions& options) {
  const RawLayout& layout = options.raw.value();
  const auto [width, height] = checked_image_size(path, layout.size.width, layout.size.height);
  const std::size_t pixels = static_cast<std::size_t>(width) * height;
  const std::size_t page_bytes = (pixels * bits_of(layout) + 7) / 8;
  if (bytes.size() <= layout.header_bytes || (bytes.size() - layout.header_bytes) % page_bytes != 0) {
    throw InputError(fmt::format("{}: it has {} bytes, but images.raw describes {} of header and {} in each frame",
                                 path.string(), bytes.size(), layout.header_bytes, page_bytes));
  }
  std::vector<StoredArray> pages;
  const ArrayInfo info{"", {static_cast<std::size_t>(height), static_cast<std::size_t>(width)}, layout.type};
  for (std::size_t at = layout.header_bytes; at < bytes.size(); at += page_bytes) {
    if (std::ssize(pages) == kMaxPages)
      throw InputError(fmt::format("{}: over the limit of {} pages", path.string(), kMaxPages));
    std::string page = bytes.substr(at, page_bytes);
    pages.push_back({info, layout.packing == Packing::kNone ? std::move(page) : unpacked(page, layout, pixels)});
  }
  auto file = open_arrays(path, std::move(pages), options);
  // Too small a size or type makes one frame look like several.
  if (file->pages() > 1 && options.stack_pages == 0)
    file->findings.insert(Finding::warning("raw_pages", {{"count", file->pages()}}));
  return file;
}

}  // namespace twistbench
