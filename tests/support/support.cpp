#include "support/support.hpp"

#include <cstdio>
#include <cstdlib>
#include <limits>

#include "src/text/text.hpp"

namespace twistbench::testing {

fs::path test_data(const std::string& name) { return fs::absolute(TEST_DATA) / name; }

std::optional<fs::path> shared_capture(const std::string& name) {
  const char* shared = std::getenv("TWISTBENCH_SHARED");
  if (shared != nullptr && *shared != '\0') return fs::absolute(shared) / "captures" / name;
  std::puts("SKIPPED: TWISTBENCH_SHARED does not name the folder of shared captures");
  return std::nullopt;
}

int repetitions(int quick, int thorough) { return std::getenv("TWISTBENCH_THOROUGH") != nullptr ? thorough : quick; }

void print_figure(const std::string& name, double value) { std::printf("FIGURE %s: %.4g\n", name.c_str(), value); }

std::string text_of(const fs::path& file) { return read_file(file, 1U << 30); }

Table parse_csv(const std::string& text) {
  const std::string decoded = decode_text(text);
  const auto lines = split(trim(decoded), '\n');
  const auto columns = split(lines[0], ',');
  Table table(lines.size() - 1);
  for (std::size_t row = 0; row < table.size(); ++row) {
    const auto cells = split(lines[row + 1], ',');
    for (std::size_t i = 0; i < columns.size(); ++i) table[row].cells[std::string(columns[i])] = cells.at(i);
  }
  return table;
}

Table read_csv(const fs::path& file) { return parse_csv(text_of(file)); }

double largest_difference(const Table& a, const Table& b) {
  if (a.size() != b.size() || a.empty()) return std::numeric_limits<double>::infinity();
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (const char* column : {"s1", "s2", "s3"}) largest = std::max(largest, std::abs(a[i][column] - b[i][column]));
  }
  return largest;
}

Material chbt() { return {6.7, 3.4, 10.6, 12, 4, {1.52}, {1.671}}; }

Material random_material(Random& random) {
  const double k1 = random.uniform(4, 16);
  const double eps = random.uniform(3, 8);
  return {k1,    k1 * random.uniform(0.4, 0.7), k1 * random.uniform(0.8, 2), eps * random.uniform(1.5, 4.5), eps,
          {1.5}, {random.uniform(1.55, 1.8)}};
}

Cell dual_plate(bool reversed) {
  Cell cell;
  cell.material = chbt();
  cell.thickness_um = 35;
  cell.plate.slices = 16;
  (reversed ? cell.plate.front : cell.plate.back).q = 0.5;
  return cell;
}

}  // namespace twistbench::testing
