#pragma once

#include <span>

#include "analysis/tomography/image.hpp"
#include "src/platform/files.hpp"

namespace twistbench {

// Uncompressed, one page for each image, and whole or not at all.
void write_tiff(const fs::path& path, std::span<const Image<std::uint16_t>> pages, const std::string& description,
                Durability durability);
void write_tiff(const fs::path& path, std::span<const Image<float>> pages, const std::string& description,
                Durability durability);

}  // namespace twistbench
