#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>

#include "src/images/formats.hpp"
#include "src/images/samples.hpp"
#include "src/limits.hpp"

namespace twistbench {
namespace {

// PGM and PPM. OpenCV would rescale some of them to 255 and drop all images but the first.
class NetpbmFile : public ImageFile {
 public:
  NetpbmFile(const fs::path& path, std::string bytes, const ImageOptions& options)
      : ImageFile(path, options), bytes_(std::move(bytes)) {
    for (std::string_view rest = bytes_; skip_blanks(rest), !rest.empty();) {
      if (std::ssize(pages_) == kMaxPages) refuse(fmt::format("over the limit of {} pages", kMaxPages));
      pages_.push_back(take_page(rest));
    }
  }

  int pages() const override { return static_cast<int>(pages_.size()); }

  void read(int index, RawImage& image) override {
    const Page& page = pages_.at(index);
    auto& grey = reshape_as<std::uint16_t>(image, page.size);
    std::vector<std::uint16_t> row(static_cast<std::size_t>(grey.width) * page.channels);
    std::string_view rest = page.data;
    for (int y = 0; y < grey.height; ++y) {
      if (page.plain_text) {
        for (std::uint16_t& value : row) value = take_number(rest, page.ceiling);
      } else {
        page.type().unpack(rest.data(), row.size(), row.data());
        rest.remove_prefix(page.type().bytes_for(row.size()));
        if (std::ranges::max(row) > page.ceiling)
          refuse("a pixel is above the header's maximum; its bytes may be in the wrong order");
      }
      take_grey(row.data(), page.channels, grey.width, grey.row(y));
    }
    check_colours();
  }

 private:
  struct Page {
    ImageSize size;
    int channels = 1;
    bool plain_text = false;
    int ceiling = 0;
    std::string_view data;

    SampleType type() const {
      return {SampleType::Kind::kUnsigned, ceiling > 255 ? 16 : 8, std::endian::native == std::endian::little};
    }
  };

  static void skip_blanks(std::string_view& rest) {
    for (;;) {
      rest.remove_prefix(std::min(rest.find_first_not_of(" \t\r\n"), rest.size()));
      if (!rest.starts_with('#')) return;
      rest.remove_prefix(std::min(rest.find_first_of("\r\n"), rest.size()));
    }
  }

  int take_number(std::string_view& rest, int largest) const {
    skip_blanks(rest);
    int value = 0;
    const auto [end, error] = std::from_chars(rest.begin(), rest.end(), value);
    if (error != std::errc() || value < 0 || value > largest) refuse("the PGM is truncated or damaged");
    rest.remove_prefix(end - rest.begin());
    return value;
  }

  Page take_page(std::string_view& rest) const {
    const std::string_view magic = rest.substr(0, 2);
    if (magic != "P2" && magic != "P3" && magic != "P5" && magic != "P6")
      refuse("the PGM holds more data than its header says");
    rest.remove_prefix(2);
    Page page;
    page.channels = magic == "P3" || magic == "P6" ? 3 : 1;
    page.plain_text = magic == "P2" || magic == "P3";
    const int width = take_number(rest, std::numeric_limits<int>::max());
    page.size = checked_size(width, take_number(rest, std::numeric_limits<int>::max()));
    page.ceiling = take_number(rest, 65535);
    const std::size_t count = static_cast<std::size_t>(width) * page.size.height * page.channels;
    const std::size_t size = page.type().bytes_for(count);
    // One blank ends the header, but programs on Windows write two.
    rest.remove_prefix(std::min<std::size_t>(rest.starts_with("\r\n") && rest.size() > size + 1 ? 2 : 1, rest.size()));
    page.data = rest;
    if (page.plain_text) {
      for (std::size_t i = 0; i < count; ++i) take_number(rest, page.ceiling);
    } else {
      if (rest.size() < size) refuse("the PGM is truncated");
      rest.remove_prefix(size);
    }
    return page;
  }

  std::string bytes_;
  std::vector<Page> pages_;
};

}  // namespace

std::unique_ptr<ImageFile> open_netpbm(const fs::path& path, std::string bytes, const ImageOptions& options) {
  return std::make_unique<NetpbmFile>(path, std::move(bytes), options);
}

}  // namespace twistbench
