#pragma once

#include <optional>

#include "analysis/random.hpp"

namespace twistbench::simulated {

// The chance of each fault, for one reply or one frame.
struct Faults {
  double late_reply = 0;
  double lost_reply = 0;
  double split_reply = 0;
  double garbled_reply = 0;
  double dropped_link = 0;
  double stale_frame = 0;
  double dropped_frame = 0;
  double busy_reply = 0;    // an ELL14 says that it is busy before it answers a move
  double hurried_move = 0;  // an ELL14 goes to 0 if a move follows another within 50 ms
  double stuck_move = 0;    // the mount stops short, and frees itself for the next move

  int spacing = 0;                           // after a fault, this many of that device's replies are sound
  std::optional<double> late_by_s{};         // absent: 1.5 times the driver's timeout
  std::optional<double> clip_vpp{};          // the generator gives no more than this
  std::optional<int> stuck_after_moves{};    // each mount jams for good after so many
  std::optional<int> dead_after_replies{};   // the generator stops listening for good after so many
  std::optional<int> frozen_after_frames{};  // the camera then repeats its last frame as if it were fresh
  std::optional<int> dark_after_frames{};    // the laser then goes out
  std::optional<int> dark_for_frames{};      // and comes back after so many more
  bool crawling = false;                     // a Kinesis stage hardly moves, whatever its speed
};

// Decides, repeatably, which of one device's events go wrong.
class FaultDice {
 public:
  FaultDice(std::uint64_t seed, std::uint64_t device, int spacing) : random_(seed, ~device), spacing_(spacing) {}

  // Call once for each event, before its `strikes`.
  void next_event() { ++since_fault_; }

  bool strikes(double chance) {
    if (chance <= 0 || since_fault_ <= spacing_ || !random_.chance(chance)) return false;
    since_fault_ = 0;
    return true;
  }

  Random& random() { return random_; }

 private:
  Random random_;
  int spacing_;
  long long since_fault_ = 1LL << 40;
};

}  // namespace twistbench::simulated
