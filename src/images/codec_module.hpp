#pragma once

#include <string>
#include <string_view>

#include "analysis/tomography/image.hpp"

// The interface of the module that holds OpenCV's codecs.
namespace twistbench {

// Interleaved samples, in the order R, G, B, A where there is colour.
struct CodecImage {
  Image<std::uint16_t> samples;
  int channels = 1;
  int bits = 8;
};

}  // namespace twistbench

extern "C" {
bool twistbench_decode(std::string_view bytes, twistbench::CodecImage& image);
bool twistbench_encode(const twistbench::CodecImage& image, const char* extension, std::string& bytes);
}
