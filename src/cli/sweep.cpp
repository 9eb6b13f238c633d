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
#include "src/report/report.hpp"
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

void announce_report(const fs::path& report) {
  fs::create_directories(report.parent_path());
  if (!fs::exists(report)) write_file(report, waiting_report_html());
  say("The report grows as the points come in: " + report.generic_string());
}

// As opposed to a fault, whose transcript is worth keeping.
bool is_refusal(const std::exception& error) {
  const auto* fault = dynamic_cast<const InstrumentError*>(&error);
  return fault != nullptr
             ? fault->cause() == Cause::kInUse
             : dynamic_cast<const InputError*>(&error) != nullptr || dynamic_cast<const SetupError*>(&error) != nullptr;
}

void acquire(const Plan& plan, Bench& bench, RunWriter& run) {
  try {
    SweepProgress progress(plan, bench.setup(), run);
    run_sweep(plan, bench, run, progress);
  } catch (const std::exception& error) {
    if (!run.is_intact()) throw;
    if (is_refusal(error) && run.is_new_and_empty()) {
      std::error_code ignored;
      for (const char* name : {"results/report.html", "results"}) fs::remove(run.folder() / name, ignored);
      run.discard();
      throw;
    }
    say(fmt::format(
        "The sweep ended early with {} of {} steps saved. To go on, repeat the command with --resume --out {}",
        run.finished_visits().size(), plan.visits.size(), run.folder().string()));
    throw;
  }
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
    announce_setup(setup);
    print_data(describe_plan(plan, setup, finished));
    fs::path disk = fs::absolute(options.out.empty() ? "runs" : options.out);
    while (!fs::exists(disk)) disk = disk.parent_path();
    print_data(fmt::format("Free on that disk: {:.0f} MB.\n", static_cast<double>(fs::space(disk).available) / 1e6));
    return 0;
  }

  stop_on_signals();
  const Wakefulness awake;
  announce_setup(setup);
  const RunPlace place(options.out, experiment.file);
  std::optional<RunWriter> run;
  {
    Bench bench(setup, ask_on_console, [&](auto... traffic) { run->log(traffic...); });
    bench.claim_instruments();
    run.emplace(place.folder(), header, experiment.copies_for_run(), options.resume);
    say(is_resumption
            ? fmt::format("Resuming the {}run in {}, which has {} of its {} steps",
                          header.simulated ? "simulated " : "", options.out, finished.size(), plan.visits.size())
            : fmt::format("{} {} point(s) into {}", header.simulated ? "Simulated sweep of" : "Sweeping", plan.points,
                          run->folder().string()));
    if (bench.runs_in_real_time()) announce_report(run->folder() / "results/report.html");
    acquire(plan, bench, *run);
  }
  // With the output off, a signal may end the process at once again.
  exit_on_signals();
  throw_if_stop_requested();
  // From the run's own copy of the experiment, as any later analysis will be.
  const fs::path results = run->folder() / "results";
  try {
    return present(analyze_path(run->folder(), load_experiment(run->folder() / "experiment.yaml"), results), results);
  } catch (const InputError&) {
    if (!run->is_intact()) throw;
    say(fmt::format(
        "The frames are saved and the output is off. Analyse them with: twistbench analyze {} --config FILE --out DIR",
        run->folder().string()));
    throw;
  }
}

}  // namespace twistbench
