#include <CLI/CLI.hpp>
#include <functional>
#include <sstream>

#include "analysis/errors.hpp"
#include "analysis/parallel.hpp"
#include "drivers/errors.hpp"
#include "drivers/stop.hpp"
#include "src/cli/announce.hpp"
#include "src/cli/commands.hpp"
#include "src/devices/served_camera.hpp"
#include "src/limits.hpp"
#include "src/platform/console.hpp"
#include "src/platform/installation.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// Declares the commands, and holds their options until one of them runs.
class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "twistbench " + std::string(program_version()));
    app_.require_subcommand(1);
    app_.allow_windows_style_options(false);  // or a path such as /data would be taken for one
    app_.footer(
        "Example:\n  twistbench init && twistbench sweep experiment.yaml\n\n"
        "Exit status: 0 done, 1 other failure, 2 bad input, 3 instrument fault, 128 + n stopped by signal n.");
    declare_bench_commands();
    declare_simulator_commands();
    declare_analyze();
    declare_solve();
    declare_other_commands();
  }

  int run(const std::vector<std::string>& arguments) {
    try {
      app_.parse(std::vector(arguments.rbegin(), arguments.rend()));
    } catch (const CLI::Success& request) {
      std::ostringstream answer;
      const int status = app_.exit(request, answer);
      print_data(answer.str());
      return status;
    } catch (const CLI::ParseError& error) {
      const bool unknown_command = app_.get_subcommands().empty() && !arguments.empty();
      throw InputError((unknown_command ? arguments[0] + " is no command" : error.what()) +
                       std::string("; see --help"));
    }
    set_thread_count(threads_);
    return action_();
  }

 private:
  CLI::App* command(const char* name, const char* purpose, const std::string& example, std::function<int()> action) {
    CLI::App* command = app_.add_subcommand(name, purpose);
    command->allow_windows_style_options(false);
    command->footer("Example:\n  twistbench " + std::string(name) + " " + example);
    command->callback([this, action = std::move(action)] { action_ = action; });
    return command;
  }

  std::function<int()> on_file(std::function<int(const Experiment&)> command) const {
    return [this, command = std::move(command)] { return with_experiment(file_, command); };
  }

  void add_file(CLI::App* command) { command->add_option("FILE", file_, "The experiment file")->required(); }
  void add_simulate(CLI::App* command) {
    command->add_flag("--simulate", simulate_, "Put a simulator in place of every device");
  }
  void add_threads(CLI::App* command) {
    command->add_option("--threads", threads_, "How many threads to compute on (default: all cores)")
        ->check(CLI::Range(1, 256));
  }
  CLI::Option* add_model(CLI::App* command) {
    const auto choose = [this](const std::string& name) {
      model_ = name == "paper" ? OpticalModel::kPaper : OpticalModel::kExact;
    };
    return command->add_option_function<std::string>("--model", choose, "The optical model (default: exact)")
        ->check(CLI::IsMember({"exact", "paper"}));
  }

  void add_grid(CLI::App* command) {
    command->add_option("--grid", grid_px_, "Also report on squares with a side of so many pixels")
        ->type_name("PX")
        ->check(number_in(1, kMaxImageSide));
  }

  static std::string is_folder_name(const std::string& text) { return text.empty() ? "expected a folder" : ""; }

  // CLI11 alone would take an empty text as 0, and nan as within any range.
  static CLI::Validator number_in(double low, double high) {
    const std::string range = CLI::detail::to_string(low) + " to " + CLI::detail::to_string(high);
    return {[=](const std::string& text) {
              const std::optional<double> value = parse_number(trim(text));
              return value >= low && value <= high ? "" : "expected a number from " + range + ", found '" + text + "'";
            },
            ""};
  }

  void declare_bench_commands() {
    CLI::App* sweep = command("sweep", "Step through the voltages, take the frames and analyse them",
                              "config/demo.yaml --out runs/first", on_file([this](const Experiment& experiment) {
                                sweep_.simulate = simulate_;
                                return sweep_command(experiment, sweep_);
                              }));
    add_file(sweep);
    sweep->add_option("--out", sweep_.out, "The run's folder (default: a new dated one under runs/)");
    add_simulate(sweep);
    sweep->add_flag("--dry-run", sweep_.dry_run, "List the steps, time and disk space, and touch nothing");
    sweep->add_flag("--resume", sweep_.resume, "Continue the run in --out");
    sweep->add_option("--stop-with", sweep_.parent)->group("");
    add_threads(sweep);

    CLI::App* live =
        command("live", "Show the camera in a browser, to align the bench", "experiment.yaml --simulate",
                on_file([this](const Experiment& experiment) { return live_command(experiment, simulate_, port_); }));
    live->add_option("--port", port_, "On 127.0.0.1 (default: any free one)")->check(number_in(0, 65535));
    for (CLI::App* other :
         {live,
          command("check", "Greet each instrument, test the camera and say what is wrong", "experiment.yaml",
                  on_file([this](const Experiment& experiment) { return check_command(experiment, simulate_); })),
          command(
              "calibrate", "Find the analyser's zeros and retardance, with the sample out", "experiment.yaml",
              on_file([this](const Experiment& experiment) { return calibrate_command(experiment, simulate_); }))}) {
      add_file(other);
      add_simulate(other);
    }
  }

  void declare_simulator_commands() {
    add_file(command("simulate", "Serve the file's instruments on loopback and pseudo-terminals", "config/demo.yaml",
                     on_file(simulate_command)));

    CLI::App* frame = command(kSimulatedFrameCommand,
                              "Save one frame of a camera that `simulate` serves: a capture program for model: command",
                              "tcp://127.0.0.1:40125 frame.tif --exposure-ms 10", [this] {
                                save_simulated_frame(address_, exposure_ms_ / 1e3, file_);
                                return 0;
                              });
    frame->add_option("ADDRESS", address_, "The camera's line from simulate")->required();
    frame->add_option("FILE", file_, "The TIFF to write")->required();
    frame->add_option("--exposure-ms", exposure_ms_, "The exposure (default: 10)")->check(number_in(0.001, 60000));

    CLI::App* shutter = command("simulated-shutter", "Block or unblock the beam of that camera, for bench.dark",
                                "tcp://127.0.0.1:40125 close", [this] {
                                  set_simulated_shutter(address_, shutter_position_ == "open");
                                  return 0;
                                });
    shutter->add_option("ADDRESS", address_, "The camera's line from simulate")->required();
    shutter->add_option("POSITION", shutter_position_)->required()->check(CLI::IsMember({"open", "close"}));
  }

  void declare_analyze() {
    CLI::App* analyze = command("analyze", "Analyse a run, a folder of images or a CSV of Stokes vectors",
                                "runs/first --out again --fit thickness_um,pretilt_deg", [this] {
                                  analyze_.model = model_;
                                  analyze_.grid_px = grid_px_;
                                  if (analyze_.fit == std::vector<std::string>{""})
                                    analyze_.fit = {"thickness_um", "pretilt_deg", "voltage_gain"};
                                  return analyze_command(analyze_);
                                });
    analyze->add_option("PATH", analyze_.path, "The run, folder or CSV")->required();
    analyze->add_option("--config", analyze_.config, "The experiment file (default: experiment.yaml in the folder)");
    analyze->add_option("--out", analyze_.out, "The folder for the results")->required()->check(is_folder_name);
    add_model(analyze);
    analyze->add_option("--fit", analyze_.fit, "Keys of cell to fit (default: thickness_um,pretilt_deg,voltage_gain)")
        ->delimiter(',')
        ->expected(0, 1)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
        ->allow_extra_args(false);
    analyze
        ->add_option("--fit-map", analyze_.fit_map, "Any of thickness_um,twist_deg,front.offset_deg, for each region")
        ->delimiter(',')
        ->allow_extra_args(false);
    add_grid(analyze);
    analyze->add_option("--fit-each-slice", analyze_.fit_each_slice, "thickness_um, twist_deg or both, for each slice")
        ->delimiter(',')
        ->allow_extra_args(false);
    analyze->add_flag("--self-calibrate", analyze_.self_calibrate,
                      "Undo the analyser's errors and the laser's flicker, as the data show them");
    analyze->add_flag("--no-maps", analyze_.no_maps, "Do not write maps/");
    analyze->add_flag("--live", analyze_.live)->group("");
    analyze->add_option("--next-within", analyze_.next_within_s)->group("");
    add_threads(analyze);
  }

  void declare_solve() {
    CLI::App* solve =
        command("solve", "Solve the director of a uniform cell", "--twist 0,45,90 --vrms 1.2,2,4", [this] {
          solve_.model = model_.value_or(OpticalModel::kExact);
          return solve_command(solve_);
        });
    solve->add_option("--material", solve_.material, "6CHBT (default), 5CB, E7 or a material file");
    solve->add_option("--twist", solve_.twists_deg, "Twists in degrees")
        ->required()
        ->delimiter(',')
        ->check(number_in(-kMaxTwistDeg, kMaxTwistDeg));
    solve->add_option("--vrms", solve_.vrms, "Voltages in volts rms")
        ->required()
        ->delimiter(',')
        ->check(number_in(0, kMaxVrms));
    solve->add_option("--pretilt", solve_.pretilt_deg, "The pretilt in degrees (default: 0)")
        ->check(number_in(0, kMaxPretiltDeg));
    solve
        ->add_option_function<std::string>(
            "--method", [this](const std::string& name) { solve_.genetic = name == "ga"; },
            "direct (default), or the paper's genetic algorithm")
        ->check(CLI::IsMember({"direct", "ga"}));
    solve->add_option("--seed", solve_.seed, "The genetic algorithm's seed (default: 1)")->check(number_in(0, 1.8e19));
    solve->add_option("--ga", solve_.genetic_settings, "Its settings, such as population=200,generations=80")
        ->delimiter(',');
    CLI::Option* profile = solve->add_flag("--profile", solve_.profile, "Print the director at every depth");
    solve->add_option("--layers", solve_.layers, "Steps in depth (default: 100)")
        ->check(CLI::Range(1, kMaxLayers))
        ->needs(profile);
    solve->add_option("--thickness", solve_.thickness_um, "In µm (default: 35)")
        ->check(number_in(0.1, 1000))
        ->needs(profile);
    solve->add_option("--wavelength", solve_.wavelength_nm, "In nm (default: 632)")
        ->check(number_in(200, 20000))
        ->needs(profile);
    add_model(solve)->needs(profile);
    add_threads(solve);
  }

  void declare_other_commands() {
    CLI::App* predict = command(
        "predict", "Predict every slice at every voltage", "config/demo.yaml --model paper",
        on_file([this](const Experiment& experiment) { return predict_command(experiment, model_, grid_px_); }));
    add_file(predict);
    add_grid(predict);
    add_model(predict);
    add_threads(predict);
    CLI::App* compare = command("compare", "Overlay the results of several analyses", "runs/cold runs/warm --out both",
                                [this] { return compare_command(compared_, file_); });
    compare->add_option("RESULTS", compared_, "Two or more runs or folders of results")->required()->expected(2, -1);
    compare->add_option("--out", file_, "The folder for the comparison")->required()->check(is_folder_name);
    command("reproduce", "Recompute the paper's figures and numbers", "--out paper",
            [this] { return reproduce_command(file_); })
        ->add_option("--out", file_, "The folder for the plots and tables")
        ->required();
    command("init", "Write a commented experiment file", "experiment.yaml", [this] {
      return init_command(file_.empty() ? "experiment.yaml" : file_);
    })->add_option("FILE", file_, "The file to write (default: experiment.yaml; - for standard output)");
  }

  CLI::App app_{"Measures and predicts the polarization behind a twisted-nematic plate.", "twistbench"};
  std::function<int()> action_;
  std::string file_;
  std::vector<std::string> compared_;
  std::string address_;
  std::string shutter_position_;
  double exposure_ms_ = 10;
  bool simulate_ = false;
  int threads_ = 0;
  int port_ = 0;
  std::optional<OpticalModel> model_;
  std::optional<int> grid_px_;
  SweepOptions sweep_;
  AnalyzeOptions analyze_;
  SolveOptions solve_;
};

int fail(const std::exception& error, int status) {
  show_status("");
  say(std::string("error: ") + error.what());
  return status;
}

}  // namespace
}  // namespace twistbench

// NOLINTNEXTLINE(bugprone-exception-escape): only a failure to report a failure can escape
int main(int argc, char** argv) {
  using namespace twistbench;
  exit_on_signals();
  try {
    return CommandLine().run(program_arguments(argc, argv));
  } catch (const Stopped& stop) {
    show_status("");
    say("Stopped by signal " + std::to_string(stop.signal()) + ": " + stop.what() + ".");
    return 128 + stop.signal();
  } catch (const InputError& error) {
    return fail(error, 2);
  } catch (const SetupError& error) {
    return fail(error, 2);
  } catch (const InstrumentError& error) {
    fail(error, 3);
    if (error.cause() == Cause::kNoAccess) say(std::string("To fix it: ") + kAdviceOnPermissions + ".");
    return 3;
  } catch (const std::exception& error) {
    return fail(error, 1);
  }
}
