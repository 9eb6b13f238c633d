#include "src/import/image_folder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "analysis/errors.hpp"
#include "analysis/quantile.hpp"
#include "analysis/tomography/analyser.hpp"
#include "src/experiment/input_state.hpp"
#include "src/findings/wording.hpp"
#include "src/import/folder_listing.hpp"
#include "src/import/name_scan.hpp"
#include "src/limits.hpp"
#include "src/text/key_error.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

struct Group {
  PointLabel label;
  std::vector<NameReading> files;
};

std::vector<Group> group_into_points(const std::vector<NameReading>& files, const ImportOptions& options) {
  std::map<std::tuple<double, std::ptrdiff_t, std::string>, Group> groups;
  for (const NameReading& file : files) {
    const PointLabel label = label_of(file, options);
    const auto listed =
        std::ranges::find(options.inputs, label.input.label, &InputState::label) - options.inputs.begin();
    Group& group = groups[{label.voltage ? label.voltage->vpp.volts : -1, listed, label.input.label}];
    group.label = label;
    group.files.push_back(file);
  }
  std::vector<Group> ordered;
  for (auto& [key, group] : groups) {
    group.label.number = static_cast<int>(ordered.size()) + 1;
    std::ranges::stable_sort(group.files, {}, &NameReading::index);
    ordered.push_back(std::move(group));
  }
  return ordered;
}

// The darks that lie beside a point's frames or name its voltage, and failing that those that name none.
std::vector<fs::path> darks_for(const NameReading& frame, const std::vector<NameReading>& darks,
                                const fs::path& folder) {
  const std::string home = fs::path(frame.path).parent_path().generic_string();
  const auto kinship = [&](const NameReading& dark) {
    const bool same_input = dark.input.empty() || dark.input == frame.input;
    return std::tuple(fs::path(dark.path).parent_path() == home, dark.volts == frame.volts && same_input, !dark.volts,
                      same_input);
  };
  std::vector<fs::path> nearest;
  std::tuple<bool, bool, bool, bool> best{};
  for (const NameReading& dark : darks) {
    const auto own = kinship(dark);
    if (own > best) nearest.clear();
    if (own >= best) nearest.push_back(folder / dark.path);
    best = std::max(best, own);
  }
  return nearest;
}

struct AssignedFrame : FrameFiles {
  AnalyserSetting setting;
};

// Hands the files of each point to the analyser settings that the experiment describes.
class SettingAssigner {
 public:
  SettingAssigner(fs::path folder, const ImportOptions& options, const std::vector<NameReading>& files)
      : folder_(std::move(folder)), images_(options.images) {
    for (const NameReading& file : files) {
      if (file.index) indices_.insert(*file.index);
      if (!file.state.empty()) states_.insert(file.state);
    }
    has_panes_ = states_.empty() && images_.may_have_panes();
    const bool described = images_.lists_analyser();
    if (has_panes_ && !described) {
      take_states_of_panes();
    } else if (states_.empty() != described) {
      refuse_key("images.pattern", described ? "{state} contradicts the other keys that describe the analyser"
                                             : "it has no {state}, so say what the frames are with images.pages, "
                                               "images.waveplate_deg and images.polarizer_deg, or images.mosaic_deg");
    }
    for (const auto& [state, spelling] : images_.states) states_.insert(state);
    for (int page = 0; page < std::ssize(images_.pages); ++page) {
      const std::string& state = images_.pages[page];
      if (state.empty()) continue;
      settings_.push_back({.label = state, .named = named_state(state)});
      listed_pages_.push_back(page);
    }
    for (const std::string_view state : kStateNames) {
      if (states_.contains(std::string(state)))
        settings_.push_back({.label = std::string(state), .named = named_state(state)});
    }
    for (std::size_t i = 0; i < images_.listed_settings(); ++i) settings_.push_back(listed_setting(i));
    if (settings_.empty()) settings_.push_back({"mosaic"});
  }

  const std::vector<AnalyserSetting>& settings() const { return settings_; }
  bool has_panes() const { return has_panes_; }

  // Throws InputError if frames are missing.
  std::vector<AssignedFrame> assign(const Group& group) const {
    std::vector<AssignedFrame> frames(settings_.size());
    const bool stacked = !images_.pages.empty() || (states_.empty() && indices_.empty() && frames.size() > 1);
    for (std::size_t f = 0; f < frames.size(); ++f) {
      frames[f].setting = settings_[f];
      if (stacked) frames[f].page = listed_pages_.empty() ? static_cast<int>(f) : listed_pages_[f];
      frames[f].stack_pages = static_cast<int>(std::max(frames.size(), images_.pages.size()));
    }
    const bool counted_afresh = indices_.size() == frames.size();
    if (!stacked && states_.empty() && frames.size() > 1 && !counted_afresh && group.files.size() != frames.size()) {
      throw InputError(fmt::format("{} frames from {} on; expected {}, one for each listed angle", group.files.size(),
                                   group.files[0].path, frames.size()));
    }
    for (std::size_t i = 0; i < group.files.size(); ++i) {
      const NameReading& file = group.files[i];
      for (std::size_t f = 0; f < frames.size(); ++f) {
        bool belongs =
            stacked || frames.size() == 1 || (has_panes_ && !states_.empty()) || file.state == frames[f].setting.label;
        if (!belongs && states_.empty())
          belongs = counted_afresh ? file.index == *std::next(indices_.begin(), f) : i == f;
        if (belongs) frames[f].files.push_back(folder_ / file.path);
      }
    }
    std::vector<std::string> missing;
    for (const AssignedFrame& frame : frames) {
      if (frame.files.empty()) missing.push_back(frame.setting.label);
    }
    if (!missing.empty()) {
      throw InputError(fmt::format("the frame for {} is missing{}; expected it beside {}", join(missing),
                                   expected_name(group, missing[0]), (folder_ / group.files[0].path).string()));
    }
    return frames;
  }

 private:
  void take_states_of_panes() {
    for (const auto& [state, center] : images_.geometry.setting_centers) {
      if (!named_state(state))
        refuse_key("images.centers_px",
                   "for projections side by side in one picture, name each centre's state: H, V, D, A, R or L");
      states_.insert(state);
    }
  }

  AnalyserSetting listed_setting(std::size_t i) const {
    const auto angle = [i](const std::vector<double>& angles) {
      return angles.empty() ? 0 : angles[std::min(i, angles.size() - 1)];
    };
    const double waveplate = angle(images_.waveplate_angles);
    const double polarizer = angle(images_.polarizer_angles);

    std::vector<std::string> parts;
    if (!images_.waveplate_angles.empty()) parts.push_back(fmt::format("waveplate {:.6g}°", degrees(waveplate)));
    if (images_.polarizer_angles.size() > 1 || parts.empty())
      parts.push_back(fmt::format("polarizer {:.6g}°", degrees(polarizer)));
    return {join(parts, " with "), waveplate, polarizer};
  }

  // Where a sibling's name ends in its state, the missing file's name follows from it.
  static std::string expected_name(const Group& group, const std::string& state) {
    fs::path path = group.files[0].path;
    const std::string stem = path.stem().string();
    if (group.files[0].state.empty() || !stem.ends_with(group.files[0].state) ||
        (stem.size() > 1 && is_letter(fold(stem).end()[-2])))
      return "";
    return fmt::format(
        " ({})", path.replace_filename(stem.substr(0, stem.size() - 1) + state + path.extension().string()).string());
  }

  fs::path folder_;
  const ImageSpec& images_;
  bool has_panes_ = false;
  std::set<double> indices_;
  std::set<std::string> states_;
  std::vector<AnalyserSetting> settings_;
  std::vector<int> listed_pages_;  // of each setting, with images.pages
};

// A dark level or a saturation that makes sense only for a PNG's counts as they are stored was meant for those.
bool is_given_in_stored_counts(const Capture& capture, const ImageSpec& images) {
  if (!(images.dark_level > 0) && !images.frames.saturation) return false;
  for (const FrameInfo& frame : capture.series.points.front().frames) {
    const fs::path& path = capture.files_of(frame.stored).files.front();
    if (fold(path.extension().string()) != ".png") return false;
    try {
      const auto file = ImageFile::open(path, images.files);
      const auto bits = std::ranges::find(file->findings, "significant_bits", &Finding::code);
      if (bits == file->findings.end()) return false;
      if (images.frames.saturation > std::exp2(std::get<double>(bits->values.at("bits")))) return true;
      RawImage image;
      file->read(0, image);
      if (images.dark_level > 2 * quantile(std::get<Image<std::uint16_t>>(image).pixels, 0.1, 0) + 8) return true;
    } catch (const InputError&) {
      return false;
    }
  }
  return false;
}

void describe_reading(const fs::path& folder, const FolderListing& listing, const ImportOptions& options,
                      Capture& capture) {
  std::vector<std::string>& notes = capture.origin.notes;
  const PointInfo& first = capture.series.points.front();
  notes.push_back(fmt::format(
      "Read {} files as {} point(s), {}. The first, {}, is:", listing.frames.size(), capture.series.points.size(),
      options.images.pattern.empty() ? "by their names alone" : "by the pattern " + options.images.pattern,
      first.label.describe()));
  for (const FrameInfo& info : first.frames) {
    const FrameFiles& frame = capture.files_of(info.stored);
    std::vector<std::string> names;
    names.reserve(frame.files.size());
    for (const fs::path& file : frame.files) names.push_back(file.lexically_relative(folder).generic_string());
    notes.push_back(fmt::format("  {} = {}{}{}", info.setting.label, join_some(names, 3),
                                frame.page ? fmt::format(", page {}", *frame.page + 1) : "",
                                names.size() > 1 ? " (averaged)" : ""));
  }
  std::vector<std::string> voltages;
  for (const PointInfo& point : capture.series.points) {
    const std::string volts = point.label.voltage ? fmt::format("{:.6g}", point.label.voltage->vpp.volts) : "";
    if (!volts.empty() && (voltages.empty() || voltages.back() != volts)) voltages.push_back(volts);
  }
  if (!voltages.empty()) notes.push_back(fmt::format("Voltages: {} Vpp", join_some(voltages, 24)));
  if (!listing.darks.empty())
    notes.push_back((capture.series.darks.size() > 1 ? "Darks, each for its own points: " : "Dark: ") +
                    join_some(listing.darks));
  if (!listing.strays.empty()) notes.push_back("Stray files, left alone: " + join_some(listing.strays, 40));
}

}  // namespace

Capture read_image_folder(const fs::path& folder, const ImportOptions& options) {
  const FolderListing listing = list_image_folder(folder, options);
  if (listing.frames.empty()) throw InputError(folder.string() + ": the folder holds no image");
  const std::vector<Group> groups = group_into_points(listing.frames, options);
  require_within_limits(groups.size(), options.slices.value_or(1));
  const SettingAssigner assigner(folder, options, listing.frames);

  Capture capture;
  FrameSeries& series = capture.series;
  series.findings = listing.findings;
  series.has_panes = assigner.has_panes();
  series.analyser = {options.images.waveplate_angles.empty() ? 0 : options.images.retardance, options.images.mosaic};
  capture.series.dark_known = !listing.darks.empty() || options.images.dark_level;
  std::vector<NameReading> darks(listing.darks.size());
  std::ranges::transform(listing.darks, darks.begin(),
                         [](const std::string& path) { return scan_name(path, {}).reading; });
  for (const Group& group : groups) {
    try {
      const std::vector<AssignedFrame> frames = assigner.assign(group);
      const std::size_t dark =
          capture.add_dark(darks_for(group.files.front(), darks, folder), options.images.dark_level.value_or(0));
      PointInfo& point = series.points.emplace_back(PointInfo{group.label, {}});
      for (const AssignedFrame& frame : frames)
        point.frames.push_back({.setting = frame.setting, .stored = capture.add_frame(frame), .dark = dark});
    } catch (const InputError& error) {
      series.findings.push_back(
          Finding::problem("point_left_out", {{"point", group.label.describe()}, {"reason", error.what()}}));
    }
  }
  if (capture.series.points.empty())
    throw InputError("no point has all its frames: " +
                     join_some(word_all(series.findings, Finding::Severity::kProblem), 3));
  if (assigner.settings().size() == 5 && assigner.settings()[0].named)
    series.findings.push_back(Finding::warning("five_projections"));
  capture.image_options = options.images.files;
  capture.image_options.keeps_stored_counts = is_given_in_stored_counts(capture, options.images);
  capture.origin.provenance.emplace_back("Folder of images", folder.string());
  describe_reading(folder, listing, options, capture);
  return capture;
}

}  // namespace twistbench
