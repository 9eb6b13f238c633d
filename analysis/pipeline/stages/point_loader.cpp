#include "analysis/pipeline/stages/point_loader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/errors.hpp"
#include "analysis/parallel.hpp"
#include "analysis/quantile.hpp"
#include "analysis/tomography/bad_pixels.hpp"
#include "analysis/tomography/repeats.hpp"
#include "analysis/tomography/slice_vectors.hpp"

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

void require_same_size(ImageSize size, const std::string& name, ImageSize usual, const std::string& usual_name) {
  if (size == usual) return;
  throw InputError(fmt::format("{}: its size is {} x {}; expected {} x {}, as in {}", name, size.width, size.height,
                               usual.width, usual.height, usual_name));
}

// `floor` keeps the lowest value that each pixel has had. NaN never wins.
void lower_to(const RawImage& image, Image<float>& floor) {
  std::visit(
      [&](const auto& typed) {
        if (floor.empty()) floor = Image<float>(typed.width, typed.height, kInfinity);
        std::ranges::transform(floor.pixels, typed.pixels, floor.pixels.begin(),
                               [](float lowest, float value) { return value < lowest ? value : lowest; });
      },
      image);
}

}  // namespace

// A single repeat stays as it was read. A mean is made only once there is a second.
class PointLoader::Averager : public RepeatSink {
 public:
  Averager(Slot& slot, std::string first_name, std::optional<double> given, std::optional<double> recorded)
      : slot_(slot), first_name_(std::move(first_name)), given_saturation_(given), recorded_saturation_(recorded) {
    slot_.repeats = 0;
  }

  RawImage& next(const std::string& name) override {
    if (slot_.repeats++ > 0) {
      if (!mean_) mean_.emplace(size_of(slot_.whole));
      take_last();
    }
    name_ = name;
    return slot_.whole;
  }
  void remark(const Finding& finding) override { slot_.remarks.insert(finding); }

  void finish() {
    if (slot_.repeats == 0) throw InputError(first_name_ + ": it holds no image");
    take_last();
    slot_.repeats_disagree = mean_ && mean_->disagrees();
    if (!mean_) return;
    slot_.whole = std::move(*mean_).take_mean();
    slot_.saturation = std::numeric_limits<float>::max();
  }

 private:
  void take_last() {
    const ImageSize size = size_of(slot_.whole);
    if (size.width < 2 || size.height < 2) throw InputError(name_ + ": expected an image of at least 2 x 2 pixels");
    const CountLevels levels = inspect_counts(slot_.whole);
    if (levels.is_packed) {
      throw InputError(name_ +
                       ": its values look like packed pixels, such as Mono12p, that were saved without unpacking them; "
                       "save the frames unpacked, or as raw bytes for images.raw");
    }
    slot_.unused_low_bits = levels.unused_low_bits;
    slot_.round_peak = levels.round_peak;
    slot_.saturation = given_saturation_.value_or(
        std::min<float>(recorded_saturation_.value_or(kInfinity), levels.saturation.value_or(kInfinity)));
    if (!mean_) return;
    require_same_size(size, name_, mean_->size(), first_name_);
    mean_->add(slot_.whole, slot_.saturation);
  }

  Slot& slot_;
  std::string first_name_;
  std::string name_;
  std::optional<double> given_saturation_;
  std::optional<double> recorded_saturation_;
  std::optional<RepeatMean> mean_;
};

PixelVector PointLoader::from_file(PixelVector position) const {
  return {(position.x + 0.5) / pixel_pitch() - 0.5, (position.y + 0.5) / pixel_pitch() - 0.5};
}

PixelVector PointLoader::to_file(PixelVector position) const {
  return {(position.x + 0.5) * pixel_pitch() - 0.5, (position.y + 0.5) * pixel_pitch() - 0.5};
}

std::vector<Finding> PointLoader::findings() const {
  std::vector<Finding> all(remarks_.begin(), remarks_.end());
  if (!unlike_repeats_.empty())
    all.push_back(
        Finding::warning("unlike_repeats", {{"frames", std::vector(unlike_repeats_.begin(), unlike_repeats_.end())}}));
  if (!cut_frames_.empty())
    all.push_back(Finding::warning("frames_cut", {{"frames", std::vector(cut_frames_.begin(), cut_frames_.end())}}));
  if (most_repeats_ > 1) all.push_back(Finding::note("repeats_averaged", {{"count", most_repeats_}}));
  std::size_t hot = 0;
  for (const auto& of_place : hot_) hot += of_place.size();
  if (hot > 0) all.push_back(Finding::note("hot_pixels", {{"count", hot}}));
  return all;
}

void PointLoader::read(const StoredFrame& stored, std::optional<double> saturation, Slot& slot) const {
  // Shares of the light pile up at 1 without being saturated.
  Averager averager(slot, stored.name,
                    options_.normalized ? options_.saturation.value_or(kInfinity) : options_.saturation, saturation);
  source_.read(stored.id, averager);
  averager.finish();
  if (series_.analyser.mosaic) std::visit([&](const auto& mosaic) { take_apart(mosaic, slot.parts); }, slot.whole);
}

void PointLoader::require_usual_size(const Slot& slot, const std::string& name) {
  if (!usual_size_) usual_size_ = {size_of(slot.whole), name};
  require_same_size(size_of(slot.whole), name, usual_size_->first, usual_size_->second);
  remarks_.insert(slot.remarks.begin(), slot.remarks.end());
  if (slot.repeats_disagree) unlike_repeats_.insert(name);
}

std::vector<Background> PointLoader::read_dark(const DarkInfo& dark) {
  std::vector<Background> backgrounds(places(), Background{{}, static_cast<float>(dark.level)});
  if (!dark.stored) return backgrounds;
  Slot slot;
  read(*dark.stored, std::nullopt, slot);
  if (canvas_.is_in_use()) {
    remarks_.insert(Finding::warning("dark_as_level"));
    backgrounds.front().level =
        std::visit([](const auto& typed) -> float { return quantile(typed.pixels, 0.5, 0); }, slot.whole);
    return backgrounds;
  }
  require_usual_size(slot, dark.stored->name);
  for (std::size_t place = 0; place < places(); ++place) {
    Image<float>& counts = backgrounds[place].counts;
    lower_to(slot.part(place), counts);
    std::ranges::replace(counts.pixels, kInfinity, std::numeric_limits<float>::quiet_NaN());
  }
  return backgrounds;
}

// Hot pixels belong to the sensor, so the first point and its dark speak for all.
void PointLoader::find_hot(const PointInfo& point) {
  std::vector<Background> dark;
  std::array<std::vector<std::vector<std::size_t>>, 2> found;  // in the dark and in the frames, for each place
  parallel_for(found.size(), [&](std::size_t source) {
    if (source == 0) dark = read_dark(series_.darks[point.frames.front().dark]);
    for (std::size_t place = 0; place < places(); ++place) {
      Image<float> floor;
      for (std::size_t f = 0; source == 1 && f < point.frames.size(); ++f) lower_to(slots_[f].part(place), floor);
      const Image<float>& image = source == 0 ? dark[place].counts : floor;
      found[source].push_back(image.empty() || options_.normalized ? std::vector<std::size_t>{}
                                                                   : find_hot_pixels(image));
    }
  });
  hot_.resize(places());
  for (std::size_t place = 0; place < places(); ++place)
    std::ranges::set_union(found[0][place], found[1][place], std::back_inserter(hot_[place]));
  keep_background(point.frames.front().dark, std::move(dark));
}

const std::vector<Background>& PointLoader::background(std::size_t dark) {
  if (const auto known = backgrounds_.find(dark); known != backgrounds_.end()) return known->second;
  return keep_background(dark, read_dark(series_.darks[dark]));
}

const std::vector<Background>& PointLoader::keep_background(std::size_t dark, std::vector<Background> backgrounds) {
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

void PointLoader::divide_by_reference(const PointInfo& point) {
  const SliceRegions region(
      {.center = from_file(options_.reference->center), .outer_radius = options_.reference->radius / pixel_pitch()},
      loaded_.size());
  for (std::size_t f = 0; f < point.frames.size(); ++f) {
    const std::span<Frame> parts = std::span(loaded_.frames).subspan(f * places(), places());
    const std::string& name = point.frames[f].stored.name;
    double light = 0;
    double variance = 0;
    for (Frame part : parts) {
      // The spot does not pass the analyser, and so does not move with the beam.
      part.shift = {};
      if (count_saturated(part, region) > 0)
        throw InputError(name + ": the reference region is saturated, so it cannot measure the power");
      const RegionLight sum = measure_region(part, region);
      light += sum.mean;
      variance += square(sum.error);
    }
    if (!(light > 10 * std::sqrt(variance))) throw InputError(name + ": there is no light in the reference region");
    if (!reference_light_) reference_light_ = light;
    for (Frame& part : parts) {
      part.scale *= static_cast<float>(*reference_light_ / light);
      part.scale_error = static_cast<float>(std::sqrt(variance) / light);
    }
  }
}

void PointLoader::take_as_shares(const PointInfo& point) {
  // Noise takes single pixels well past 1, but not a tenth of them this far.
  constexpr float kLargestShare = 1.5;
  std::vector<Stokes> passed;
  for (std::size_t f = 0; f < loaded_.frames.size(); ++f) {
    passed.push_back(loaded_.frames[f].passed);
    if (const float high = quantile(light_of(loaded_.frames[f]).pixels, 0.9, 0); high > kLargestShare) {
      throw InputError(fmt::format(
          "{}: its values reach {:.4g}; with images.normalized they must be shares of the light, from 0 to 1",
          point.frames[f / places()].stored.name, high));
    }
  }
  loaded_.estimator = StokesEstimator::for_shares(passed);
  std::ranges::fill(reshape_as<float>(ones_, loaded_.size()).pixels, 1);
  loaded_.frames.push_back({.raw = &ones_, .background = &no_background_});
  loaded_.settings.push_back(loaded_.settings.front());
}

// The first point decides. A run's frames and a mosaic's are never cropped, so there an odd size is damage.
void PointLoader::lay_over_each_other(const PointInfo& point) {
  const ImageSize first = size_of(slots_.front().whole);
  const bool differ = std::ranges::any_of(slots_, [&](const Slot& slot) { return size_of(slot.whole) != first; });
  if (differ && !usual_size_ && !canvas_.is_in_use() && !series_.exposures_known && !series_.analyser.mosaic &&
      !options_.reference) {
    canvas_.begin(first, point.frames.front().stored.name);
    remarks_.insert(Finding::note("unequal_sizes"));
  }
  if (differ && canvas_.is_in_use()) {
    std::vector<const RawImage*> frames(slots_.size());
    std::ranges::transform(slots_, frames.begin(), [](const Slot& slot) { return &slot.whole; });
    for (const std::size_t f : frames_cut_through_beam(frames)) cut_frames_.insert(point.frames[f].stored.name);
  }
  for (std::size_t f = 0; canvas_.is_in_use() && f < slots_.size(); ++f)
    canvas_.place(slots_[f].whole, point.frames[f].setting.label, point.frames[f].stored.name);
}

LoadedPoint& PointLoader::load(const PointInfo& point) {
  slots_.resize(point.frames.size());
  const auto read_frame = [&](std::size_t f) { read(point.frames[f].stored, point.frames[f].saturation, slots_[f]); };
  // One frame first, to learn the size before reading many.
  const std::size_t ahead = usual_size_ ? 0 : 1;
  if (ahead == 1) read_frame(0);
  const ImageSize size = usual_size_ ? usual_size_->first : size_of(slots_[0].whole);
  if (static_cast<std::size_t>(size.width) * size.height * point.frames.size() > options_.max_pixels_in_point) {
    throw InputError(fmt::format("its frames are over the limit of {} megapixels in one point",
                                 options_.max_pixels_in_point / 1'000'000));
  }
  parallel_for(point.frames.size() - ahead, [&](std::size_t f) { read_frame(f + ahead); });
  lay_over_each_other(point);
  for (std::size_t f = 0; f < point.frames.size(); ++f) {
    require_same_size(size_of(slots_[f].whole), point.frames[f].stored.name, size_of(slots_[0].whole),
                      point.frames[0].stored.name);
  }
  for (std::size_t f = 0; f < point.frames.size(); ++f) require_usual_size(slots_[f], point.frames[f].stored.name);
  if (hot_.empty()) find_hot(point);
  std::erase_if(backgrounds_, [&](const auto& entry) {
    return std::ranges::count(point.frames, entry.first, &FrameInfo::dark) == 0;
  });

  loaded_ = {};
  std::set<bool> stored_high;
  for (std::size_t f = 0; f < point.frames.size(); ++f) {
    const FrameInfo& source = point.frames[f];
    const std::vector<Stokes> passed = series_.analyser.passed(source.setting);
    most_repeats_ = std::max(most_repeats_, slots_[f].repeats);
    if (slots_[f].unused_low_bits) stored_high.insert(*slots_[f].unused_low_bits >= 2);
    for (std::size_t place = 0; place < places(); ++place) {
      Frame frame{&slots_[f].part(place),
                  &background(source.dark)[place],
                  passed[place],
                  slots_[f].saturation,
                  static_cast<float>(series_.points.front().frames.front().exposure_s / source.exposure_s),
                  shifts[source.setting.label]};
      if (series_.analyser.mosaic) {
        // Each kind of pixel sits a quarter of a cell off the cell's middle.
        frame.shift = {frame.shift.x + (place % 2 == 0 ? 0.25 : -0.25), frame.shift.y + (place < 2 ? 0.25 : -0.25)};
      }

      loaded_.frames.push_back(frame);
      loaded_.settings.push_back(source.setting.label);
    }
  }
  if (options_.normalized) {
    take_as_shares(point);
    return loaded_;
  }
  std::vector<AnalyserSetting> settings(point.frames.size());
  std::ranges::transform(point.frames, settings.begin(), &FrameInfo::setting);
  loaded_.estimator = series_.analyser.estimator(settings);
  loaded_.mixed_bit_alignment = stored_high.size() > 1;
  if (slots_.size() > 2 && !series_.has_panes &&
      std::ranges::count(slots_, slots_.front().round_peak, &Slot::round_peak) == std::ssize(slots_))
    loaded_.common_peak = slots_.front().round_peak;
  if (options_.reference) divide_by_reference(point);
  return loaded_;
}

}  // namespace twistbench
