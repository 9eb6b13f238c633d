#include "src/reanalysis/locate_plate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "analysis/fit/orientation.hpp"
#include "analysis/parallel.hpp"
#include "analysis/tomography/find_geometry.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr std::size_t kSurveyFrames = 36;
constexpr int kSurveySide = 400;

class PlateLocator {
 public:
  PlateLocator(const Capture& capture, const Experiment& experiment, PointLoader& loader, Findings& findings)
      : capture_(capture),
        experiment_(experiment),
        images_(experiment.images),
        plate_(experiment.cell.plate),
        loader_(loader),
        findings_(findings) {}

  MeasuredGeometry run() {
    take_survey();
    GeometryFinding found = find_geometry(survey_, request());
    findings_.warnings.insert(findings_.warnings.end(), found.warnings.begin(), found.warnings.end());
    if (rival_beam_ && !images_.center) {
      findings_.warnings.emplace_back(
          "more than one patch of light could be the beam, and the broadest was used; images.center_px chooses "
          "another");
    }
    MeasuredGeometry result;
    Geometry& geometry = result.geometry = found.geometry;
    geometry.center = images_.center.value_or(loader_.to_file(crop_.to_picture(geometry.center)));
    geometry.inner_radius = images_.radii ? (*images_.radii)[0] : geometry.inner_radius * scale();
    geometry.outer_radius = images_.radii ? (*images_.radii)[1] : geometry.outer_radius * scale();
    geometry.margin = images_.margin.value_or(
        stepped() ? default_margin(geometry.outer_radius, plate_.slices, found.blur * scale()) : 0);
    if (!images_.margin && geometry.margin < 2 * found.blur * scale()) {
      findings_.warnings.push_back(
          fmt::format("the slices are too narrow for the blur of {:.1f} px, so each holds light of its neighbours",
                      found.blur * scale()));
    }
    geometry.rotation = plate_.rotation;
    result.radii_found = !images_.radii;
    if (found.center_error) result.center_error = *found.center_error * scale();
    found.geometry.margin = geometry.margin / scale();
    if (experiment_.cell.find_rotation) {
      find_rotation(found, result);
    } else {
      check_rotation(found);
    }
    record_shifts(found, result);
    return result;
  }

 private:
  bool stepped() const { return plate_.slices > 1 && !plate_.continuous; }
  // File pixels to one of the survey's.
  double scale() const { return crop_.bin * loader_.pixel_pitch(); }

  SurveyPoint survey_of(const LoadedPoint& point, const Crop& crop) {
    SurveyPoint small{std::vector<Image<float>>(point.frames.size()), {}, point.estimator()};
    parallel_for(point.frames.size(), [&](std::size_t f) { small.light[f] = crop.take(point.frames[f]); });
    for (const std::string& setting : point.settings) {
      if (std::ranges::count(settings_, setting) == 0) settings_.push_back(setting);
      small.settings.push_back(static_cast<int>(std::ranges::find(settings_, setting) - settings_.begin()));
    }
    return small;
  }

  std::optional<BeamOutline> beam_in(const SurveyPoint& point, const Crop& crop) const {
    Image<float> intensity = point.intensity({});
    if (images_.reference) {
      const PixelVector center = crop.from_picture(loader_.from_file(images_.reference->center));
      const double radius = 1.5 * images_.reference->radius / (crop.bin * loader_.pixel_pitch());
      const SliceRegions spot({.center = center, .outer_radius = radius}, crop.size);
      for (int y = 0; y < intensity.height; ++y) {
        for (const Span& span : spot.rows[y])
          std::fill(intensity.row(y) + span.begin, intensity.row(y) + span.end, kUnknownValue);
      }
    }
    return find_beam(intensity, point.polarized_intensity(), capture_.dark_known);
  }

  Crop choose_crop(const LoadedPoint& point) {
    const ImageSize size = point.size();
    if (images_.center && images_.radii) {
      return Crop::around(loader_.from_file(*images_.center), 1.25 * (*images_.radii)[1] / loader_.pixel_pitch() + 16,
                          size, kSurveySide);
    }
    const Crop whole = Crop::around({}, std::max(size.width, size.height), size, kSurveySide);
    const std::optional<BeamOutline> beam = beam_in(survey_of(point, whole), whole);
    rival_beam_ = beam && beam->has_rival;
    if (!beam || whole.bin == 1) return whole;
    return Crop::around(whole.to_picture(beam->centroid), 1.5 * beam->radius * whole.bin + 16, size, kSurveySide);
  }

  // A point that cannot be read is passed over here, and reported when its turn comes.
  void take_survey() {
    const std::size_t points = capture_.points.size();
    const std::size_t wanted = std::clamp<std::size_t>(kSurveyFrames / capture_.points.front().frames.size(), 1,
                                                       std::min<std::size_t>(points, 6));
    std::string first_failure;
    std::size_t next = 0;
    for (std::size_t i = 0; i < wanted; ++i) {
      for (next = std::max(next, i * points / wanted); next < points && survey_.size() <= i; ++next) {
        try {
          const LoadedPoint& point = loader_.load(capture_.points[next]);
          if (survey_.empty()) crop_ = choose_crop(point);
          survey_.push_back(survey_of(point, crop_));
          labels_.push_back(capture_.points[next].label);
        } catch (const InputError& error) {
          if (first_failure.empty()) first_failure = error.what();
        }
      }
    }
    if (survey_.empty()) throw InputError(first_failure);
  }

  GeometryRequest request() const {
    GeometryRequest request;
    if (images_.center) request.center = crop_.from_picture(loader_.from_file(*images_.center));
    if (images_.radii) request.radii = {(*images_.radii)[0] / scale(), (*images_.radii)[1] / scale()};
    for (std::size_t p = 0; p < survey_.size() && !request.beam; ++p) request.beam = beam_in(survey_[p], crop_);
    request.slices = plate_.slices;
    request.stepped = stepped();
    request.patterned = plate_.slices > 1;
    request.mirror = images_.mirror;
    request.find_shifts = images_.find_shifts && settings_.size() > 1;
    request.settings = static_cast<int>(settings_.size());
    return request;
  }

  std::vector<Observation> observe(const GeometryFinding& found, int bins) const {
    Geometry geometry = found.geometry;
    geometry.slices = bins;
    const SliceRegions regions(geometry, crop_.size);
    const Background none;
    std::vector<Observation> observations;
    for (std::size_t p = 0; p < survey_.size(); ++p) {
      if (!labels_[p].voltage) continue;
      const std::vector<RawImage> images(survey_[p].light.begin(), survey_[p].light.end());
      std::vector<Frame> frames;
      frames.reserve(images.size());
      for (std::size_t f = 0; f < images.size(); ++f) {
        frames.push_back({.raw = &images[f], .background = &none, .shift = found.shifts[survey_[p].settings[f]]});
      }
      observations.push_back(
          {labels_[p].voltage->vrms, labels_[p].input.vector, measure_slices(frames, survey_[p].estimator, regions)});
    }
    return observations;
  }

  void find_rotation(const GeometryFinding& found, MeasuredGeometry& result) {
    constexpr int kContinuousBins = 72;
    const std::vector<Observation> observations = observe(found, plate_.continuous ? kContinuousBins : plate_.slices);
    const bool can_predict = experiment_.cell.material && !observations.empty();
    if (stepped() && !found.boundary_error) {
      experiment_.refuse(
          "cell.rotation_deg",
          fmt::format("auto could not find the boundaries of {} slices in the frames; give the angle", plate_.slices));
    }
    if (!stepped() && !can_predict) {
      experiment_.refuse("cell.rotation_deg",
                         "a plate without boundaries can be oriented only by a prediction, which needs cell.material "
                         "and voltages; give the angle");
    }
    const double slice_angle = 2 * kPi / plate_.slices;
    if (!can_predict) {
      result.geometry.rotation =
          found.geometry.rotation - slice_angle * std::floor(found.geometry.rotation / slice_angle + 0.05);
      result.rotation_error = found.boundary_error;
      findings_.warnings.push_back(
          fmt::format("without a prediction the rotation is known only up to a whole slice ({:.4g}°), so the slices' "
                      "numbers may be shifted",
                      degrees(slice_angle)));
      return;
    }
    const Orientation orientation =
        find_orientation(experiment_.complete_cell(experiment_.cell), experiment_.required_wavelength_nm(),
                         observations, found.geometry.rotation);
    result.geometry.rotation = orientation.rotation;
    result.rotation_error = found.boundary_error.value_or(orientation.step / 4);
    if (orientation.warning) findings_.warnings.push_back(*orientation.warning);
  }

  void check_rotation(const GeometryFinding& found) const {
    const double miss = std::remainder(found.geometry.rotation - plate_.rotation, 2 * kPi / plate_.slices);
    if (!found.boundary_error || std::abs(miss) < radians(1) + 5 * *found.boundary_error) return;
    findings_.warnings.push_back(fmt::format(
        "the slices' boundaries lie {:.1f}° from where cell.rotation_deg puts them; correct it, or set it to auto",
        degrees(miss)));
  }

  void record_shifts(const GeometryFinding& found, MeasuredGeometry& result) {
    std::vector<std::string> unmeasured;
    for (std::size_t s = 0; s < settings_.size(); ++s) {
      const PixelVector shift = found.shifts[s];
      loader_.shifts[settings_[s]] = {shift.x * crop_.bin, shift.y * crop_.bin};
      result.shifts.push_back({settings_[s], {shift.x * scale(), shift.y * scale()}, std::nullopt});
      if (found.shift_errors[s]) {
        result.shifts.back().error = *found.shift_errors[s] * scale();
      } else {
        unmeasured.push_back(settings_[s]);
      }
    }
    if (!unmeasured.empty() && images_.find_shifts && settings_.size() > 1 && plate_.slices > 1) {
      findings_.warnings.push_back(fmt::format(
          "the image's shift could not be measured for {}; if the image moves with the analyser, the slices are mixed",
          join_some(unmeasured)));
    }
  }

  const Capture& capture_;
  const Experiment& experiment_;
  const ImageSpec& images_;
  const Plate& plate_;
  PointLoader& loader_;
  Findings& findings_;
  Crop crop_;
  bool rival_beam_ = false;
  std::vector<SurveyPoint> survey_;
  std::vector<PointLabel> labels_;
  std::vector<std::string> settings_;
};

}  // namespace

MeasuredGeometry locate_plate(const Capture& capture, const Experiment& experiment, PointLoader& loader,
                              Findings& findings) {
  return PlateLocator(capture, experiment, loader, findings).run();
}

}  // namespace twistbench
