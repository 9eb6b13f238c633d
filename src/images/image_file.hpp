#pragma once

#include <array>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>

#include "analysis/finding.hpp"
#include "analysis/tomography/image.hpp"
#include "src/images/samples.hpp"
#include "src/platform/files.hpp"

namespace twistbench {

enum class ColourChannel { kRed, kGreen, kBlue };

// A file that holds nothing but pixels, and perhaps a header to skip.
struct RawLayout {
  // Cameras pack 10 or 12 bits without gaps: GenICam's Mono10p and Mono12p, and GigE Vision's Mono12Packed.
  enum class Packing { kNone, kMono10p, kMono12p, kMono12Packed };

  ImageSize size;
  SampleType type;
  Packing packing = Packing::kNone;
  std::size_t header_bytes = 0;
};

// What a file cannot say for itself.
struct ImageOptions {
  std::optional<ColourChannel> channel{};  // without one, a colour image must have equal channels
  std::vector<std::string> arrays{};  // of a container, as its pages; without any, the only one that is like an image
  std::optional<RawLayout> raw{};
  int stack_pages = 0;               // how many pages are expected. So many colour channels are then taken as those
  bool keeps_stored_counts = false;  // of a PNG that says how many of its bits are significant
};

// Throws InputError if it is empty or over the limits.
ImageSize checked_image_size(const fs::path& path, long long width, long long height);

// A file of one or more pages, read at its native depth. Failures are InputError and name the file.
class ImageFile {
 public:
  enum class Family { kNone, kPicture, kText, kContainer };

  // The format is told from the content, except for raw files.
  static std::unique_ptr<ImageFile> open(const fs::path& path, const ImageOptions& options = {});
  // By the end of the name.
  static Family family_of(const fs::path& path);

  virtual ~ImageFile() = default;
  virtual int pages() const { return 1; }
  // Reuses the storage of `image`.
  virtual void read(int page, RawImage& image) = 0;

  // What the user should know about files of this kind.
  std::set<Finding> findings;

 protected:
  ImageFile(fs::path path, ImageOptions options) : path_(std::move(path)), options_(std::move(options)) {}

  const ImageOptions& options() const { return options_; }
  bool takes_channels_as_pages(std::size_t channels, std::size_t pages) const {
    return !options_.channel && channels > 1 && std::cmp_equal(channels, options_.stack_pages) && pages % channels != 0;
  }

  [[noreturn]] void refuse(std::string_view reason) const;
  ImageSize checked_size(long long width, long long height) const { return checked_image_size(path_, width, height); }

  // Picks the grey values out of a row of interleaved samples: grey, grey and alpha, RGB or RGBA.
  template <class Value>
  void take_grey(const Value* samples, int channels, int width, Value* grey) {
    const int chosen = channels >= 3 && options_.channel ? static_cast<int>(*options_.channel) : 0;
    for (int x = 0; x < width; ++x, samples += channels) {
      if (channels >= 3 && options_.channel && colours_.size() <= kColoursOfATable)
        colours_.insert(
            {static_cast<float>(samples[0]), static_cast<float>(samples[1]), static_cast<float>(samples[2])});
      if (channels >= 3 && !options_.channel &&
          (samples[1] < samples[0] || samples[1] > samples[0] || samples[2] < samples[0] || samples[2] > samples[0])) {
        refuse("its colour channels differ; say which one to use with images.channel: red, green or blue");
      }
      grey[x] = samples[chosen];
    }
  }

  const fs::path& path() const { return path_; }

  // Call it after a page's last `take_grey`.
  void check_colours();

 private:
  static constexpr std::size_t kColoursOfATable = 256;

  fs::path path_;
  ImageOptions options_;
  std::set<std::array<float, 3>> colours_;
};

}  // namespace twistbench
