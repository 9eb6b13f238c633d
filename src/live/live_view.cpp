#include "src/live/live_view.hpp"

#include <csignal>
#include <future>
#include <utility>

#include "drivers/stop.hpp"
#include "src/live/live_optics.hpp"
#include "src/live/live_requests.hpp"
#include "src/platform/console.hpp"
#include "src/sweep/generator_start.hpp"

namespace twistbench {
namespace {

// On the main thread, so that switching off waits for no exposure and no mount.
class LiveSupply {
 public:
  LiveSupply(CellSupply& supply, Clock& clock, SharedLiveState& state)
      : supply_(supply), clock_(clock), state_(state) {}

  void step() {
    constexpr double kReadBackS = 1;
    const std::optional<double> vpp = state_.with([&](LiveState& state) {
      if (state.page_gone.passed() && (held_vpp_ > 0 || state.wishes.vpp > 0)) {
        state.wishes.vpp = 0;
        state.end_tomography("");
        state.remark = "The output was switched off, because no page had been connected for ten seconds.";
      }
      state.is_changing = state.wishes.vpp.has_value();
      return std::exchange(state.wishes.vpp, std::nullopt);
    });
    if (vpp) {
      supply_.apply(held_vpp_ = *vpp);
      state_.with([&](LiveState& state) {
        ++state.voltage_changes;
        state.voltage_changed_at = clock_.now();
        state.is_on = held_vpp_ > 0;
      });
    }
    if (!vpp && !next_read_back_.passed()) return;
    const GeneratorReading reading = supply_.confirm();
    next_read_back_ = Deadline(kReadBackS);
    state_.with([&](LiveState& state) {
      state.vpp = reading.vpp;
      state.is_changing = false;
    });
  }

 private:
  CellSupply& supply_;
  Clock& clock_;
  SharedLiveState& state_;
  double held_vpp_ = 0;
  Deadline next_read_back_{0};
};

void wait_for_answer(SharedLiveState& state, const std::string& question) {
  state.with([&](LiveState& shared) {
    if (shared.is_tomography_called_off()) throw TomographyCalledOff();
    shared.question = question;
    ++shared.questions;
  });
  const auto is_answered = [](const LiveState& shared) {
    if (shared.is_tomography_called_off()) throw TomographyCalledOff();
    return shared.question.empty();
  };
  while (!state.with(is_answered)) RealClock().sleep(kStopLatencyS);
}

// It ends the optics' thread, which would otherwise be waited for without end.
struct StopAtExit {
  StopAtExit() = default;
  StopAtExit(const StopAtExit&) = delete;
  StopAtExit& operator=(const StopAtExit&) = delete;
  ~StopAtExit() { request_stop(SIGTERM); }
};

}  // namespace

void run_live_view(const BenchSetup& setup, const LiveOptions& options) {
  SharedLiveState state;
  Bench bench(setup, [&](const std::string& question) { wait_for_answer(state, question); });
  bench.claim_instruments();
  std::future<void> optics;
  const StopAtExit stop;
  greet_generator(bench, shout, say);
  // From here on, leaving this scope in any way switches the output off, before anything else is waited for.
  CellSupply supply(bench.generator(), setup.limits(), shout, say);
  supply.prepare(signal_of(options.plan.sweep));

  const LiveRequests requests(setup, options, bench.generator().range(), state);
  const HttpServer server(options.port, std::cref(requests));
  print_data(server.address() + "\n");
  say("Open that address in a browser on this computer. Ctrl-C ends the live view.");
  optics = std::async(std::launch::async, run_live_optics, std::ref(bench), std::cref(options), std::ref(state));
  for (LiveSupply live(supply, bench.clock(), state);; throw_if_stop_requested()) {
    live.step();
    if (optics.wait_for(std::chrono::milliseconds(20)) == std::future_status::ready) optics.get();
  }
}

}  // namespace twistbench
