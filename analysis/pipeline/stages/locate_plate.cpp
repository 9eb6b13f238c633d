#include "analysis/pipeline/stages/locate_plate.hpp"

#include <algorithm>

#include "analysis/errors.hpp"
#include "analysis/fit/orientation.hpp"
#include "analysis/fit/pose.hpp"
#include "analysis/parallel.hpp"
#include "analysis/quantile.hpp"
#include "analysis/tomography/find_geometry.hpp"
#include "analysis/tomography/region_places.hpp"
#include "analysis/tomography/spot.hpp"
#include "analysis/tomography/usable_radii.hpp"

namespace twistbench {
namespace {

// Six points of six frames, binned to this many pixels a side, place a boundary far within its margin.
constexpr std::size_t kSurveyFrames = 36;
constexpr int kSurveySide = 400;
// Binned so far, a picture has so little noise that fewer points do.
constexpr int kQuietBin = 4;
constexpr std::size_t kPointsIfQuiet = 3;
constexpr int kSideForShiftsAlone = 256;
// Slices mix where the margin is under so many standard deviations of the blur.
constexpr double kLeastMarginInBlurs = 2;
// The survey reaches this far, in given radii or in those of a beam that was found, and so many pixels more for shifts.
constexpr double kReachOfGiven = 1.25;
constexpr double kReachOfFound = 1.5;
constexpr double kRoomForShifts = 16;
// Smaller shifts, in the survey's pixels, are left to it.
constexpr double kFineReach = 3;
// A rotation that was given may be this far off, beyond five errors, before that is worth a word.
constexpr double kRotationLeewayDeg = 1;

class PlateLocator {
 public:
  PlateLocator(const FrameSeries& series, const AnalysisOptions& options, PointLoader& loader,
               std::vector<Finding>& findings)
      : series_(series),
        options_(options),
        given_(options.geometry),
        plate_(options.cell.plate),
        loader_(loader),
        findings_(findings) {}

  MeasuredGeometry run() {
    if (!given_.setting_centers.empty()) take_given_centers();
    take_survey();
    if (given_.find_shifts && settings_.size() > 1 && undo_large_shifts()) take_survey();
    const GeometryRequest wanted = request();
    GeometryFinding found = survey_geometry(survey_, wanted);
    const std::optional<Pose> pose = pose_of_pattern(wanted, found);
    findings_.insert(findings_.end(), found.findings.begin(), found.findings.end());
    if (rival_beam_ && !given_.center) findings_.push_back(Finding::warning("rival_beam"));
    MeasuredGeometry result;
    Geometry& geometry = result.geometry = found.geometry;
    geometry.center = given_.center.value_or(loader_.to_file(crop_.to_picture(geometry.center)));
    geometry.inner_radius = given_.radii ? (*given_.radii)[0] : geometry.inner_radius * scale();
    geometry.outer_radius = given_.radii ? (*given_.radii)[1] : geometry.outer_radius * scale();
    geometry.margin = given_.margin.value_or(
        stepped() ? default_margin(geometry.outer_radius, plate_.slices, found.blur * scale()) : 0);
    if (!given_.margin && geometry.margin < kLeastMarginInBlurs * found.blur * scale()) {
      findings_.push_back(Finding::warning("slices_blurred", {{"blur_px", found.blur * scale()}}));
    }
    geometry.rotation = plate_.rotation;
    result.radii_found = !given_.radii;
    if (found.center_error) result.center_error = *found.center_error * scale();
    found.geometry.margin = geometry.margin / scale();
    if (pose && options_.find_rotation) {
      geometry.rotation = pose->rotation;
      result.rotation_error = pose->rotation_error;
    } else if (options_.find_rotation) {
      find_rotation(found, result);
    } else {
      check_rotation(found);
    }
    record_shifts(found, result);
    return result;
  }

 private:
  bool stepped() const { return plate_.is_stepped(); }
  // File pixels to one of the survey's.
  double scale() const { return crop_.bin * loader_.pixel_pitch(); }

  SurveyPoint survey_of(const LoadedPoint& point, const Crop& crop) {
    SurveyPoint small{std::vector<Image<float>>(point.frames.size()), {}, *point.estimator};
    parallel_for(point.frames.size(), [&](std::size_t f) { small.light[f] = crop.take(point.frames[f]); });
    for (const std::string& setting : point.settings) {
      if (std::ranges::count(settings_, setting) == 0) settings_.push_back(setting);
      small.settings.push_back(static_cast<int>(std::ranges::find(settings_, setting) - settings_.begin()));
    }
    return small;
  }

  void take_given_centers() {
    std::vector<std::string> labels;
    for (const FrameInfo& frame : series_.points.front().frames) labels.push_back(frame.setting.label);
    std::vector<PixelVector> centers;
    for (std::size_t s = 0; s < labels.size(); ++s) {
      const auto named =
          std::ranges::find(given_.setting_centers, labels[s], [](const auto& entry) { return entry.first; });
      if (given_.setting_centers.size() != labels.size() ||
          (named == given_.setting_centers.end() && !given_.setting_centers[s].first.empty()))
        throw Refusal("the centres do not fit the settings",
                      Finding::problem("centers_do_not_fit", {{"settings", labels}}));
      centers.push_back((named != given_.setting_centers.end() ? *named : given_.setting_centers[s]).second);
    }
    const PixelVector mean = given_.center.emplace(mean_of(centers));
    given_.find_shifts = false;
    for (std::size_t s = 0; s < labels.size(); ++s)
      loader_.shifts[labels[s]] = {(centers[s].x - mean.x) / loader_.pixel_pitch(),
                                   (centers[s].y - mean.y) / loader_.pixel_pitch()};
  }

  // Whole pictures of the first point that has light behind the most settings.
  void look_at_whole(const LoadedPoint& point) {
    if (!given_.find_shifts || (whole_ && std::ranges::count(spots_, false, &std::optional<Spot>::has_value) == 0))
      return;
    constexpr int kWholeSide = 256;
    whole_crop_ = Crop::around({}, std::max(point.size().width, point.size().height), point.size(), kWholeSide);
    SurveyPoint whole = survey_of(point, whole_crop_);
    std::vector<std::optional<Spot>> spots(settings_.size());
    parallel_for(whole.light.size(), [&](std::size_t f) {
      mask_reference(whole.light[f], whole_crop_);
      if (f == 0 || whole.settings[f] != whole.settings[f - 1]) spots[whole.settings[f]] = find_spot(whole.light[f]);
    });
    // A setting that was dark may have light at another voltage.
    spots_.resize(spots.size());
    const auto lit = [](const auto& all) { return std::ranges::count(all, true, &std::optional<Spot>::has_value); };
    if (!whole_ || lit(spots) > lit(spots_)) whole_ = std::move(whole);
    for (std::size_t s = 0; s < spots.size(); ++s) spots_[s] = spots_[s] ? spots_[s] : spots[s];
  }

  // Returns whether there were any. They are whole pixels, and the survey then finds the rest.
  bool undo_large_shifts() {
    const CoarseAlignment found = align_coarsely(*whole_, spots_, plate_.slices > 1 || plate_.has_scaled_pattern());
    if (found.is_doubtful) findings_.push_back(Finding::warning("frames_misaligned"));
    const auto is_large = [&](PixelVector shift) {
      return std::hypot(shift.x, shift.y) * whole_crop_.bin > kFineReach * crop_.bin;
    };
    if (std::ranges::none_of(found.shifts, is_large)) return false;
    // A centre that was given is the mean over the settings, unless it plainly is that of one of them.
    PixelVector anchor;
    if (given_.center) {
      const PixelVector middle = mean_of(found.centers);
      const PixelVector wanted = whole_crop_.from_picture(loader_.from_file(*given_.center));
      const auto miss = [&](PixelVector shift) {
        return std::hypot(middle.x + shift.x - wanted.x, middle.y + shift.y - wanted.y);
      };
      const PixelVector nearest = std::ranges::min(found.shifts, {}, miss);
      if (miss(nearest) < miss({}) / 2 && is_large(nearest)) anchor = nearest;
    }
    for (std::size_t s = 0; s < settings_.size(); ++s) {
      loader_.shifts[settings_[s]] = {std::round((found.shifts[s].x - anchor.x) * whole_crop_.bin),
                                      std::round((found.shifts[s].y - anchor.y) * whole_crop_.bin)};
    }
    survey_.clear();
    labels_.clear();
    return true;
  }

  void mask_reference(Image<float>& intensity, const Crop& crop) const {
    if (options_.frames.reference) {
      const PixelVector center = crop.from_picture(loader_.from_file(options_.frames.reference->center));
      const double radius = 1.5 * options_.frames.reference->radius / (crop.bin * loader_.pixel_pitch());
      const SliceRegions spot({.center = center, .outer_radius = radius}, crop.size);
      for (int y = 0; y < intensity.height; ++y) {
        for (const Span& span : spot.rows[y])
          std::fill(intensity.row(y) + span.begin, intensity.row(y) + span.end, kUnknownValue);
      }
    }
  }

  std::optional<BeamOutline> beam_in(const SurveyPoint& point, const Crop& crop) const {
    Image<float> intensity = point.intensity({});
    mask_reference(intensity, crop);
    return find_beam(intensity, point.polarized_intensity(), series_.dark_known);
  }

  Crop choose_crop(const LoadedPoint& point) {
    const ImageSize size = point.size();
    if (given_.center && given_.radii) {
      const double reach = kReachOfGiven * (*given_.radii)[1] / loader_.pixel_pitch() + kRoomForShifts;
      const Crop fine = Crop::around(loader_.from_file(*given_.center), reach, size, kSurveySide);
      return fine.bin < kQuietBin ? fine
                                  : Crop::around(loader_.from_file(*given_.center), reach, size, kSideForShiftsAlone);
    }
    const Crop whole = Crop::around({}, std::max(size.width, size.height), size, kSurveySide);
    const std::optional<BeamOutline> beam = beam_in(survey_of(point, whole), whole);
    rival_beam_ = beam && beam->has_rival;
    if (!beam || whole.bin == 1) return whole;
    return Crop::around(whole.to_picture(beam->centroid), kReachOfFound * beam->radius * whole.bin + kRoomForShifts,
                        size, kSurveySide);
  }

  // A point that cannot be read is passed over here, and reported when its turn comes.
  void take_survey() {
    const std::size_t points = series_.points.size();
    std::size_t wanted = std::clamp<std::size_t>(kSurveyFrames / series_.points.front().frames.size(), 1,
                                                 std::min<std::size_t>(points, 6));
    std::string first_failure;
    ImageSize size;
    std::size_t next = 0;
    for (std::size_t i = 0; i < wanted; ++i) {
      for (next = std::max(next, i * points / wanted); next < points && survey_.size() <= i; ++next) {
        try {
          const LoadedPoint& point = loader_.load(series_.points[next]);
          size = point.size();
          look_at_whole(point);
          if (survey_.empty()) crop_ = choose_crop(point);
          if (survey_.empty() && crop_.bin >= kQuietBin) wanted = std::min(wanted, kPointsIfQuiet);
          survey_.push_back(survey_of(point, crop_));
          labels_.push_back(series_.points[next].label);
        } catch (const InputError& error) {
          if (first_failure.empty()) first_failure = error.what();
        }
      }
    }
    if (survey_.empty()) throw InputError(first_failure);
    if (series_.has_panes) require_panes_inside(size);
  }

  void require_panes_inside(ImageSize size) const {
    for (const auto& [state, center] : given_.setting_centers) {
      if (center.x >= 0 && center.x < size.width && center.y >= 0 && center.y < size.height) continue;
      throw Refusal(
          "a centre lies outside the picture",
          Finding::problem("pane_outside",
                           {{"x", center.x}, {"y", center.y}, {"width", size.width}, {"height", size.height}}));
    }
  }

  GeometryRequest request() const {
    GeometryRequest request;
    if (given_.center) request.center = crop_.from_picture(loader_.from_file(*given_.center));
    if (given_.radii) request.radii = {(*given_.radii)[0] / scale(), (*given_.radii)[1] / scale()};
    for (std::size_t p = 0; p < survey_.size() && !request.beam; ++p) request.beam = beam_in(survey_[p], crop_);
    request.slices = plate_.slices;
    request.stepped = stepped();
    request.patterned = plate_.slices > 1;
    if (plate_.has_scaled_pattern()) {
      // Its centre is found afterwards, and by other means than spokes.
      request.stepped = false;
      request.patterned = true;
      if (!request.center) request.center = outline_of(request).centroid;
    }
    request.mirror = given_.mirror;
    request.find_shifts = given_.find_shifts && settings_.size() > 1;
    request.settings = static_cast<int>(settings_.size());
    return request;
  }

  // Light that fills the frame evenly has no outline of its own.
  BeamOutline outline_of(const GeometryRequest& request) const {
    if (request.beam) return *request.beam;
    const auto [width, height] = crop_.size;
    return {{(width - 1) / 2.0, (height - 1) / 2.0},
            std::min(width, height) / 2.0,
            0,
            quantile(survey_.front().intensity({}).pixels, 0.5, 1) / 2};
  }

  bool can_predict() const {
    return options_.wavelength_nm && !options_.slices_unknown &&
           std::ranges::any_of(labels_, [](const PointLabel& label) { return label.voltage.has_value(); });
  }

  std::optional<Pose> pose_of_pattern(const GeometryRequest& wanted, GeometryFinding& found) {
    constexpr int kRegions = 300;
    if (!plate_.has_scaled_pattern() || (given_.center && !options_.find_rotation)) return std::nullopt;
    if (options_.find_rotation && !can_predict())
      throw Refusal("only a prediction can orient this plate", Finding::problem("rotation_needs_prediction"));
    const BeamOutline beam = outline_of(wanted);
    const std::vector<Grain> grains = pattern_grains(survey_, found.shifts, beam);
    PoseRequest request{
        {plate_, found.geometry, *given_.pixel_um * scale()}, !given_.center, options_.find_rotation, grains};
    FitProblem problem{options_.cell, options_.wavelength_nm.value_or(0)};
    if (can_predict()) {
      const PlateView unknown{{}, found.geometry, request.view.pixel_um};
      const SliceRegions lit(
          {.center = beam.centroid, .outer_radius = std::min(0.85 * beam.radius, found.geometry.outer_radius)},
          crop_.size);
      const Grid squares =
          Grid(lit, unknown, std::clamp(resolving_side(lit, request.view), 2, 4), 0).sample(kRegions, kRegions * 16L);
      problem.observations = observe(found, squares);
      for (Observation& observation : problem.observations) {
        for (SliceVector& vector : observation.slices) vector = {vector.s};
      }
      problem.regions = places_of(squares, unknown, squares.side).footprints;
      request.measured = &problem;
    }
    Pose pose = find_pose(request);
    found.findings.insert(found.findings.end(), pose.findings.begin(), pose.findings.end());
    if (given_.center) return pose;
    found.geometry.center = pose.center;
    found.center_error = pose.center_error;
    if (!given_.radii && wanted.beam)
      found.geometry.outer_radius =
          lit_radius(smoothed(survey_.front().intensity(found.shifts), 1.5), beam, pose.center);
    return pose;
  }

  std::vector<Observation> observe(const GeometryFinding& found, const Regions& regions) const {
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
    Geometry bins = found.geometry;
    bins.slices = plate_.continuous ? kContinuousBins : plate_.slices;
    const std::vector<Observation> observations = observe(found, SliceRegions(bins, crop_.size));
    if (stepped() && !found.boundary_error)
      throw Refusal("the slices' boundaries were not found",
                    Finding::problem("no_boundaries", {{"slices", plate_.slices}}));
    if (!stepped() && !can_predict())
      throw Refusal("only a prediction can orient this plate", Finding::problem("rotation_needs_prediction"));
    const double slice_angle = 2 * kPi / plate_.slices;
    if (!can_predict()) {
      result.geometry.rotation =
          found.geometry.rotation - slice_angle * std::floor(found.geometry.rotation / slice_angle + 0.05);
      result.rotation_error = found.boundary_error;
      findings_.push_back(Finding::warning("rotation_within_slice", {{"slice_deg", degrees(slice_angle)}}));
      return;
    }
    const Orientation orientation =
        best_orientation(options_.cell, *options_.wavelength_nm, observations, found.geometry.rotation);
    result.geometry.rotation = orientation.rotation;
    result.rotation_error = found.boundary_error.value_or(orientation.step / 4);
    if (orientation.finding) findings_.push_back(*orientation.finding);
  }

  void check_rotation(const GeometryFinding& found) const {
    const double miss = std::remainder(found.geometry.rotation - plate_.rotation, 2 * kPi / plate_.slices);
    if (!found.boundary_error || std::abs(miss) < radians(kRotationLeewayDeg) + 5 * *found.boundary_error) return;
    findings_.push_back(Finding::warning("rotation_is_off", {{"miss_deg", degrees(miss)}}));
  }

  void record_shifts(const GeometryFinding& found, MeasuredGeometry& result) {
    std::vector<std::string> unmeasured;
    for (std::size_t s = 0; s < settings_.size(); ++s) {
      PixelVector& shift = loader_.shifts[settings_[s]];
      shift = {shift.x + found.shifts[s].x * crop_.bin, shift.y + found.shifts[s].y * crop_.bin};
      result.shifts.push_back(
          {settings_[s], {shift.x * loader_.pixel_pitch(), shift.y * loader_.pixel_pitch()}, std::nullopt});
      if (found.shift_errors[s]) {
        result.shifts.back().error = *found.shift_errors[s] * scale();
      } else {
        unmeasured.push_back(settings_[s]);
      }
    }
    if (!unmeasured.empty() && given_.find_shifts && settings_.size() > 1 && plate_.slices > 1) {
      findings_.push_back(Finding::warning("shifts_unmeasured", {{"settings", unmeasured}}));
    }
  }

  const FrameSeries& series_;
  const AnalysisOptions& options_;
  GeometryOptions given_;
  const Plate& plate_;
  PointLoader& loader_;
  std::vector<Finding>& findings_;
  Crop crop_;
  Crop whole_crop_;
  std::optional<SurveyPoint> whole_;
  std::vector<std::optional<Spot>> spots_;
  bool rival_beam_ = false;
  std::vector<SurveyPoint> survey_;
  std::vector<PointLabel> labels_;
  std::vector<std::string> settings_;
};

}  // namespace

MeasuredGeometry locate_plate(const FrameSeries& series, const AnalysisOptions& options, PointLoader& loader,
                              std::vector<Finding>& findings) {
  return PlateLocator(series, options, loader, findings).run();
}

}  // namespace twistbench
