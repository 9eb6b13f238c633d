#include <cstdio>

#include "analysis/optics/prediction.hpp"

int main() {
  twistbench::Cell cell{{6.7, 3.4, 10.6, 12, 4, {1.52}, {1.671}}, 35};
  twistbench::PlateResponse response(cell, 632, twistbench::Vrms{0});
  const auto s = twistbench::StokesTransfer::of(response.at({0, twistbench::radians(5.625)}))({1, 0, 0});
  std::printf("%.4f %.4f %.4f\n", s[0], s[1], s[2]);
}
