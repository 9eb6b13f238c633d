#pragma once

#include "src/live/http_server.hpp"
#include "src/live/live_state.hpp"
#include "src/live/live_view.hpp"

namespace twistbench {

// What the page may ask. A wish is checked and noted, and the instruments' threads grant it.
class LiveRequests {
 public:
  LiveRequests(const BenchSetup& setup, const LiveOptions& options, AmplitudeRange range, SharedLiveState& state)
      : setup_(setup), options_(options), range_(range), state_(state) {}

  HttpReply operator()(const HttpRequest& request) const;

 private:
  std::string describe(const LiveState& state, const std::vector<double>& seen) const;
  // False if there is no such request. Throws for one that is refused.
  bool note_wish(const std::string& path, const std::vector<double>& numbers, LiveState& state) const;

  const BenchSetup& setup_;
  const LiveOptions& options_;
  AmplitudeRange range_;
  SharedLiveState& state_;
};

}  // namespace twistbench
