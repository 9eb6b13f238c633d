#include <cstdio>

#include "analysis/pipeline/analyze.hpp"

int main() {
  using namespace twistbench;
  MemoryFrames frames;
  for (const auto& [state, counts] : {std::pair{"H", 800}, {"V", 200}, {"D", 500}, {"A", 500}, {"R", 900}, {"L", 100}})
    frames.add(Voltage::of(Vpp{6}, Waveform::kSine), "H", state, Image<std::uint16_t>(64, 64, counts));
  frames.set_dark(0);
  const Results results = analyze(frames, {.geometry = {.center = {{32, 32}}, .radii = {{0, 30}}}});
  for (const double s : results.measured.points[0].slices[0].s) std::printf("%.3f\n", s);
  for (const Finding& finding : results.findings) std::puts(finding.code.c_str());
}
