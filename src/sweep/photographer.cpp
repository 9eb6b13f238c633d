#include "src/sweep/photographer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "analysis/errors.hpp"
#include "analysis/tomography/bad_pixels.hpp"
#include "drivers/errors.hpp"
#include "src/images/image_file.hpp"
#include "src/platform/console.hpp"

namespace twistbench {
namespace {

// Of the range above the dark level. The brightest of six projections holds at least 0.79 of the light, so a later
// frame that gets all of it still fits.
constexpr double kAimedFill = 0.65;

double mean_count(const Image<std::uint16_t>& image) {
  return std::accumulate(image.pixels.begin(), image.pixels.end(), 0.0) / static_cast<double>(image.pixels.size());
}

}  // namespace

Brightness::Brightness(const Image<std::uint16_t>& image) {
  std::uint16_t darkest = 65535;
  std::uint16_t brightest = 0;
  // Two apart, to stay on one kind of pixel in a mosaic.
  const std::size_t down = image.height > 2 ? 2 * image.width : 0;
  for (std::size_t i = 0; i + down + 2 < image.pixels.size(); ++i) {
    const auto [low, high] =
        std::minmax({image.pixels[i], image.pixels[i + 2], image.pixels[i + down], image.pixels[i + down + 2]});
    darkest = std::min(darkest, high);
    brightest = std::max(brightest, low);
  }
  floor = darkest;
  peak = brightest;
}

Pages Photographer::capture(int count) {
  Pages pages(count);
  for (Image<std::uint16_t>& page : pages) {
    CameraFrame frame = bench_.polarimeter().capture();
    page.width = frame.width;
    page.height = frame.height;
    page.pixels = std::move(frame.counts);
  }
  return pages;
}

bool Photographer::saturates(const Image<std::uint16_t>& image) {
  const Brightness brightness(image);
  // Some sensors stop short of their format's full scale, so a pile-up counts even when a ceiling is known.
  if (const std::optional<float> level = inspect_counts(image).saturation;
      level && brightness.peak >= *level && *level > 200) {
    ceiling_ = std::min<double>(ceiling_.value_or(*level), *level);
  }
  return ceiling_ && brightness.peak >= *ceiling_;
}

double Photographer::find_exposure(double exposure_s, bool may_lengthen) {
  Polarimeter& polarimeter = bench_.polarimeter();
  const double shortest = polarimeter.camera().shortest_exposure();
  const double longest = std::max(std::min(polarimeter.camera().longest_exposure(), spec_.max_exposure_s), shortest);
  for (int attempt = 0; attempt < 30; ++attempt) {
    const double asked = std::clamp(exposure_s, shortest, longest);
    exposure_s = polarimeter.set_exposure(asked);
    const Image<std::uint16_t> image = std::move(capture(1).front());
    // While the ceiling is unknown, lengthening until the frame saturates reveals it.
    double factor = saturates(image) ? 0.25 : 4;
    if (factor > 1 && ceiling_) {
      const Brightness brightness(image);
      factor = std::min(kAimedFill * (*ceiling_ - brightness.floor) / std::max(brightness.contrast(), 1.0), 8.0);
    }
    const bool at_limit = factor > 1 ? asked >= longest || !may_lengthen : asked <= shortest;
    if (at_limit || std::abs(factor - 1) < 0.12) break;
    exposure_s *= factor;
  }
  return polarimeter.camera().exposure();
}

double Photographer::choose_exposure() {
  Camera& camera = bench_.polarimeter().camera();
  if (camera.full_scale() > 0) ceiling_ = camera.full_scale();
  return find_exposure(camera.exposure(), true);
}

void Photographer::add_step(double exposure_s, const Pages& dark, const DarkSink& save_dark) {
  steps_.push_back({exposure_s, mean_count(dark.front()), save_dark(static_cast<int>(steps_.size()) + 1, dark),
                    std::make_shared<Image<std::uint16_t>>(dark.front())});
}

void Photographer::take_darks(const std::vector<double>& exposures, const DarkSink& save_dark) {
  // Without a ceiling nothing says how bright is too bright, but an unblocked beam still leaves the frame unchanged.
  std::optional<double> open_contrast;
  if (!ceiling_ && !spec_.simulated()) {
    bench_.polarimeter().set_exposure(exposures.front());
    open_contrast = Brightness(capture(1).front()).contrast();
  }
  bench_.set_beam_blocked(true);

  bool lit = false;
  for (const double wanted : exposures) {
    const double exposure_s = bench_.polarimeter().set_exposure(wanted);
    const Pages pages = capture(spec_.average);
    const Brightness brightness(pages.front());
    lit = lit || (ceiling_ && brightness.contrast() > 0.25 * *ceiling_);
    if (steps_.empty() && open_contrast && brightness.contrast() > std::max(0.8 * *open_contrast, 50.0))
      warn("blocking the beam hardly changed the frame; unless the analyser is crossed, the dark frames hold light");
    add_step(exposure_s, pages, save_dark);
  }
  bench_.set_beam_blocked(false);
  if (lit)
    throw InstrumentError(
        "camera: the dark frame shows light, so the beam was not blocked, or the camera is frozen on one frame");
}

void Photographer::load_stored_dark(const DarkSink& save_dark) {
  const fs::path& path = bench_.setup().spec.dark.stored_file;
  const double exposure_s = bench_.polarimeter().set_exposure(*spec_.exposure_s);
  const Image<std::uint16_t> live = std::move(capture(1).front());
  const auto file = ImageFile::open(path);
  Pages pages;
  for (int page = 0; page < file->pages(); ++page) {
    RawImage raw;
    file->read(page, raw);
    if (!std::holds_alternative<Image<std::uint16_t>>(raw) || size_of(raw) != ImageSize{live.width, live.height}) {
      throw InputError(fmt::format("{}: a stored dark must hold whole counts at the camera's size, {} x {}",
                                   path.string(), live.width, live.height));
    }
    pages.push_back(std::get<Image<std::uint16_t>>(std::move(raw)));
  }
  add_step(exposure_s, pages, save_dark);
}

void Photographer::prepare(std::span<const AnalyserSetting> settings, const DarkSink& save_dark) {
  Polarimeter& polarimeter = bench_.polarimeter();
  if (polarimeter.camera().full_scale() > 0) ceiling_ = polarimeter.camera().full_scale();
  if (!bench_.setup().spec.dark.stored_file.empty() && !spec_.simulated()) {
    load_stored_dark(save_dark);
    return;
  }
  std::vector<double> exposures{spec_.exposure_s.value_or(polarimeter.camera().exposure())};
  if (!spec_.exposure_s) {
    for (const AnalyserSetting& setting : settings) {
      polarimeter.turn_to({setting.waveplate, setting.polarizer});
      exposures[0] = find_exposure(exposures[0], &setting == settings.data());
    }
    // Few settings may all have been nearly dark.
    const std::size_t halvings = settings.size() >= 4 ? 3 : 10;
    while (exposures.size() <= halvings && exposures.back() / 2 >= polarimeter.camera().shortest_exposure())
      exposures.push_back(exposures.back() / 2);
  }
  take_darks(exposures, save_dark);
  polarimeter.set_exposure(steps_.front().exposure_s);
}

Picture Photographer::take(bool averaged) {
  for (;;) {
    Pages pages = capture(averaged ? spec_.average : 1);
    if (!saturates(pages.front()) || step_ + 1 == steps_.size()) return {std::move(pages), steps_[step_]};
    bench_.polarimeter().set_exposure(steps_[++step_].exposure_s);
  }
}

}  // namespace twistbench
