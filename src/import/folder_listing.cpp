#include "src/import/folder_listing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "analysis/errors.hpp"
#include "drivers/placeholders.hpp"
#include "src/images/image_file.hpp"
#include "src/import/name_pattern.hpp"
#include "src/import/name_recognition.hpp"
#include "src/limits.hpp"
#include "src/text/key_error.hpp"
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

std::vector<NameReading> match_pattern(const std::vector<std::string>& paths, const ImportOptions& options) {
  std::vector<NameReading> frames;
  try {
    const NamePattern pattern(options.images.pattern, options.images.states);
    for (const std::string& path : paths) {
      if (auto reading = pattern.match(path)) frames.push_back(std::move(*reading));
    }
  } catch (const InputError& error) {
    refuse_key("images.pattern", error.what());
  }
  if (frames.empty()) {
    refuse_key(
        "images.pattern",
        fmt::format("no file matches {}; the folder has: {}. If the states have names of their own, give images.states",
                    options.images.pattern, paths.empty() ? "nothing" : join_some(paths, 4)));
  }
  return frames;
}

}  // namespace

FolderListing list_image_folder(const fs::path& folder, const ImportOptions& options) {
  const ImageSpec& images = options.images;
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
      refuse_key("images.dark", fmt::format("no file in {} matches {}", folder.string(), images.dark_files));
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
    listing.frames = match_pattern(candidates, options);
  }
  for (const NameReading& frame : listing.frames) files.erase(frame.path);
  for (const std::string& dark : listing.darks) files.erase(dark);
  listing.strays.assign(files.begin(), files.end());
  return listing;
}

}  // namespace twistbench
