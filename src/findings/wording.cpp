#include "src/findings/wording.hpp"

#include <map>

namespace twistbench {
namespace {

struct Wording {
  const char* text;  // see fill_in; {parts} are the finding's parts, and {remedy} is their `change`
  const char* change = "";
  std::size_t items_shown = 8;
};

const Wording& wording_of(const Finding& finding) {
  static const std::map<std::string, Wording> by_code{
      // The experiment file and the run.
      {"decimal_commas",
       {"{place} is read as {count} values, but it is spaced as if it had decimal commas. If you meant [{meant}], "
        "write decimal points; if not, put a blank after every comma"}},
      {"experiment_lost",
       {"the run has lost its {file}, so nothing is known of the cell: there are no slices and no prediction. Put it "
        "back, or give --config FILE"}},
      {"damaged_record", {"{reason}"}},
      {"partial_run",
       {"the run is partial: {finished} of its {planned} points are finished[[. The sweep stopped: {reason}]]"}},
      {"unsettled", {"settling timed out, so perhaps the polarization was still moving at: {points}"}},
      // The frames.
      {"point_left_out", {"{point} was left out: {reason}"}},
      {"five_projections", {"one of the six projections is missing from every point; the other five were used"}},
      {"jpeg", {"JPEG is lossy and its counts are rarely proportional to light, so the Stokes values may be biased"}},
      {"tiff_thumbnails", {"TIFF pages that are marked as thumbnails were left out"}},
      {"tiff_palette", {"a TIFF's palette was taken as a display table, and its indices as the counts"}},
      {"tiff_white_is_zero", {"a TIFF says that 0 is white, so its counts were inverted"}},
      {"palette",
       {"an image's palette is a table for display, inverted or in false colour, so its indices were taken as the "
        "counts. To be sure, save the frames as plain grey"}},
      {"false_colour",
       {"an image is in false colour, so none of its channels is proportional to the light and the Stokes values are "
        "wrong; save the frames as grey, without a colour map"}},
      {"significant_bits",
       {"The PNG files say that {bits} bits are significant, so the counts were shifted down to those."}},
      {"matrix_labels", {"The labels of the matrices' rows or columns were left out."}},
      {"pixel_list",
       {"The tables list a position and a value for each pixel. The smallest x and y were put at the top left."}},
      {"raw_pages",
       {"a raw file holds {count} frames of the size and type in images.raw, which were averaged; if it is one frame, "
        "correct those"}},
      {"frames_autoscaled",
       {"every frame of a point peaks at exactly {peak}, so each seems scaled to its own maximum. The Stokes values "
        "are then wrong; save the frames without autoscaling. Points: {points_bracketed}",
        "", 4}},
      {"unequal_sizes", {"The frames differ in size, and were laid over each other by their light."}},
      {"frames_cut",
       {"some frames are smaller than the others and end inside the beam, so the Stokes values may be wrong. If a file "
        "was cut short, copy it again; if it was cropped, keep the whole beam. They are: {frames}",
        "", 4}},
      {"dark_as_level",
       {"the dark frame cannot be laid over frames that were cropped differently, so its median was subtracted; crop "
        "all alike to have it subtracted pixel by pixel"}},
      {"doubtful_voltage",
       {"{file} was read as {volts:.6g} V by images.pattern, but {doubt}; if that is wrong, change the pattern or the "
        "names"}},
      {"frames_without_voltage",
       {"these look like frames, but no voltage could be read in their names, so they were left out: {files}. If they "
        "belong to the sweep, name them like the others",
        "", 4}},
      {"folder_may_be_input",
       {"the folder {folder} is named like a polarization, but the input was taken as {input}. If it is the input, "
        "name it in{folder}, or set light.inputs"}},
      {"unsteady_series",
       {"the polarization in {file} varies by {spread:.2g} rms, so its mean may stand for no one state; export a "
        "stretch in which it is steady"}},
      {"rows_left_out", {"{file} has {dark} row(s) without light and {blank} without numbers, which were left out."}},
      {"dop_missing",
       {"{count} row(s) of {file}, from line {line} on, hold a unit vector but no degree of polarization, and count as "
        "fully polarized; fill in that column, or delete the rows"}},
      {"dop_contradicted",
       {"in {count} row(s) of {file}, from line {line} on, the length of (s1, s2, s3) is neither 1 nor the column of "
        "the degree of polarization. The vectors were taken as they stand; check how they were normalised, and "
        "head a column in percent with DOP [%]"}},
      {"frames_misaligned",
       {"the light lies in different places behind different analyser settings, and no shift makes the frames agree, "
        "so the Stokes values may be wrong; give each setting's centre with images.centers_px"}},
      {"pane_outside", {"({x}, {y}) lies outside the picture, which is {width} x {height} px", "images.centers_px"}},
      {"centers_do_not_fit", {"expected a centre for each of: {settings}", "images.centers_px", 24}},
      {"beam_is_patterned",
       {"the degree of polarization is {dop:.2f} for the whole beam, but {local:.2f} from place to place, so the "
        "polarization varies across it. If the plate has slices, give cell.slices; otherwise use --grid"}},
      {"no_dark",
       {"no dark level is given, so none was subtracted and the vectors may be too short; set images.dark to a file or "
        "a number of counts"}},
      {"unlike_repeats",
       {"files or pages that were averaged as repeats show different pictures; if they are no repeats, tell them apart "
        "with images.pattern, images.pages or images.dark. They start at: {frames}",
        "", 3}},
      {"repeats_averaged", {"Up to {count} repeats of a frame (files or pages) were averaged."}},
      {"hot_pixels", {"{count} hot pixel(s) were masked."}},
      // The geometry.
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
      {"no_pixels",
       {"with images.radius_px and images.margin_px, it leaves no pixel of the image in any slice",
        "images.center_px"}},
      {"rival_beam",
       {"more than one patch of light could be the beam, and the broadest was used; images.center_px chooses another"}},
      {"slices_blurred",
       {"the slices are too narrow for the blur of {blur_px:.1f} px, so each holds light of its neighbours"}},
      {"shifts_unmeasured",
       {"the image's shift could not be measured for {settings}; if the image moves with the analyser, the slices are "
        "mixed"}},
      {"no_boundaries",
       {"auto could not find the boundaries of {slices} slices in the frames; give the angle", "cell.rotation_deg"}},
      {"rotation_needs_prediction",
       {"a plate without boundaries can be oriented only by a prediction, which needs cell.material and voltages; give "
        "the angle",
        "cell.rotation_deg"}},
      {"rotation_needs_images",
       {"auto needs images; for a table of slices give the angle, or fit rotation_deg", "cell.rotation_deg"}},
      {"rotation_within_slice",
       {"without a prediction the rotation is known only up to a whole slice ({slice_deg:.4g}°), so the slices' "
        "numbers may be shifted"}},
      {"rotation_is_off",
       {"the slices' boundaries lie {miss_deg:.1f}° from where cell.rotation_deg puts them; correct it, or set it to "
        "auto"}},
      {"pattern_not_found",
       {"the frames do not look like the pattern in cell at any place or rotation, so those are only a guess; check "
        "the pattern and images.pixel_um, or give images.center_px and cell.rotation_deg"}},
      {"grating_has_no_center",
       {"A grating looks the same from many centres. Of those that fit, the nearest to the beam's middle was taken."}},

      // The grid and the maps.
      {"no_scale",
       {"missing; a grating, a lens, a map or a relief needs the length on the plate that one pixel shows",
        "images.pixel_um"}},
      {"odd_grid",
       {"a mosaic camera measures in cells of 2 x 2 pixels, so the grid's side must be even", "analysis.grid_px"}},
      {"grid_too_fine",
       {"{regions:.0f} regions in each of {points} point(s) are over the limit of {limit:.0f} rows; choose larger "
        "squares, or smaller images.radius_px",
        "analysis.grid_px"}},
      {"grid_needs_images",
       {"a table has no pixels, so it can give no grid and no map, and cannot be held against a grating, a lens, a map "
        "or a relief"}},
      {"beyond_map", {"{percent:.2g}% of the pixels lie beyond the edge of a map in cell, and were left out."}},
      {"no_times",
       {"only a run records when each point was taken, so these data cannot show a drift",
        "cell.drift_percent_per_hour"}},
      {"uneven_cell",
       {"the cell is wedged or bowed: a thickness that varies by about {span_um:.2g} µm across the beam gives an "
        "overlap of {overlap:.4f}, where the best flat cell reaches {flat_overlap:.4f}. To see it, analyse the images "
        "with --fit --fit-map thickness_um,twist_deg"}},
      {"map_order_open",
       {"the maps fit about as well with a cell of {thickness_um:.2f} µm, so they may be a whole fringe off and are "
        "marked as not determined; more voltages or another input would decide"}},
      {"map_undetermined",
       {"only {percent:.0f}% of the regions are determined; larger squares, more voltages, or a second input such as D "
        "would help"}},
      {"map_even", {"The thickness is even: {center_um:.2f} µm, to within {limit_um:.2f} µm across the beam."}},
      {"map_center", {"The thickness is {center_um:.2f} µm at the centre."}},
      {"map_wedge",
       {"The cell has a wedge of {wedge_um:.2f} µm across the beam. It is thickest towards the {side} of the picture, "
        "at {direction_deg:.0f}°."}},
      {"map_bow", {"The cell has a bow: the edge of the beam is {bow_um:.2f} µm {edge} than the centre."}},
      {"map_uneven", {"Beyond any wedge and bow, the thickness varies by {rest_um:.2f} µm rms."}},
      {"map_patch",
       {"The {what} departs from the design by up to {departure_deg:+.1f}° in a patch around column {column_px:.0f}, "
        "row {row_px:.0f}, which holds {percent:.0f}% of the regions."}},
      {"map_more_patches", {"There are {count} smaller patches too."}},
      {"map_as_designed", {"The {what} is as designed wherever it is determined."}},

      // The measured vectors.
      {"dark_points",
       {"some points are dark, with no signal, and are left empty; was the laser off or weak? A run's dark points are "
        "retaken by sweep --resume. Points: {points_bracketed}",
        "", 4}},
      {"frozen_points",
       {"some points have the same frame at every analyser setting, and are left empty; the camera was frozen, and "
        "sweep --resume retakes them. Points: {points_bracketed}",
        "", 4}},
      {"saturation",
       {"saturated pixels, up to {percent:.3g}% of a frame's slices, were left out; shorten the exposure. Points: "
        "{points_bracketed}",
        "", 4}},
      {"empty_slices",
       {"up to {count} slice(s) have no signal or no usable pixel, and are left empty; check the geometry and for weak "
        "light. Points: {points_bracketed}",
        "", 4}},
      {"weak_signal",
       {"the signal is weak, with standard errors up to {error:.2g}. Points: {points_bracketed}", "", 4}},
      {"power_mismatch",
       {"the power differs by up to {percent:.0f}% between frames that should agree, such as H+V, D+A and R+L; suspect "
        "the laser's drift (see images.reference), saturation, unequal exposures or misnamed frames. Points: "
        "{points_bracketed}",
        "", 4}},
      {"unphysical_dop",
       {"the degree of polarization (dop) reaches {dop:.3f}, which is unphysical; suspect the dark level or a change "
        "of power. Points: {points_bracketed}",
        "", 4}},
      {"mixed_bit_alignment",
       {"some frames hold their counts in the high bits and others in the low bits, so they are not on one scale. "
        "Points: {points_bracketed}",
        "", 4}},
      // The prediction.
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
      {"no_prediction", {"there is no prediction, because {parts}"}},
      {"nothing_to_fit", {"there is nothing to fit, because {parts}"}},
      {"no_slice_count", {"cell.slices is not given"}},
      {"no_voltages", {"the names of the frames give no voltage"}},
      {"no_overlap", {"there is no overlap, because no slice has all of s1, s2 and s3"}},
      {"lowish_overlap",
       {"The mean overlap with the nominal cell is {overlap:.2f}. A refit of thickness, gain and pretilt reaches "
        "{refitted:.4f}: analyse with --fit thickness_um,pretilt_deg,voltage_gain."}},
      {"low_overlap_until_fitted",
       {"the mean overlap is only {overlap:.2f}, so the sample is not the cell that the experiment describes. A refit "
        "of thickness, gain and pretilt reaches {refitted:.4f}: analyse with --fit "
        "thickness_um,pretilt_deg,voltage_gain[[. {sample}]]"}},
      {"low_overlap",
       {"the mean overlap is only {overlap:.2f}, so the sample is not the cell that the experiment describes. Check "
        "the cell's thickness, material and pattern, the wavelength and the input[[. {sample}]]"}},
      // Fits.
      {"undetermined", {"the data cannot determine {key}, so its fitted value means little"}},
      {"undetermined_together",
       {"the data cannot determine {key} together with {partners}; fix all but one of them", "", 16}},
      {"at_bound", {"{key} ran into its bound of {bound:.5g}; correct its nominal value and fit again"}},
      {"rival_solution",
       {"a rival solution fits about as well: {values}; more voltages or another input would decide", "", 16}},
      {"other_hand",
       {"the data give slice {slice} the other hand: a twist of {twist_deg:.4g}° instead of {nominal_deg:.4g}°"}},
      {"held_key_is_off",
       {"the data disagree with {key}, which was held at {stated:.5g}: set free, it comes to {value:.5g} ± "
        "{error:.2g}. "
        "Values that move with it are not determined until you also fit {keys}",
        "", 4}},
      {"poor_fit",
       {"the fit is poor, with an rms residual of {rms_residual:.2g}: something that was not fitted is wrong, so the "
        "values may be off by far more than their errors; fit more keys"}},
      {"not_converged",
       {"the fit did not converge, so its values are only where it stopped; fit fewer keys, or start from its "
        "fitted.yaml"}},
      {"in_slice_fit", {"in the fit of slice {slice} alone, {parts}[[. Likewise for slices {others}]]", "", 16}},
      // The self-calibration.
      {"bench_errors",
       {"the frames show errors of the bench that move the Stokes values by {correction:.2g} rms, which the error bars "
        "include"
        "[[; the waveplate behaves like {retardance_deg:.1f}°, {zero_deg:.1f}° off]]"
        "[[; the projections are {direction_deg:.1f}° off on the sphere]]"
        "[[; their gains differ by {gain_percent:.1f}%]]"
        "[[; the power differs by {flicker_percent:.1f}% from frame to frame]]"
        ". To undo them, use --self-calibrate, or set analysis.self_calibrate: true"}},
      {"self_calibrated",
       {"Self-calibration moved the Stokes values by {correction:.2g} rms"
        "[[; the waveplate behaves like {retardance_deg:.1f}°, {zero_deg:.1f}° off]]"
        "[[; the projections are {direction_deg:.1f}° off on the sphere]]"
        "[[; their gains differ by {gain_percent:.1f}%]]"
        "[[; the power differs by {flicker_percent:.1f}% from frame to frame]]."}},
      {"stale_calibration",
       {"the saved calibration has gone stale: the waveplate now behaves like {retardance_deg:.1f}°, {zero_deg:.1f}° "
        "off "
        "its calibrated zero. Run twistbench calibrate again"}},
      {"optic_slipped",
       {"the waveplate or the polarizer seems to have slipped, by about {angle_deg:.1f}°, before point {number} "
        "({point}). "
        "One calibration cannot serve both parts, so none was applied and the error bars are wide. Tighten the mounts "
        "and "
        "measure again"}},
      {"no_analyser_fits",
       {"Self-calibration found no nearly ideal analyser that explains the frames, so none was applied. Check the "
        "frames' "
        "names and angles, and that the beam stays in place."}},
      {"noise_alone",
       {"These data cannot show the analyser's errors, so the error bars are the noise alone. That takes more than "
        "four "
        "projections, and a patterned beam or at least eight points."}},
      {"only_scatter_shown",
       {"These data cannot show the analyser's errors. The error bars are the noise, and the {percent:.2g}% by which "
        "the "
        "frames disagree."}},
      {"no_frame_gains",
       {"With one polarization in each point, the flicker from frame to frame cannot be undone; the error bars include "
        "it."}},
      {"waveplate_open",
       {"These data do not determine both the waveplate's retardance and its zero. What is open is taken to be as "
        "large "
        "as what was found."}},
      {"sphere_turn_open",
       {"With only the states' names, a turn of the whole Poincaré sphere stays open, and with one polarization in "
        "each "
        "point also a weak polarizer. The smallest was taken, and the error bars stay wide. For images, giving "
        "images.waveplate_deg and images.polarizer_deg would close it."}},
      {"vectors_cannot_calibrate",
       {"Self-calibration was not applied, since it needs the frames or powers behind the Stokes vectors."}},
      // The diagnosis.
      {"setup_mistake",
       {"a set-up mistake explains the data much better: {parts}. With no mistake, the refitted cell reaches "
        "{overlap_without_mistake:.4f}. Nothing was changed"}},
      {"setup_mistakes",
       {"each of these set-up mistakes explains the data much better, and the data cannot tell them apart: {parts}. "
        "With no mistake, the refitted cell reaches {overlap_without_mistake:.4f}. Nothing was changed"}},
      {"suspicion", {"{parts}, for an overlap of {overlap:.4f} (change {remedy})"}},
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

}  // namespace

std::string word(const Finding& finding) {
  Finding::Values values = finding.values;
  std::string parts;
  for (const Finding& part : finding.parts) {
    parts += (parts.empty() ? "" : "; or ") + word(part);
    values["remedy"] = what_to_change(part);
  }
  values["parts"] = parts;
  const Wording& wording = wording_of(finding);
  return fill_in(wording.text, values, wording.items_shown);
}

std::string what_to_change(const Finding& finding) { return wording_of(finding).change; }

std::vector<std::string> word_all(const std::vector<Finding>& findings, Finding::Severity severity) {
  std::vector<std::string> texts;
  for (const Finding& finding : findings) {
    if (finding.severity == severity) texts.push_back(word(finding));
  }
  return texts;
}

}  // namespace twistbench
