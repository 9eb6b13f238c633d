#include "src/store/folder_listing.hpp"

#include <fmt/core.h>
#include <glob.h>

#include <algorithm>
#include <set>

#include "analysis/errors.hpp"
#include "drivers/placeholders.hpp"
#include "src/images/image_file.hpp"
#include "src/limits.hpp"
#include "src/store/name_pattern.hpp"
#include "src/store/name_recognition.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// `ancestors` stops a link that leads back up from being followed for ever.
void collect_files(const fs::path& root, const fs::path& relative, std::vector<fs::path>& ancestors,
                   std::set<std::string>& files, std::size_t& entries) {
  const fs::path real = fs::canonical(root / relative);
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
    const std::string name = entry.path().filename();
    if (!entry.is_directory(error)) {
      files.insert(relative / name);
    } else if (!name.starts_with('.') && name != "__MACOSX") {
      collect_files(root, relative / name, ancestors, files, entries);
    }
  }
  ancestors.pop_back();
}

std::vector<std::string> matching_files(const fs::path& folder, const std::string& pattern) {
  std::error_code error;
  if (fs::is_regular_file(folder / pattern, error)) return {fs::path(pattern).lexically_normal()};
  std::string literal_folder;
  for (const char c : folder.string())
    literal_folder +=
        std::string_view("*?[\\").find(c) == std::string_view::npos ? std::string(1, c) : std::string{'\\', c};
  glob_t found{};
  ::glob((fs::path(literal_folder) / pattern).c_str(), 0, nullptr, &found);
  std::vector<std::string> paths;
  for (std::size_t i = 0; i < found.gl_pathc; ++i) {
    const fs::path path = found.gl_pathv[i];
    if (fs::is_regular_file(path, error))
      paths.push_back(fs::path(pattern).is_absolute() ? path : path.lexically_relative(folder));
  }
  ::globfree(&found);
  return paths;
}

std::vector<NameReading> match_pattern(const std::vector<std::string>& paths, const Experiment& experiment) {
  std::vector<NameReading> frames;
  try {
    const NamePattern pattern(experiment.images.pattern, experiment.images.states);
    for (const std::string& path : paths) {
      if (auto reading = pattern.match(path)) frames.push_back(std::move(*reading));
    }
  } catch (const InputError& error) {
    experiment.refuse("images.pattern", error.what());
  }
  if (frames.empty()) {
    experiment.refuse(
        "images.pattern",
        fmt::format("no file matches {}; the folder has: {}. If the states have names of their own, give images.states",
                    experiment.images.pattern, paths.empty() ? "nothing" : join_some(paths, 4)));
  }
  return frames;
}

}  // namespace

FolderListing list_image_folder(const fs::path& folder, const Experiment& experiment) {
  const ImageSpec& images = experiment.images;
  std::set<std::string> files;
  std::vector<fs::path> ancestors;
  std::size_t entries = 0;
  collect_files(folder, {}, ancestors, files, entries);
  files.erase("experiment.yaml");

  FolderListing listing;
  if (!images.dark_files.empty()) {
    const std::string glob =
        fill_placeholders(images.dark_files, {{"vpp", "*"}, {"vrms", "*"}, {"input", "*"}, {"index", "*"}});
    listing.darks = matching_files(folder, glob);
    if (listing.darks.empty())
      experiment.refuse("images.dark", fmt::format("no file in {} matches {}", folder.string(), images.dark_files));
    for (const std::string& dark : listing.darks) files.erase(dark);
  }
  std::vector<std::string> candidates;
  for (const std::string& path : files) {
    const bool hidden = fs::path(path).filename().string().starts_with('.');
    if (!hidden && (!images.pattern.empty() || ImageFile::has_image_extension(path))) candidates.push_back(path);
  }
  if (candidates.empty()) {
    throw InputError(fmt::format(
        "{}: the folder holds no image{}", folder.string(),
        files.empty() ? "" : "; these are hidden or of no known type: " + join_some({files.begin(), files.end()}, 4)));
  }
  if (images.pattern.empty()) {
    RecognisedNames names = recognise_names(candidates, images);
    listing.frames = std::move(names.frames);
    if (listing.darks.empty() && !images.dark_level) listing.darks = std::move(names.darks);
  } else {
    listing.frames = match_pattern(candidates, experiment);
  }
  for (const NameReading& frame : listing.frames) files.erase(frame.path);
  for (const std::string& dark : listing.darks) files.erase(dark);
  listing.strays.assign(files.begin(), files.end());
  return listing;
}

}  // namespace twistbench
