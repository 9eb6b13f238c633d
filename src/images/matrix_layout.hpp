#pragma once

#include <string_view>

#include "analysis/tomography/image.hpp"

// Which numbers of a table are pixels. Failures are InputError, without the file's name.
namespace twistbench {

// Takes off a first row or column that numbers the others, and returns whether there was any. `text_rows` are those
// that start with something other than a number. Those that were labels are taken out of it.
bool remove_labels(Image<float>& matrix, std::vector<int>& text_rows);

// From rows of x, y and a value that cover a whole grid, in any order. The heading may say that y comes first.
Image<float> image_from_list(const Image<float>& rows, std::string_view heading);

}  // namespace twistbench
