#pragma once

#include <array>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "drivers/clock.hpp"

namespace twistbench {

// The output goes off when no page has asked for so long.
inline constexpr double kLongestAbsenceS = 10;

// All that passes between the page and the two threads that drive the instruments. No one holds it while waiting, so a
// slow browser stalls nothing, and simply misses frames.
struct LiveState {
  // What the page has asked for. A later wish replaces one that has not been granted yet.
  struct Wishes {
    std::optional<double> vpp;
    std::optional<std::size_t> setting;
    std::optional<double> exposure_s;  // 0: find one
    std::array<double, 2> nudge{};
  } wishes;
  // The tomography that is wanted or under way, by its number; 0 if none is. Any other is to end.
  long wanted_tomography = 0;
  long tomographies_wanted = 0;
  long running_tomography = 0;
  Deadline page_gone{kLongestAbsenceS};

  // As read back.
  double vpp = 0;
  bool is_on = false;
  bool is_changing = false;
  long voltage_changes = 0;
  double voltage_changed_at = -1e9;
  std::optional<std::size_t> setting;  // absent if a turn by hand was called off
  double exposure_s = 0;

  std::string activity = "Starting the instruments";  // empty while it only takes frames
  std::string question;                               // until the person has answered
  long questions = 0;
  std::string remark;
  long frames = 0;
  std::string frame = "null";         // JSON
  std::string offered_file = "null";  // JSON; it goes with the frame
  long tomographies = 0;
  std::string tomography = "null";  // JSON

  void end_tomography(std::string reason) {
    if (std::exchange(wanted_tomography, 0) == 0) return;
    if (running_tomography != 0) question.clear();
    activity.clear();
    remark = std::move(reason);
  }
  bool is_tomography_called_off() const { return running_tomography != 0 && running_tomography != wanted_tomography; }
};

// Leaves a tomography that is no longer wanted.
struct TomographyCalledOff : std::exception {};

class SharedLiveState {
 public:
  template <class Work>
  auto with(Work work) {
    const std::scoped_lock lock(mutex_);
    return work(state_);
  }

 private:
  std::mutex mutex_;
  LiveState state_;
};

}  // namespace twistbench
