#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <cstring>

#include "src/images/formats.hpp"
#include "src/images/samples.hpp"
#include "src/limits.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// NumPy's format: (rows, columns), (rows, columns, 1 to 4 channels), or either with pages in front.
class NpyFile : public ImageFile {
 public:
  NpyFile(const fs::path& path, std::string bytes, Channel channel)
      : ImageFile(path, channel), bytes_(std::move(bytes)) {
    const std::size_t length_bytes = bytes_.size() > 6 && bytes_[6] == 1 ? 2 : 4;
    std::size_t length = 0;
    if (bytes_.size() < 12) refuse_damaged();
    for (std::size_t i = length_bytes; i-- > 0;) length = length << 8 | static_cast<std::uint8_t>(bytes_[8 + i]);
    data_ = 8 + length_bytes + length;
    if (data_ > bytes_.size()) refuse_damaged();
    header_ = std::string_view(bytes_).substr(8 + length_bytes, length);
    read_type();
    read_shape();
    const std::size_t size = type_.bytes_for(shape_[0] * shape_[1] * shape_[2] * shape_[3]);
    if (bytes_.size() - data_ < size) refuse_damaged();
    if (bytes_.size() - data_ > size) refuse("the file holds more than one array");
  }

  int pages() const override { return static_cast<int>(shape_[0]); }

  void read(int page, RawImage& image) override {
    if (type_.fits_counts()) {
      read_page(page, reshape_as<std::uint16_t>(image, size_));
    } else {
      read_page(page, reshape_as<float>(image, size_));
    }
  }

 private:
  [[noreturn]] void refuse_damaged() const { refuse("the .npy file is truncated or damaged"); }

  // The header from the value of this key on.
  std::string_view value_of(std::string_view key) const {
    const std::size_t colon = header_.find(':', header_.find(key));
    if (colon == std::string_view::npos) refuse_damaged();
    return trim(header_.substr(colon + 1));
  }

  void read_type() {
    const std::string_view descr = value_of("descr");
    const std::size_t kind = descr.size() < 5 ? std::string_view::npos : std::string_view("uif").find(descr[2]);
    if (kind != std::string_view::npos && descr[4] == descr[0]) {
      const char foreign = std::endian::native == std::endian::little ? '>' : '<';
      type_ = {static_cast<SampleType::Kind>(kind), 8 * (descr[3] - '0'), descr[1] == foreign};
      if (type_.supported()) return;
    }
    refuse(fmt::format("its dtype {} is not supported; expected integers or real numbers",
                       descr.substr(0, descr.find(','))));
  }

  void read_shape() {
    const std::string_view tuple = value_of("shape");
    if (!tuple.starts_with('(') || tuple.find(')') == std::string_view::npos) refuse_damaged();
    std::vector<std::size_t> sides;
    for (std::string_view part : split(tuple.substr(1, tuple.find(')') - 1), ',')) {
      part = trim(part);
      if (part.ends_with('L')) part.remove_suffix(1);
      const double side = part.empty() ? 0 : parse_number(part).value_or(-1);
      if (side < 0 || side > 1e15 || side != std::floor(side)) refuse_damaged();
      if (!part.empty()) sides.push_back(static_cast<std::size_t>(side));
    }
    if (sides.size() == 2 || (sides.size() == 3 && sides[2] > 4)) sides.push_back(1);
    if (sides.size() == 3) sides.insert(sides.begin(), 1);
    if (sides.size() != 4 || sides[0] < 1 || sides[0] > kMaxPages || sides[3] < 1 || sides[3] > 4 || sides[3] == 2) {
      refuse(fmt::format("its shape {} is no image; expected (rows, columns), or up to {} pages of those",
                         tuple.substr(0, tuple.find(')') + 1), kMaxPages));
    }
    std::ranges::copy(sides, shape_.begin());
    size_ = checked_size(static_cast<long long>(sides[2]), static_cast<long long>(sides[1]));
    column_major_ = value_of("fortran_order").starts_with("True");
  }

  template <class Value>
  void read_page(std::size_t page, Image<Value>& image) const {
    const auto [pages, rows, columns, channels] = shape_;
    const std::size_t width = type_.bytes_for(1);
    std::vector<Value> samples(columns * channels);
    std::string gathered(samples.size() * width, '\0');
    for (std::size_t y = 0; y < rows; ++y) {
      const char* row = &bytes_[data_ + (page * rows + y) * gathered.size()];
      for (std::size_t i = 0; column_major_ && i < samples.size(); ++i) {
        const std::size_t index = page + pages * (y + rows * (i / channels + columns * (i % channels)));
        std::memcpy(&gathered[i * width], &bytes_[data_ + index * width], width);
      }
      type_.unpack(column_major_ ? gathered.data() : row, samples.size(), samples.data());
      take_grey(samples.data(), static_cast<int>(channels), image.width, image.row(static_cast<int>(y)));
    }
  }

  std::string bytes_;
  std::string_view header_;
  std::size_t data_ = 0;
  SampleType type_;
  std::array<std::size_t, 4> shape_{};
  ImageSize size_;
  bool column_major_ = false;
};

}  // namespace

std::unique_ptr<ImageFile> open_npy(const fs::path& path, std::string bytes, Channel channel) {
  return std::make_unique<NpyFile>(path, std::move(bytes), channel);
}

}  // namespace twistbench
