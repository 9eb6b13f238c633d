#pragma once

#include "src/images/codec_module.hpp"

namespace twistbench {

// The bytes of a .png, .bmp or .jpg file.
std::string encode_image(const CodecImage& image, const char* extension);

}  // namespace twistbench
