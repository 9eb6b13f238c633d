#include "src/import/folder_listing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <set>

#include "drivers/placeholders.hpp"
#include "src/experiment/input_state.hpp"
#include "src/import/name_pattern.hpp"
#include "src/import/name_recognition.hpp"
#include "src/import/name_scan.hpp"
#include "src/limits.hpp"
#include "src/text/key_error.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

using Family = ImageFile::Family;
using Paths = std::vector<std::string>;

// .5Vpp is a number.
bool is_hidden(const std::string& name) { return name.starts_with('.') && !is_digit(name[1]); }

// `ancestors` stops a link that leads back up from being followed for ever.
void collect_files(const fs::path& root, const fs::path& relative, std::vector<fs::path>& ancestors,
                   std::set<std::string>& files, std::size_t& entries) {
  const fs::path real = fs::canonical(fs::absolute(root / relative));
  if (std::ranges::count(ancestors, real) > 0) return;
  if (std::ssize(ancestors) > kMaxFolderDepth) {
    throw InputError(
        fmt::format("{}: nested deeper than the limit of {} folders", (root / relative).string(), kMaxFolderDepth));
  }
  ancestors.push_back(real);
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(real, fs::directory_options::skip_permission_denied)) {
    if (++entries > kMaxFiles)
      throw InputError(fmt::format("{}: over the limit of {} files", root.string(), kMaxFiles));
    const std::string name = entry.path().filename().string();
    if (!entry.is_directory(error)) {
      files.insert((relative / name).generic_string());
    } else if (!is_hidden(name) && name != "__MACOSX") {
      collect_files(root, relative / name, ancestors, files, entries);
    }
  }
  ancestors.pop_back();
}

std::set<std::string> all_files(const fs::path& folder) {
  std::set<std::string> files;
  std::vector<fs::path> ancestors;
  std::size_t entries = 0;
  collect_files(folder, {}, ancestors, files, entries);
  files.erase("experiment.yaml");
  return files;
}

// Notes and metadata are mostly words. A matrix is mostly numbers, several to a line, whatever heading it has.
bool is_side_text(const fs::path& file) {
  std::error_code error;
  if (!fs::is_regular_file(file, error)) return false;
  constexpr std::size_t kSample = 16384;
  const std::string text = decode_table(read_file_start(file, kSample));
  std::size_t numeric = 0;
  for (const std::string_view line : split(text, '\n')) {
    const bool has_cells = trim(line).find_first_of(" \t,;|") != std::string_view::npos;
    if (has_cells && std::ranges::count_if(line, is_digit) > std::ranges::count_if(line, is_letter))
      numeric += line.size();
  }
  return 4 * numeric <= text.size();
}

// Unless nothing would be left, whose refusal then says more.
void drop_side_files(const fs::path& folder, const ImageSpec& images, Paths& paths) {
  const auto keep = [&](const auto& is_side) {
    Paths kept;
    std::ranges::remove_copy_if(paths, std::back_inserter(kept), is_side);
    if (!kept.empty()) paths = std::move(kept);
  };
  if (images.files.raw) {
    keep([](const std::string& path) {
      return ImageFile::family_of(path) == Family::kText && !fold(path).ends_with(".dat");
    });
    return;
  }
  keep([&](const std::string& path) {
    return ImageFile::family_of(path) == Family::kText && is_side_text(folder / path);
  });
}

// A .mat file beside pictures holds their settings or their results, so containers count only where those do not do.
RecognisedNames recognise_best(const Paths& paths, const ImageSpec& images) {
  Paths plain;
  std::ranges::copy_if(paths, std::back_inserter(plain),
                       [](const std::string& path) { return ImageFile::family_of(path) != Family::kContainer; });
  if (plain.empty() || plain.size() == paths.size()) return recognise_names(paths, images);
  Paths containers;
  std::ranges::copy_if(paths, std::back_inserter(containers), [](const std::string& path) {
    return ImageFile::family_of(path) == Family::kContainer || scan_name(path, {}).dark;
  });
  if (images.files.raw || !images.files.arrays.empty()) return recognise_names(containers, images);
  try {
    return recognise_names(plain, images);
  } catch (const InputError&) {
    if (plain.size() > containers.size()) throw;
    return recognise_names(containers, images);
  }
}

std::vector<NameReading> frames_by_pattern(const fs::path& folder, const Paths& paths, const ImportOptions& options,
                                           std::vector<Finding>& findings) {
  std::vector<NameReading> frames = match_pattern(paths, options, findings);
  Paths kept;
  for (const NameReading& frame : frames) {
    if (ImageFile::family_of(frame.path) != Family::kNone) kept.push_back(frame.path);
  }
  if (kept.empty()) return frames;
  drop_side_files(folder, options.images, kept);
  std::erase_if(frames, [&](const NameReading& frame) { return !std::ranges::binary_search(kept, frame.path); });
  return frames;
}

// A folder that is named as a state, and is not the analyser's, is probably the input.
void check_input_folder(const NameReading& frame, const ImportOptions& options, std::vector<Finding>& findings) {
  static const std::vector<StateWord> words = state_words();
  for (const fs::path& part : fs::path(frame.path).parent_path()) {
    const auto word = std::ranges::find(words, fold(part.string()), &StateWord::spelling);
    if (word != words.end() && frame.input.empty() && word->state != frame.state &&
        word->state != options.inputs.front().label)
      findings.push_back(Finding::warning("folder_may_be_input",
                                          {{"folder", part.string()}, {"input", options.inputs.front().label}}));
  }
}

}  // namespace

std::vector<std::string> files_under(const fs::path& folder) {
  Paths paths;
  std::ranges::copy_if(all_files(folder), std::back_inserter(paths),
                       [](const std::string& path) { return !is_hidden(fs::path(path).filename().string()); });
  return paths;
}

std::vector<NameReading> match_pattern(const std::vector<std::string>& paths, const ImportOptions& options,
                                       std::vector<Finding>& findings) {
  const std::string& text = options.images.pattern;
  std::vector<NameReading> frames;
  Paths near_misses;
  try {
    const NamePattern pattern(text, options.images.states);
    static const std::regex voltage(R"(\{v(pp|rms)\}[ _]?(m?v(pp|rms)?)?)", std::regex::icase);
    const NamePattern any_voltage(std::regex_replace(text, voltage, "*"), options.images.states);
    for (const std::string& path : paths) {
      std::optional<NameReading> reading = pattern.match(path);
      for (const char* zero : {"0vpp", "0vrms", "0v", "0mvpp", "0mvrms", "0mv", "0"}) {
        if (reading) break;
        reading = pattern.match(with_zero_volts(path, zero));
        if (reading && reading->volts != 0) reading.reset();
      }
      if (reading) frames.emplace_back(std::move(*reading)).path = path;
      if (!reading && any_voltage.match(path) && !scan_name(path, {}).dark) near_misses.push_back(path);
    }
  } catch (const InputError& error) {
    refuse_key("images.pattern", error.what());
  }
  if (frames.empty()) {
    refuse_key(
        "images.pattern",
        fmt::format("no file matches {}; the folder has: {}. If the states have names of their own, give images.states",
                    text, paths.empty() ? "nothing" : join_some(paths, 4)));
  }
  if (const auto doubtful = std::ranges::find_if(frames, [](const NameReading& frame) { return !frame.doubt.empty(); });
      doubtful != frames.end())
    findings.push_back(Finding::warning(
        "doubtful_voltage", {{"file", doubtful->path}, {"volts", *doubtful->volts}, {"doubt", doubtful->doubt}}));
  if (!near_misses.empty()) findings.push_back(Finding::warning("frames_without_voltage", {{"files", near_misses}}));
  return frames;
}

PointLabel label_of(const NameReading& file, const ImportOptions& options) {
  PointLabel label{0, std::nullopt, options.inputs.front()};
  if (file.volts > kMaxVrms)
    throw InputError(fmt::format("{}: {} V is over the limit of {} V", file.path, *file.volts, kMaxVrms));
  if (file.volts) {
    const Waveform waveform = options.waveform;
    label.voltage = file.unit == VoltageUnit::kVpp ? Voltage::of(Vpp{*file.volts}, waveform)
                                                   : Voltage::of(Vrms{*file.volts}, waveform);
  }
  if (!file.input.empty()) {
    label.input = *parse_input_state(file.input);
  } else if (options.inputs.size() > 1) {
    refuse_key("light.inputs",
               fmt::format("there are several, but {} names none; put {{input}} in images.pattern", file.path));
  }
  return label;
}

FolderListing list_image_folder(const fs::path& folder, const ImportOptions& options) {
  const ImageSpec& images = options.images;
  std::set<std::string> files = all_files(folder);
  FolderListing listing;
  if (!images.dark_files.empty()) {
    const std::string glob =
        fill_placeholders(images.dark_files, {{"vpp", "*"}, {"vrms", "*"}, {"input", "*"}, {"index", "*"}});
    listing.darks = matching_files(folder, glob);
    if (listing.darks.empty())
      refuse_key("images.dark", fmt::format("no file in {} matches {}", folder.string(), images.dark_files));
    for (const std::string& dark : listing.darks) files.erase(dark);
  }
  Paths candidates;
  std::ranges::copy_if(files, std::back_inserter(candidates), [&](const std::string& path) {
    return !is_hidden(fs::path(path).filename().string()) &&
           (!images.pattern.empty() || ImageFile::family_of(path) != Family::kNone);
  });
  if (candidates.empty()) {
    throw InputError(fmt::format(
        "{}: the folder holds no image{}", folder.string(),
        files.empty() ? "" : "; these are hidden or of no known type: " + join_some({files.begin(), files.end()}, 4)));
  }
  Paths darks;
  if (images.pattern.empty()) {
    drop_side_files(folder, images, candidates);
    RecognisedNames names = recognise_best(candidates, images);
    listing.frames = std::move(names.frames);
    darks = std::move(names.darks);
    if (names.without_voltage.size() > 1)
      listing.findings.push_back(Finding::warning("frames_without_voltage", {{"files", names.without_voltage}}));
    if (!listing.frames.empty()) check_input_folder(listing.frames.front(), options, listing.findings);
  } else {
    listing.frames = frames_by_pattern(folder, candidates, options, listing.findings);
  }
  for (const NameReading& frame : listing.frames) files.erase(frame.path);
  if (!images.pattern.empty()) {
    std::ranges::copy_if(candidates, std::back_inserter(darks), [&](const std::string& path) {
      return files.contains(path) && fs::path(path).extension() == fs::path(listing.frames.front().path).extension() &&
             scan_name(path, {}).dark;
    });
  }
  if (listing.darks.empty() && !images.dark_level) listing.darks = std::move(darks);
  for (const std::string& dark : listing.darks) files.erase(dark);
  listing.strays.assign(files.begin(), files.end());
  return listing;
}

}  // namespace twistbench
