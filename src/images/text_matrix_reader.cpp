#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "src/images/formats.hpp"
#include "src/images/matrix_layout.hpp"
#include "src/limits.hpp"
#include "src/text/cell_numbers.hpp"
#include "src/text/delimited.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

std::optional<float> parse_pixel(std::string_view cell, CellNumbers& numbers) {
  if (const std::optional<double> value = numbers.parse(cell)) {
    return std::abs(*value) <= std::numeric_limits<float>::max() ? std::optional<float>(*value) : std::nullopt;
  }
  return fold(cell) == "nan" ? std::optional(std::numeric_limits<float>::quiet_NaN()) : std::nullopt;
}

bool is_pixel(std::string_view cell) {
  CellNumbers alone;
  return parse_pixel(cell, alone).has_value();
}

// Whether a number could be one with a thousands separator, as in 1,234 or 1.234.
bool looks_grouped(std::string_view cell) {
  if (cell.starts_with('-')) cell.remove_prefix(1);
  const std::size_t mark = cell.find_first_of(".,");
  return mark >= 1 && mark <= 3 && cell.size() == mark + 4 && cell[0] != '0';
}

// One image row a line. Lines above the first row that are not all numbers are a heading.
class TextMatrixFile : public ImageFile {
 public:
  TextMatrixFile(const fs::path& path, std::string bytes)
      : ImageFile(path, {}), text_(decode_table(std::move(bytes))) {}

  void read(int /*page*/, RawImage& image) override {
    Image<float> matrix;
    for_each_record(text_, [&](std::string_view line, int number) {
      line = without_comment(line);
      if (line.size() > 64 * kMaxImageSide)
        refuse(fmt::format("line {} is over the limit of {} pixels a row", number, kMaxImageSide));
      if (matrix.height > 0 || find_first_row(line, number)) add_row(line, number, matrix);
    });
    if (matrix.height < 2) refuse("expected a matrix of numbers, one image row a line");
    if (grouped_ > 0 && fractional_ == grouped_ && small_whole_ > 0 && large_whole_ == 0) {
      refuse("its numbers could have thousands separators or three decimals; save them without separators");
    }
    if (remove_labels(matrix, text_rows_)) findings.insert(Finding::note("matrix_labels"));
    if (!text_rows_.empty()) refuse(first_text_);
    if (matrix.width == 3 && matrix.height > 3) {
      try {
        matrix = image_from_list(matrix, heading_);
      } catch (const InputError& error) {
        refuse(error.what());
      }
      findings.insert(Finding::note("pixel_list"));
    }
    checked_size(matrix.width, matrix.height);
    image = std::move(matrix);
  }

 private:
  bool find_first_row(std::string_view line, int number) {
    std::size_t numbers = 0;
    for (const char separator : {';', '\t', '|', kBlanks, ','}) {
      split_cells(line, separator, cells_);
      const auto count = static_cast<std::size_t>(
          std::ranges::count_if(cells_, [](std::string_view cell) { return !cell.ends_with(',') && is_pixel(cell); }));
      separator_ = separator;
      const bool has_label = count >= 4 && count + 1 == cells_.size() && !is_pixel(cells_.front());
      if ((count == cells_.size() && count >= 2) || has_label) return true;
      if (2 * count > cells_.size()) numbers = std::max(numbers, count);
    }
    // Skipping a damaged first row as a heading would shift the whole picture.
    if (numbers >= 4) refuse(fmt::format("line {}: expected only numbers", number));
    if (!trim(line).empty()) heading_ = line;
    return false;
  }

  void add_row(std::string_view line, int number, Image<float>& matrix) {
    split_cells(line, separator_, cells_);
    if (cells_.empty()) return;
    if (matrix.height == 0) matrix.width = checked_size(std::ssize(cells_), 1).width;
    if (std::ssize(cells_) != matrix.width) {
      refuse(fmt::format("line {} has {} values; expected {}, as on the lines before. Is the file truncated?", number,
                         cells_.size(), matrix.width));
    }
    // A list of pixels has a row for each.
    if (++matrix.height > kMaxImagePixels || matrix.width > 4) checked_size(matrix.width, matrix.height);
    if (!is_pixel(cells_.front())) {
      if (text_rows_.empty())
        first_text_ = fmt::format("line {}: expected a number, found '{}'", number, cells_.front().substr(0, 40));
      text_rows_.push_back(matrix.height - 1);
      cells_.front() = "nan";
    }
    for (const std::string_view cell : cells_) {
      const std::optional<float> value = parse_pixel(cell, numbers_);
      if (!value) refuse(fmt::format("line {}: expected a number, found '{}'", number, cell.substr(0, 40)));
      matrix.pixels.push_back(*value);
      if (cell.find_first_of(".,") == std::string_view::npos) {
        ++(std::abs(*value) < 1000 ? small_whole_ : large_whole_);
      } else {
        ++fractional_;
        grouped_ += looks_grouped(cell) ? 1 : 0;
      }
    }
  }

  std::string text_;
  std::string_view heading_;
  std::vector<int> text_rows_;  // those that start with a label, or with damage
  std::string first_text_;
  std::vector<std::string_view> cells_;
  char separator_ = kBlanks;
  CellNumbers numbers_;
  long fractional_ = 0;
  long grouped_ = 0;
  long small_whole_ = 0;
  long large_whole_ = 0;
};

}  // namespace

std::unique_ptr<ImageFile> open_text_matrix(const fs::path& path, std::string bytes) {
  return std::make_unique<TextMatrixFile>(path, std::move(bytes));
}

}  // namespace twistbench
