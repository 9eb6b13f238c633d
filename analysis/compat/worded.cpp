// The functions of version 0.1 that return sentences. Each calls its successor, which returns findings, and words those
// as that version did. Nothing in the program uses them.
#include <map>

#include "analysis/fit/cell_fit.hpp"
#include "analysis/fit/diagnosis.hpp"
#include "analysis/fit/orientation.hpp"
#include "analysis/nematic/direct_solver.hpp"
#include "analysis/nematic/genetic_solver.hpp"
#include "analysis/tomography/find_geometry.hpp"

namespace twistbench {
namespace {

struct Sentence {
  const char* text;
  const char* remedy = "";
};

const Sentence& sentence_for(const Finding& finding) {
  static const std::map<std::string, Sentence> by_code{
      {"bistable",
       {"at {twist_deg:.6g}° of twist this material has two stable states between about {low_vrms:.4f} and "
        "{high_vrms:.4f} V rms, so the answer there is not unique; the state given is the one reached by raising the "
        "voltage from zero"}},
      {"bistable_near_threshold",
       {"at {twist_deg:.6g}° of twist this material has two stable states near threshold, so the answer there is not "
        "unique"}},
      {"extrapolated_indices",
       {"the wavelength {wavelength_nm} nm is outside the range of {material}'s refractive indices ({low_nm} to "
        "{high_nm} nm), so the predicted retardance is an extrapolation"}},
      {"no_beam",
       {"no beam was found in the frames, so neither was the plate's centre; give images.center_px and "
        "images.radius_px"}},
      {"no_center",
       {"the plate's centre could not be found, because the frames show no pattern that radiates from one point; give "
        "images.center_px"}},
      {"whole_frame_used",
       {"no beam stands out in the frames, so the middle of the frame was used; images.center_px and images.radius_px "
        "choose the region"}},
      {"plate_moves",
       {"the plate moves from point to point, but one centre serves for all; widen images.margin_px, or analyse the "
        "points apart"}},
      {"center_is_off",
       {"the slices' boundaries do not meet at images.center_px, which was used all the same; leave it out to have it "
        "found"}},
      {"uncertain_rotation",
       {"the rotation is uncertain: {chosen_deg:.1f}° was chosen, but {other_deg:.1f}° fits nearly as well; give "
        "cell.rotation_deg if you know it"}},
      {"undetermined", {"the data cannot determine {key}, so its fitted value means little"}},
      {"undetermined_together", {"the data cannot determine {key} together with {partners}; fix all but one of them"}},
      {"at_bound", {"{key} ran into its bound of {bound:.5g}; correct its nominal value and fit again"}},
      {"rival_solution",
       {"a rival solution fits about as well: {values}; more voltages or another input would decide"}},
      {"other_hand",
       {"the data give slice {slice} the other hand: a twist of {twist_deg:.4g}° instead of {nominal_deg:.4g}°"}},
      {"poor_fit",
       {"the fit is poor, with an rms residual of {rms_residual:.2g}: something that was not fitted is wrong, so the "
        "values may be off by far more than their errors; fit more keys"}},
      {"not_converged",
       {"the fit did not converge, so its values are only where it stopped; fit fewer keys, or start from its "
        "fitted.yaml"}},
      {"setup_mistake",
       {"a set-up mistake explains the data much better: {parts}. With no mistake, the refitted cell reaches "
        "{overlap_without_mistake:.4f}. Nothing was changed"}},
      {"setup_mistakes",
       {"each of these set-up mistakes explains the data much better, and the data cannot tell them apart: {parts}. "
        "With no mistake, the refitted cell reaches {overlap_without_mistake:.4f}. Nothing was changed"}},
      {"swapped_h_v", {"H and V swapped", "images.states, or bench.polarizer.zero_deg"}},
      {"swapped_d_a", {"D and A swapped", "images.states, or the mounts' direction"}},
      {"swapped_r_l", {"R and L swapped", "images.flip_s3, or images.states"}},
      {"swapped_r_l_of_inputs", {"R and L swapped in the inputs alone", "images.flip_input_s3"}},
      {"swapped_r_l_throughout",
       {"R and L swapped in the inputs and the measurement", "images.flip_s3 and images.flip_input_s3"}},
      {"negated_s1", {"H and V swapped", "the sign of s1"}},
      {"negated_s2", {"D and A swapped", "the sign of s2"}},
      {"mirrored_image", {"a mirrored image ({way})", "images.mirror"}},
      {"turned_over", {"the plate turned over", "cell.front and cell.back, by exchanging them"}},
      {"wrong_input", {"the wrong input state: {actual} instead of {stated}", "light.inputs"}},
      {"double_voltage",
       {"twice the voltage at the cell",
        "cell.voltage_gain or bench.generator.amplifier_gain (a generator set to 50 ohm doubles its volts)"}},
      {"half_voltage", {"half the voltage at the cell", "cell.voltage_gain or bench.generator.amplifier_gain"}},
      {"rms_as_vpp",
       {"rms volts taken for peak-to-peak",
        "vpp to vrms, in images.pattern, images.voltage_unit or the table's heading"}},
      {"vpp_as_rms",
       {"peak-to-peak volts taken for rms",
        "vrms to vpp, in images.pattern, images.voltage_unit or the table's heading"}},
  };
  return by_code.at(finding.code);
}

std::string worded(const Finding& finding) {
  constexpr std::size_t kEveryItem = 100;
  return fill_in(sentence_for(finding).text, finding.values, kEveryItem);
}

std::optional<std::string> worded(const std::optional<Finding>& finding) {
  return finding ? std::optional(worded(*finding)) : std::nullopt;
}

template <class Result>
Result with_warning(Result result) {
  result.warning = worded(result.finding);
  return result;
}

template <class Result>
Result with_warnings(Result result) {
  for (const Finding& finding : result.findings) result.warnings.push_back(worded(finding));
  return result;
}

}  // namespace

Director solve_direct(const Material& material, const DirectorCase& cell, int layers) {
  return with_warning(direct_solution(material, cell, layers));
}

GeneticSolution solve_genetic(const Material& material, const DirectorCase& cell, int layers,
                              const GeneticSettings& settings) {
  GeneticSolution solution = genetic_solution(material, cell, layers, settings);
  solution.director.warning = worded(solution.director.finding);
  return solution;
}

std::optional<std::string> dispersion_warning(const Material& material, double wavelength_nm) {
  return worded(dispersion_finding(material, wavelength_nm));
}

const std::set<std::string>& PlateResponse::warnings() const {
  for (const Finding& finding : findings_) warnings_.insert(worded(finding));
  return warnings_;
}

Prediction predict(const Cell& cell, double wavelength_nm, std::span<const Vrms> voltages,
                   const PredictionMethod& method) {
  return with_warnings(predict_regions(cell, wavelength_nm, voltages, method));
}

Comparison compare(const Cell& cell, double wavelength_nm, std::span<const Observation> observations,
                   const PredictionMethod& method) {
  return with_warnings(compare_regions(cell, wavelength_nm, observations, method));
}

CellFit fit_cell(const FitProblem& problem) { return with_warnings(best_fit(problem)); }

std::vector<std::vector<FittedValue>> fit_each_slice(const FitProblem& problem, std::span<const std::string> keys) {
  std::vector<std::vector<FittedValue>> values;
  for (CellFit& fit : fit_slices(problem, keys)) values.push_back(std::move(fit.values));
  return values;
}

Orientation find_orientation(const Cell& cell, double wavelength_nm, std::span<const Observation> observations,
                             double first_boundary) {
  return with_warning(best_orientation(cell, wavelength_nm, observations, first_boundary));
}

Diagnosis diagnose(const FitProblem& problem, const DiagnosisSetting& setting) {
  Diagnosis diagnosis = try_mistakes(problem, setting);
  for (Suspicion& suspicion : diagnosis.suspicions) {
    suspicion.mistake = worded(suspicion.cause);
    suspicion.remedy = sentence_for(suspicion.cause).remedy;
  }
  return diagnosis;
}

// From each suspicion's own words, since a caller may have made or changed them.
std::optional<std::string> Diagnosis::warning() const {
  const std::optional<Finding> whole = finding();
  if (!whole) return std::nullopt;
  std::string parts;
  for (const Suspicion& one : suspicions) {
    parts += fill_in("{joint}{mistake}, for an overlap of {overlap:.4f} (change {remedy})",
                     {{"joint", parts.empty() ? "" : "; or "},
                      {"mistake", one.mistake},
                      {"overlap", one.overlap},
                      {"remedy", one.remedy}});
  }
  return fill_in(sentence_for(*whole).text, {{"parts", parts}, {"overlap_without_mistake", overlap_without_mistake}});
}

GeometryFinding find_geometry(std::span<const SurveyPoint> points, const GeometryRequest& request) {
  try {
    return with_warnings(survey_geometry(points, request));
  } catch (const Refusal& refusal) {
    throw InputError(worded(refusal.cause()));
  }
}

}  // namespace twistbench
