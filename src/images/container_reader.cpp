#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <numeric>

#include "src/images/formats.hpp"
#include "src/limits.hpp"
#include "src/platform/installation.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// A small table, such as a calibration, is no rival to an image.
bool is_like_image(const ArrayInfo& array, std::size_t least_side) {
  return std::ranges::count_if(array.shape, [&](std::size_t side) { return side >= least_side; }) >= 2;
}

std::vector<ArrayInfo> choose_arrays(const fs::path& path, const std::vector<ArrayInfo>& all,
                                     const ImageOptions& options) {
  const auto refusal = [&](const std::string& reason) {
    std::vector<std::string> names;
    names.reserve(all.size());
    for (const ArrayInfo& array : all)
      names.push_back(fmt::format("{} ({})", array.name, fmt::join(array.shape, " x ")));
    return InputError(fmt::format("{}: {}. Its arrays of real numbers are: {}", path.string(), reason,
                                  names.empty() ? "none" : join_some(names)));
  };
  std::vector<ArrayInfo> chosen;
  for (const std::string& name : options.arrays) {
    // A field is written after a point in MATLAB, and after a slash in HDF5.
    const auto found = std::ranges::find_if(all, [&](const ArrayInfo& array) {
      return std::ranges::equal(array.name, name.substr(name.starts_with('/') ? 1 : 0), [](char stored, char given) {
        return stored == given || (stored == '/' && given == '.');
      });
    });
    if (found == all.end()) throw refusal(fmt::format("images.array is {}, which it does not hold", name));
    chosen.push_back(*found);
  }
  if (!chosen.empty()) return chosen;
  for (const std::size_t least_side : {8, 2}) {
    std::ranges::copy_if(all, std::back_inserter(chosen),
                         [&](const ArrayInfo& array) { return is_like_image(array, least_side); });
    if (chosen.size() == 1) return chosen;
    if (chosen.size() > 1) throw refusal("it holds several images; choose with images.array");
  }
  throw refusal("it holds no image");
}

std::vector<StoredArray> read_arrays(const fs::path& path, ArrayContainer& container, bool holds_npy,
                                     const ImageOptions& options) {
  constexpr std::size_t kLongestNpyHeader = 4096;
  std::vector<ArrayInfo> all = container.list();
  if (all.size() > kMaxFiles)
    throw InputError(fmt::format("{}: over the limit of {} arrays", path.string(), kMaxFiles));
  std::map<std::string, std::size_t> starts;
  for (std::size_t i = 0; holds_npy && i < all.size(); ++i)
    starts[all[i].name] = read_npy_header(path, container.read(all[i].name, kLongestNpyHeader), all[i]);
  std::erase_if(all, [](const ArrayInfo& array) { return !array.type.supported(); });

  std::vector<StoredArray> arrays;
  std::size_t total = 0;
  for (const ArrayInfo& info : choose_arrays(path, all, options)) {
    require_image_shape(path, info);
    const std::size_t size =
        info.type.bytes_for(std::reduce(info.shape.begin(), info.shape.end(), std::size_t{1}, std::multiplies()));
    total += size;
    if (total > kMaxWholeFileBytes) throw InputError(path.string() + ": its arrays are over the limit of 1 GiB");
    std::string bytes = container.read(info.name, holds_npy ? starts[info.name] + size + 1 : size);
    bytes.erase(0, starts[info.name]);
    arrays.push_back({info, std::move(bytes)});
  }
  return arrays;
}

}  // namespace

std::unique_ptr<ImageFile> open_container(const fs::path& path, const std::string& module,
                                          const ImageOptions& options) {
  if (!has_module(module))
    throw InputError(
        fmt::format("{}: this twistbench was built without its {} library; save the frames as TIFF or .npy",
                    path.string(), module));
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  const auto open =
      reinterpret_cast<decltype(&twistbench_open_container)>(module_function(module, "twistbench_open_container"));
  try {
    std::unique_ptr<ArrayContainer> container;
    open(path.string().c_str(), container);
    return open_arrays(path, read_arrays(path, *container, module == "zip", options), options);
  } catch (const InputError&) {
    throw;
  } catch (const UnreadableArray& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  } catch (const std::bad_alloc&) {
    throw InputError(path.string() + ": it claims an array that is too large for the memory");
  } catch (const std::exception& error) {
    throw InputError(
        fmt::format("{}: it is truncated or damaged, or cannot be read ({})", path.string(), trim(error.what())));
  }
}

}  // namespace twistbench
