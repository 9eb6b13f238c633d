#pragma once

#include "src/images/image_file.hpp"

// One opener for each family of formats. Those that take `bytes` hold the whole file.
namespace twistbench {

using Channel = std::optional<ColourChannel>;

std::unique_ptr<ImageFile> open_tiff(const fs::path& path, Channel channel);
std::unique_ptr<ImageFile> open_with_opencv(const fs::path& path, std::string bytes, Channel channel);
std::unique_ptr<ImageFile> open_netpbm(const fs::path& path, std::string bytes, Channel channel);
std::unique_ptr<ImageFile> open_npy(const fs::path& path, std::string bytes, Channel channel);
std::unique_ptr<ImageFile> open_text_matrix(const fs::path& path, std::string bytes);

}  // namespace twistbench
