#include "src/reanalysis/point_loader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"
#include "analysis/parallel.hpp"
#include "analysis/tomography/bad_pixels.hpp"
#include "analysis/tomography/repeats.hpp"
#include "analysis/tomography/slice_vectors.hpp"
#include "src/images/image_file.hpp"
#include "src/limits.hpp"

namespace twistbench {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();

template <class Value>
void take_apart(const Image<Value>& mosaic, std::vector<RawImage>& parts) {
  parts.resize(4);
  for (int place = 0; place < 4; ++place) {
    auto& part = reshape_as<Value>(parts[place], {mosaic.width / 2, mosaic.height / 2});
    for (int y = 0; y < part.height; ++y) {
      for (int x = 0; x < part.width; ++x) part.at(x, y) = mosaic.at(2 * x + place % 2, 2 * y + place / 2);
    }
  }
}

void require_same_size(ImageSize size, const fs::path& file, ImageSize usual, const fs::path& usual_file) {
  if (size == usual) return;
  throw InputError(fmt::format("{}: its size is {} x {}; expected {} x {}, as in {}", file.string(), size.width,
                               size.height, usual.width, usual.height, usual_file.string()));
}

// `floor` keeps the lowest value that each pixel has had. NaN never wins.
void lower_to(const RawImage& image, Image<float>& floor) {
  std::visit(
      [&](const auto& typed) {
        if (floor.empty()) floor = Image<float>(typed.width, typed.height, kInfinity);
        for (std::size_t i = 0; i < floor.pixels.size(); ++i)
          floor.pixels[i] = std::min<float>(floor.pixels[i], typed.pixels[i]);
      },
      image);
}

}  // namespace

StokesEstimator LoadedPoint::estimator() const {
  std::vector<Stokes> passed(frames.size());
  std::ranges::transform(frames, passed.begin(), &Frame::passed);
  return StokesEstimator(passed);
}

PixelVector PointLoader::from_file(PixelVector position) const {
  return {(position.x + 0.5) / pixel_pitch() - 0.5, (position.y + 0.5) / pixel_pitch() - 0.5};
}

PixelVector PointLoader::to_file(PixelVector position) const {
  return {(position.x + 0.5) * pixel_pitch() - 0.5, (position.y + 0.5) * pixel_pitch() - 0.5};
}

std::size_t PointLoader::hot_pixel_count() const {
  std::size_t count = 0;
  for (const auto& of_place : hot_) count += of_place.size();
  return count;
}

void PointLoader::read(const FrameSource& source, Slot& slot) const {
  std::optional<RepeatMean> mean;
  slot.repeats = 0;
  for (const fs::path& path : source.files) {
    const auto file = ImageFile::open(path, images_.channel);
    if (source.page && file->pages() % std::max(source.stack_pages, 1) != 0) {
      throw InputError(
          fmt::format("{}: it has {} page(s); expected {}, one for each analyser setting. For one file a setting, put "
                      "{{index}} in images.pattern",
                      path.string(), file->pages(), source.stack_pages));
    }
    for (int page = source.page.value_or(0); page < file->pages(); page += source.page ? source.stack_pages : 1) {
      if (slot.repeats == 1) mean.emplace(size_of(slot.whole)).add(slot.whole, slot.saturation);
      file->read(page, slot.whole);
      const CountLevels levels = inspect_counts(slot.whole);
      slot.unused_low_bits = levels.unused_low_bits;
      slot.saturation = images_.saturation.value_or(
          std::min<float>(source.saturation.value_or(kInfinity), levels.saturation.value_or(kInfinity)));
      if (slot.repeats++ == 0) continue;
      require_same_size(size_of(slot.whole), path, mean->size(), source.files.front());
      mean->add(slot.whole, slot.saturation);
    }
    slot.warnings.merge(file->warnings);
  }
  slot.repeats_disagree = mean && mean->disagrees();
  if (mean) {
    slot.whole = std::move(*mean).take_mean();
    slot.saturation = std::numeric_limits<float>::max();
  }
  const ImageSize size = size_of(slot.whole);
  if (size.width < 2 || size.height < 2)
    throw InputError(source.files.front().string() + ": expected an image of at least 2 x 2 pixels");
  if (capture_.mosaic) std::visit([&](const auto& mosaic) { take_apart(mosaic, slot.parts); }, slot.whole);
}

void PointLoader::require_usual_size(const Slot& slot, const fs::path& file) {
  if (!usual_size_) usual_size_ = {size_of(slot.whole), file};
  require_same_size(size_of(slot.whole), file, usual_size_->first, usual_size_->second);
  warnings_.insert(slot.warnings.begin(), slot.warnings.end());
  if (slot.repeats_disagree) unlike_repeats_.insert(file);
}

std::vector<Background> PointLoader::read_dark(const DarkSource& dark) {
  std::vector<Background> backgrounds(places(), Background{{}, static_cast<float>(dark.level)});
  if (dark.files.empty()) return backgrounds;
  Slot slot;
  read({.setting = "dark", .files = dark.files}, slot);
  require_usual_size(slot, dark.files.front());
  for (std::size_t place = 0; place < places(); ++place) {
    Image<float>& counts = backgrounds[place].counts;
    lower_to(slot.part(place), counts);
    std::ranges::replace(counts.pixels, kInfinity, std::numeric_limits<float>::quiet_NaN());
  }
  return backgrounds;
}

// Hot pixels belong to the sensor, so the first point and its dark speak for all.
void PointLoader::find_hot(const CapturePoint& point) {
  const std::vector<Background> dark = read_dark(capture_.darks[point.frames.front().dark]);
  hot_.resize(places());
  for (std::size_t place = 0; place < places(); ++place) {
    Image<float> floor;
    for (std::size_t f = 0; f < point.frames.size(); ++f) lower_to(slots_[f].part(place), floor);
    std::set<std::size_t> hot;
    for (const Image<float>* image : {&std::as_const(floor), &dark[place].counts}) {
      if (image->empty()) continue;
      for (const std::size_t pixel : find_hot_pixels(*image)) hot.insert(pixel);
    }
    hot_[place].assign(hot.begin(), hot.end());
  }
}

const std::vector<Background>& PointLoader::background(std::size_t dark) {
  if (const auto known = backgrounds_.find(dark); known != backgrounds_.end()) return known->second;
  std::vector<Background> backgrounds = read_dark(capture_.darks[dark]);
  const ImageSize size = size_of(slots_.front().part(0));
  for (std::size_t place = 0; place < places(); ++place) {
    Background& background = backgrounds[place];
    if (background.counts.empty() && !hot_[place].empty())
      background.counts = Image<float>(size.width, size.height, background.level);
    for (const std::size_t pixel : hot_[place])
      background.counts.pixels[pixel] = std::numeric_limits<float>::quiet_NaN();
  }
  return backgrounds_[dark] = std::move(backgrounds);
}

void PointLoader::divide_by_reference(const CapturePoint& point) {
  const SliceRegions region(
      {.center = from_file(images_.reference->center), .outer_radius = images_.reference->radius / pixel_pitch()},
      loaded_.size());
  for (std::size_t f = 0; f < point.frames.size(); ++f) {
    const std::span<Frame> parts = std::span(loaded_.frames).subspan(f * places(), places());
    const std::string file = point.frames[f].files.front();
    double light = 0;
    double variance = 0;
    for (const Frame& part : parts) {
      if (count_saturated(part, region) > 0)
        throw InputError(file + ": the region of images.reference is saturated, so it cannot measure the power");
      const RegionLight sum = measure_region(part, region);
      light += sum.mean;
      variance += square(sum.error);
    }
    if (!(light > 10 * std::sqrt(variance)))
      throw InputError(file + ": there is no light in the region of images.reference");
    if (!reference_light_) reference_light_ = light;
    for (Frame& part : parts) {
      part.scale *= static_cast<float>(*reference_light_ / light);
      part.scale_error = static_cast<float>(std::sqrt(variance) / light);
    }
  }
}

LoadedPoint& PointLoader::load(const CapturePoint& point) {
  slots_.resize(point.frames.size());
  // One frame first, to learn the size before reading many.
  const std::size_t ahead = usual_size_ ? 0 : 1;
  if (ahead == 1) read(point.frames[0], slots_[0]);
  const ImageSize size = usual_size_ ? usual_size_->first : size_of(slots_[0].whole);
  if (static_cast<std::size_t>(size.width) * size.height * point.frames.size() > kMaxPixelsInPoint) {
    throw InputError(
        fmt::format("its frames are over the limit of {} megapixels in one point", kMaxPixelsInPoint / 1'000'000));
  }
  parallel_for(point.frames.size() - ahead, [&](std::size_t f) { read(point.frames[f + ahead], slots_[f + ahead]); });
  for (std::size_t f = 0; f < point.frames.size(); ++f) {
    require_same_size(size_of(slots_[f].whole), point.frames[f].files.front(), size_of(slots_[0].whole),
                      point.frames[0].files.front());
  }
  for (std::size_t f = 0; f < point.frames.size(); ++f) require_usual_size(slots_[f], point.frames[f].files.front());
  if (hot_.empty()) find_hot(point);
  std::erase_if(backgrounds_, [&](const auto& entry) {
    return std::ranges::count(point.frames, entry.first, &FrameSource::dark) == 0;
  });

  loaded_ = {};
  std::set<bool> stored_high;
  for (std::size_t f = 0; f < point.frames.size(); ++f) {
    const FrameSource& source = point.frames[f];
    most_repeats_ = std::max(most_repeats_, slots_[f].repeats);
    if (slots_[f].unused_low_bits) stored_high.insert(*slots_[f].unused_low_bits >= 2);
    for (std::size_t place = 0; place < places(); ++place) {
      Frame frame{&slots_[f].part(place),
                  &background(source.dark)[place],
                  source.passed,
                  slots_[f].saturation,
                  static_cast<float>(capture_.points.front().frames.front().exposure_s / source.exposure_s),
                  shifts[source.setting]};
      if (capture_.mosaic) {
        frame.passed = passed_state(source.waveplate, (*capture_.mosaic)[place], source.retardance);
        // Each kind of pixel sits a quarter of a cell off the cell's middle.
        frame.shift = {frame.shift.x + (place % 2 == 0 ? 0.25 : -0.25), frame.shift.y + (place < 2 ? 0.25 : -0.25)};
      }
      if (images_.flip_s3) frame.passed[2] = -frame.passed[2];
      loaded_.frames.push_back(frame);
      loaded_.settings.push_back(source.setting);
    }
  }
  loaded_.mixed_bit_alignment = stored_high.size() > 1;
  if (images_.reference) divide_by_reference(point);
  return loaded_;
}

}  // namespace twistbench
