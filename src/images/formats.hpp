#pragma once

#include "src/images/array_container.hpp"
#include "src/images/image_file.hpp"

// One opener for each family of formats. Those that take `bytes` hold the whole file.
namespace twistbench {

std::unique_ptr<ImageFile> open_tiff(const fs::path& path, const ImageOptions& options);
std::unique_ptr<ImageFile> open_with_opencv(const fs::path& path, std::string bytes, const ImageOptions& options);
std::unique_ptr<ImageFile> open_netpbm(const fs::path& path, std::string bytes, const ImageOptions& options);
std::unique_ptr<ImageFile> open_npy(const fs::path& path, std::string bytes, const ImageOptions& options);
std::unique_ptr<ImageFile> open_raw(const fs::path& path, const std::string& bytes, const ImageOptions& options);
std::unique_ptr<ImageFile> open_text_matrix(const fs::path& path, std::string bytes);
// `module` is matlab, hdf5, fits or zip.
std::unique_ptr<ImageFile> open_container(const fs::path& path, const std::string& module, const ImageOptions& options);

// The pages of these arrays, one after another.
std::unique_ptr<ImageFile> open_arrays(const fs::path& path, std::vector<StoredArray> arrays,
                                       const ImageOptions& options);
// Throws InputError unless an array of this shape and type is an image within the limits.
void require_image_shape(const fs::path& path, const ArrayInfo& array);
// From the start of a .npy file. Returns where its numbers begin.
std::size_t read_npy_header(const fs::path& path, std::string_view bytes, ArrayInfo& array);

}  // namespace twistbench
