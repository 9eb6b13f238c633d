#include "analysis/parallel.hpp"

#include <cmath>
#include <filesystem>

#include "analysis/tomography/beam.hpp"
#include "support/catch.hpp"

using namespace twistbench;

TEST_CASE("no library starts threads beyond the chosen count") {
  const auto running_threads = [] { return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {}); };
  Image<float> beam(300, 300);
  for (int y = 0; y < beam.height; ++y) {
    for (int x = 0; x < beam.width; ++x)
      beam.at(x, y) = static_cast<float>(1000 * std::exp(-std::pow(std::hypot(x - 150, y - 150) / 60, 2)));
  }
  const auto before = running_threads();
  set_thread_count(1);
  CHECK(find_beam(beam, beam, true).has_value());
  CHECK(running_threads() <= before);
  set_thread_count(0);
}
