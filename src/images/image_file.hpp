#pragma once

#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "analysis/finding.hpp"
#include "analysis/tomography/image.hpp"
#include "src/platform/files.hpp"

namespace twistbench {

enum class ColourChannel { kRed, kGreen, kBlue };

// A file of one or more pages, read at its native depth. Failures are InputError and name the file.
class ImageFile {
 public:
  // The format is told from the content. Without a channel, a colour image must have equal channels.
  static std::unique_ptr<ImageFile> open(const fs::path& path, std::optional<ColourChannel> channel = std::nullopt);
  // Whether the name ends as that of a format which `open` reads.
  static bool has_image_extension(const fs::path& path);

  virtual ~ImageFile() = default;
  virtual int pages() const { return 1; }
  // Reuses the storage of `image`.
  virtual void read(int page, RawImage& image) = 0;

  // What the user should know about files of this kind.
  std::set<Finding> findings;

 protected:
  ImageFile(fs::path path, std::optional<ColourChannel> channel) : path_(std::move(path)), channel_(channel) {}

  [[noreturn]] void refuse(std::string_view reason) const;
  ImageSize checked_size(long long width, long long height) const;

  // Picks the grey values out of a row of interleaved samples: grey, grey and alpha, RGB or RGBA.
  template <class Value>
  void take_grey(const Value* samples, int channels, int width, Value* grey) const {
    const int chosen = channels >= 3 && channel_ ? static_cast<int>(*channel_) : 0;
    for (int x = 0; x < width; ++x, samples += channels) {
      if (channels >= 3 && !channel_ &&
          (samples[1] < samples[0] || samples[1] > samples[0] || samples[2] < samples[0] || samples[2] > samples[0])) {
        refuse("its colour channels differ; say which one to use with images.channel: red, green or blue");
      }
      grey[x] = samples[chosen];
    }
  }

  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
  std::optional<ColourChannel> channel_;
};

}  // namespace twistbench
