#pragma once

#include <cstddef>
#include <string>

#include "analysis/errors.hpp"

// Set above any real use, and checked before anything large is allocated. docs/reanalysis.md lists them.
namespace twistbench {

inline constexpr long long kMaxImageSide = 32768;
inline constexpr long long kMaxImagePixels = 100'000'000;

inline constexpr int kMaxPages = 4096;
inline constexpr std::size_t kMaxWholeFileBytes = 1U << 30;  // formats that are read in one piece
inline constexpr std::size_t kMaxFiles = 200'000;
inline constexpr int kMaxFolderDepth = 16;
inline constexpr std::size_t kMaxPoints = 10'000;
inline constexpr std::size_t kMaxResultRows = 1'000'000;  // points × slices
inline constexpr std::size_t kMaxSettings = 720;          // analyser settings in a point
inline constexpr std::size_t kMaxCsvBytes = 128U << 20;
inline constexpr std::size_t kMaxPowerRows = 50'000;  // each is a point to the self-calibration
inline constexpr std::size_t kMaxYamlBytes = 1U << 20;
inline constexpr int kMaxYamlDepth = 16;
inline constexpr std::size_t kMaxYamlNodes = 100'000;
inline constexpr std::size_t kMaxRecordBytes = 16U << 20;

inline void require_within_limits(std::size_t points, int slices) {
  using std::to_string;
  if (points > kMaxPoints)
    throw InputError(to_string(points) + " points are over the limit of " + to_string(kMaxPoints));
  if (points * slices <= kMaxResultRows) return;
  throw InputError(to_string(points) + " points of " + to_string(slices) + " slices are over the limit of " +
                   to_string(kMaxResultRows) + " result rows");
}

}  // namespace twistbench
