#include "src/images/matrix_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <regex>
#include <set>
#include <utility>

#include "analysis/errors.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// The step of values from `first` on that rise or fall evenly, to within their rounding. Otherwise 0.
double even_step(int first, int end, const std::function<double(int)>& value_at) {
  if (end - first < 2) return 0;
  const double step = (value_at(end - 1) - value_at(first)) / (end - 1 - first);
  for (int i = first + 1; i < end; ++i) {
    if (!(std::abs(value_at(i) - value_at(i - 1) - step) < 0.15 * std::abs(step))) return 0;
  }
  return step;
}

}  // namespace

bool remove_labels(Image<float>& matrix, std::vector<int>& text_rows) {
  // Fewer values could rise evenly by chance. So could a picture without noise, but then its next line does too.
  constexpr int kConvincing = 8;
  const auto row_step = [&](int y, int first) {
    return even_step(first, matrix.width, [&](int x) { return matrix.at(x, y); });
  };
  const auto column_step = [&](int x, int first) {
    return even_step(first, matrix.height, [&](int y) { return matrix.at(x, y); });
  };
  const bool is_ramp = row_step(1, 1) != 0 && column_step(1, 1) != 0;
  const bool has_blank_corner = text_rows == std::vector{0};
  const bool has_named_rows = std::ssize(text_rows) >= matrix.height - 1 && matrix.height > 2;
  const bool has_both = row_step(0, 1) != 0 && (has_named_rows || column_step(0, 1) != 0) &&
                        (has_blank_corner || (std::min(matrix.width, matrix.height) > kConvincing && !is_ramp));
  const bool counts = (matrix.at(0, 0) == 0 || matrix.at(0, 0) == 1) && !is_ramp;
  const int top = has_both || (counts && matrix.width >= kConvincing && row_step(0, 0) == 1) ? 1 : 0;
  const int left =
      has_both || has_named_rows || (counts && matrix.height >= kConvincing && column_step(0, 0) == 1) ? 1 : 0;
  if (top + left == 0) return false;
  if (left == 1) text_rows.clear();
  Image<float> inner(matrix.width - left, matrix.height - top);
  for (int y = 0; y < inner.height; ++y) std::copy_n(matrix.row(y + top) + left, inner.width, inner.row(y));
  matrix = std::move(inner);
  return true;
}

Image<float> image_from_list(const Image<float>& rows, std::string_view heading) {
  static const std::regex y_word(R"((^|[^a-z])(y|row))");
  static const std::regex x_word(R"((^|[^a-z])(x|col))");
  const std::string words = fold(heading.substr(0, 200));
  std::smatch x_place;
  std::smatch y_place;
  const bool is_y_first = std::regex_search(words, x_place, x_word) && std::regex_search(words, y_place, y_word) &&
                          y_place.position() < x_place.position();
  std::array<std::vector<float>, 2> places;
  for (int axis = 0; axis < 2; ++axis) {
    std::set<float> distinct;
    for (int i = 0; i < rows.height; ++i) {
      if (std::isnan(rows.at(axis, i))) throw InputError("a row of x, y and value has no position");
      distinct.insert(rows.at(axis, i));
    }
    places[axis].assign(distinct.begin(), distinct.end());
    if (even_step(0, static_cast<int>(distinct.size()), [&](int i) { return places[axis][i]; }) == 0)
      throw InputError("it has three columns, but the first two are not the x and y of an even grid");
  }
  if (places[0].size() * places[1].size() != static_cast<std::size_t>(rows.height)) {
    throw InputError(fmt::format("its {} rows of x, y and value do not fill a grid of {} x {}. Is the file truncated?",
                                 rows.height, places[0].size(), places[1].size()));
  }
  const int x_axis = is_y_first ? 1 : 0;
  Image<float> image(static_cast<int>(places[x_axis].size()), static_cast<int>(places[1 - x_axis].size()));
  Image<char> is_filled(image.width, image.height);
  for (int i = 0; i < rows.height; ++i) {
    const auto index = [&](int axis) {
      return static_cast<int>(std::ranges::lower_bound(places[axis], rows.at(axis, i)) - places[axis].begin());
    };
    if (std::exchange(is_filled.at(index(x_axis), index(1 - x_axis)), 1) != 0)
      throw InputError(fmt::format("the position {}, {} comes twice", rows.at(0, i), rows.at(1, i)));
    image.at(index(x_axis), index(1 - x_axis)) = rows.at(2, i);
  }
  return image;
}

}  // namespace twistbench
