#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"
#include "drivers/errors.hpp"
#include "drivers/platform/process.hpp"
#include "drivers/stop.hpp"
#include "src/cli/announce.hpp"
#include "src/cli/commands.hpp"
#include "src/platform/console.hpp"
#include "src/sweep/estimate.hpp"
#include "src/sweep/progress.hpp"
#include "src/sweep/review.hpp"
#include "src/text/text.hpp"
#include "src/workflow/analyze.hpp"

namespace twistbench {
namespace {

// Without what Windows forbids in a name, or at its end.
std::string portable_name(std::string name) {
  std::ranges::replace_if(
      name,
      [](unsigned char c) { return c < ' ' || std::string_view(R"(<>:"\|?*)").find(c) != std::string_view::npos; },
      '_');
  if (name.ends_with('.') || name.ends_with(' ')) name.back() = '_';
  return name;
}

fs::path new_dated_folder(const fs::path& experiment_file) {
  std::string stamp = timestamp().substr(0, 19);
  std::erase(stamp, ':');
  const std::string base = fmt::format("runs/{}Z-{}", stamp, portable_name(experiment_file.stem().string()));
  create_synced_directories("runs");
  for (int attempt = 1;; ++attempt) {
    fs::path folder = attempt == 1 ? base : fmt::format("{}-{}", base, attempt);
    if (fs::create_directory(folder)) return folder;
  }
}

struct Wakefulness {
  Wakefulness() { keep_awake(true); }
  Wakefulness(const Wakefulness&) = delete;
  Wakefulness& operator=(const Wakefulness&) = delete;
  ~Wakefulness() { keep_awake(false); }
};

// A run keeps its angles, since the frames of one setting must share one shift of the picture.
bool has_pairs_by_polarizer(const fs::path& run) {
  const auto is_r_with_level_waveplate = [](const FrameRecord& frame) {
    return frame.setting == "R" && std::abs(std::sin(2 * frame.waveplate)) < 0.5;
  };
  return std::ranges::any_of(read_visits(run).visits, [&](const auto& visit) {
    return std::ranges::any_of(visit.second.frames, is_r_with_level_waveplate);
  });
}

// As opposed to a fault, whose transcript is worth keeping.
bool is_refusal(const std::exception& error) {
  const auto* fault = dynamic_cast<const InstrumentError*>(&error);
  return fault != nullptr
             ? fault->cause() == Cause::kInUse
             : dynamic_cast<const InputError*>(&error) != nullptr || dynamic_cast<const SetupError*>(&error) != nullptr;
}

void describe_dry_run(const Plan& plan, const BenchSetup& setup, const std::set<int>& finished,
                      const std::string& out) {
  announce_setup(setup);
  print_data(describe_plan(plan, setup, finished));
  fs::path disk = fs::absolute(out.empty() ? "runs" : out);
  while (!fs::exists(disk)) disk = disk.parent_path();
  print_data(fmt::format("Free on that disk: {:.0f} MB.\n", static_cast<double>(fs::space(disk).available) / 1e6));
}

void acquire(const Plan& plan, Bench& bench, RunWriter& run, GrowingReport& report) {
  if (bench.runs_in_real_time()) {
    report.wait_for_first_point();
    say("The report grows as the points come in: " + report.file().generic_string());
  }
  SweepProgress progress(plan, bench.setup(), run, report);
  run_sweep(plan, bench, run, progress);
}

// The output is off, and the instruments are free.
void wind_up(const std::exception& error, const Plan& plan, RunWriter& run, GrowingReport& report) {
  if (!run.is_intact()) return;
  if (is_refusal(error) && run.is_new_and_empty()) {
    report.withdraw();
    run.discard();
    return;
  }
  say(fmt::format(
      "The sweep ended early with {} of {} steps saved. To go on, repeat the command with --resume --out {}",
      run.finished_visits().size(), plan.visits.size(), run.folder().string()));
  // A second Ctrl-C need not wait for the report.
  exit_on_signals();
  const std::string recorded = run.header().why_it_stopped();
  report.conclude(recorded.empty() ? error.what() : recorded);
}

// The folder of a run. If it ends up empty, whatever was created for it goes again.
class RunPlace {
 public:
  RunPlace(const std::string& out, const fs::path& experiment_file)
      : first_created_(first_missing_folder(out.empty() ? "runs" : out)),
        folder_(out.empty() ? new_dated_folder(experiment_file) : fs::path(out)) {
    if (out.empty() && first_created_.empty()) first_created_ = fs::absolute(folder_).lexically_normal();
  }
  ~RunPlace() { remove_empty_folders(folder_, first_created_); }
  RunPlace(const RunPlace&) = delete;
  RunPlace& operator=(const RunPlace&) = delete;

  const fs::path& folder() const { return folder_; }

 private:
  fs::path first_created_;
  fs::path folder_;
};

}  // namespace

int sweep_command(const Experiment& experiment, const SweepOptions& options) {
  if (options.parent) stop_with_parent(*options.parent);
  if (options.resume && options.out.empty()) throw InputError("--resume needs --out, the run to continue");

  const BenchSetup setup = resolve_bench(experiment.bench_options(), {.simulate = options.simulate});
  const bool is_resumption = options.resume && is_run_folder(options.out);
  const Plan plan = make_plan(experiment.sweep_request(), setup, is_resumption && has_pairs_by_polarizer(options.out));
  // What the analysis would refuse must show before the sweep.
  experiment.analysis_options();
  const RunHeader header = run_header(plan, setup, experiment.fingerprint());
  std::set<int> finished =
      options.out.empty() ? std::set<int>{} : RunWriter::inspect(options.out, header, options.resume);
  if (!plan.unmeasured.empty())
    warn(fmt::format("these analyser settings cannot measure {}, so there will be no overlaps",
                     join(plan.unmeasured, " or ")));

  if (is_resumption && fs::exists(fs::path(options.out) / "results"))
    require_replaceable_results(fs::path(options.out) / "results", experiment);
  if (options.dry_run) {
    if (is_resumption) {
      for (const auto& [number, reason] : review_run(options.out, header).unsound_visits) finished.erase(number);
    }
    describe_dry_run(plan, setup, finished, options.out);
    return 0;
  }

  stop_on_signals();
  const Wakefulness awake;
  announce_setup(setup);
  const RunPlace place(options.out, experiment.file);
  std::optional<RunWriter> run;
  std::optional<GrowingReport> report;
  try {
    Bench bench(setup, ask_on_console, [&](auto... traffic) { run->log(traffic...); });
    bench.claim_instruments();
    run.emplace(place.folder(), header, experiment.copies_for_run(), options.resume);
    say(is_resumption
            ? fmt::format("Resuming the {}run in {}, which has {} of its {} steps",
                          header.simulated ? "simulated " : "", options.out, finished.size(), plan.visits.size())
            : fmt::format("{} {} point(s) into {}", header.simulated ? "Simulated sweep of" : "Sweeping", plan.points,
                          run->folder().string()));
    acquire(plan, bench, *run, report.emplace(plan, setup, *run));
  } catch (const std::exception& error) {
    if (report) wind_up(error, plan, *run, *report);
    throw;
  }
  report->stop_growing();
  // With the output off, a signal may end the process at once again.
  exit_on_signals();
  // From the run's own copy of the experiment, as any later analysis will be.
  const fs::path results = run->folder() / "results";
  try {
    throw_if_stop_requested();
    return present(analyze_path(run->folder(), load_experiment(run->folder() / "experiment.yaml"), results), results);
  } catch (const std::exception& error) {
    if (!run->is_intact()) throw;
    if (fs::exists(report->file())) report->conclude(error.what());
    say(fmt::format(
        "The frames are saved and the output is off. Analyse them with: twistbench analyze {} --config FILE --out DIR",
        run->folder().string()));
    throw;
  }
}

}  // namespace twistbench
