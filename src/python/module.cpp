// twistbench._core: what the Python package needs of the program. twistbench/_core.pyi lists it.
#include <fmt/format.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <future>

#include "analysis/nematic/direct_solver.hpp"
#include "analysis/nematic/genetic_solver.hpp"
#include "analysis/parallel.hpp"
#include "drivers/errors.hpp"
#include "src/experiment/materials.hpp"
#include "src/findings/wording.hpp"
#include "src/platform/console.hpp"
#include "src/platform/installation.hpp"
#include "src/python/array_frames.hpp"
#include "src/text/text.hpp"
#include "src/workflow/analyze.hpp"
#include "src/workflow/predict.hpp"

namespace twistbench {
namespace {

namespace py = pybind11;
using Numbers = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Warnings = std::vector<std::string>;
// A file's path, and its text if that is not to be read from it.
using ExperimentSource = std::pair<std::string, std::optional<std::string>>;

// Computes on another thread and without the interpreter's lock, while this one looks out for Ctrl-C.
void compute(const std::function<void()>& work) {
  std::atomic<bool> is_cancelled = false;
  std::future<void> done = std::async(std::launch::async, [&] {
    const Cancellation cancellation(&is_cancelled);
    work();
  });
  const auto ends_soon = [&] {
    const py::gil_scoped_release unlocked;
    return done.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
  };
  while (!ends_soon()) {
    if (!is_cancelled && PyErr_CheckSignals() != 0) is_cancelled = true;
  }
  if (is_cancelled) throw py::error_already_set();
  done.get();
}

Warnings worded(const std::vector<Finding>& findings) {
  Warnings words;
  for (const Finding& finding : findings) words.push_back(printable(word(finding)));
  return words;
}

Experiment experiment_from(const ExperimentSource& source) {
  return source.second ? parse_experiment(*source.second, source.first) : load_experiment(source.first);
}

void override_analysis(const std::string& keys, Experiment& experiment) {
  YamlNode& section = experiment.tree.ensure("analysis");
  const YamlNode given = parse_yaml("analysis: " + keys, "the arguments");
  if (given.children.front().children.empty()) return;
  for (const YamlNode& key : given.children.front().children) section.ensure(key.key) = key;
  experiment.analysis = read_analysis(section);
}

ArrayView view_of(const py::array& array) {
  const std::size_t kind = std::string_view("uif").find(array.dtype().kind());
  const SampleType type{static_cast<SampleType::Kind>(kind % 3), static_cast<int>(8 * array.itemsize()),
                        !array.dtype().attr("isnative").cast<bool>()};
  if (kind == std::string_view::npos || !type.supported() || array.ndim() < 2 || array.ndim() > 3)
    throw InputError(
        "a frame must be an array of integers or real numbers, of shape (rows, columns) or (repeats, rows, columns)");
  const py::ssize_t last = array.ndim() - 1;
  return {static_cast<const char*>(array.data()),
          type,
          {last == 2 ? array.shape(0) : 1, array.shape(last - 1), array.shape(last)},
          {array.strides(0), array.strides(last - 1), array.strides(last)}};
}

py::tuple solve_cases(const Numbers& twists_deg, const Numbers& vrms, const Numbers& pretilts_deg,
                      const std::string& name, int layers, bool genetic) {
  const Material material = load_material(find_material_file(name, {}));
  if (layers < 1 || layers > kMaxLayers)
    throw InputError(fmt::format("layers: expected a whole number from 1 to {}, found {}", kMaxLayers, layers));
  const py::ssize_t count = twists_deg.size();
  const py::ssize_t depths = layers + 1;
  Numbers tilts({count, depths});
  Numbers phis({count, depths});
  const std::array inputs{twists_deg.data(), vrms.data(), pretilts_deg.data()};
  const std::array outputs{tilts.mutable_data(), phis.mutable_data()};
  std::mutex mutex;
  std::set<Finding> findings;
  compute([&] {
    parallel_for(count, [&](std::size_t i) {
      const DirectorCase cell{radians(inputs[0][i]), {inputs[1][i]}, radians(inputs[2][i])};
      const Director director =
          genetic ? genetic_solution(material, cell, layers).director : direct_solution(material, cell, layers);
      std::ranges::transform(director.profile.tilt, outputs[0] + i * depths, degrees);
      std::ranges::transform(director.profile.phi, outputs[1] + i * depths, degrees);
      if (!director.finding) return;
      const std::scoped_lock lock(mutex);
      findings.insert(*director.finding);
    });
  });
  return py::make_tuple(tilts, phis, worded({findings.begin(), findings.end()}));
}

std::pair<std::string, Warnings> predict_table(const ExperimentSource& source) {
  std::string table;
  std::vector<Finding> findings;
  compute([&] {
    const Experiment experiment = experiment_from(source);
    findings = experiment.findings;
    table =
        experiment.locating_errors([&] { return predicted_table(experiment, std::nullopt, std::nullopt, findings); });
  });
  return {table, worded(findings)};
}

void analyze_stored(const std::string& input, const std::optional<ExperimentSource>& source, const std::string& keys,
                    const std::string& out) {
  compute([&] {
    if (!fs::exists(input)) throw InputError(input + ": there is no such run, folder or file");
    Experiment experiment = source ? experiment_from(*source) : experiment_beside(input);
    override_analysis(keys, experiment);
    require_harmless_output(input, out);
    analyze_path(input, experiment, out);
  });
}

void analyze_arrays(const std::vector<std::tuple<std::optional<double>, std::string, std::string, py::array>>& arrays,
                    const std::optional<py::array>& dark, const std::optional<ExperimentSource>& source,
                    const std::string& keys, const std::string& out) {
  std::vector<NamedFrame> frames;
  frames.reserve(arrays.size());
  for (const auto& [vpp, input, state, array] : arrays) frames.push_back({vpp, input, state, view_of(array)});
  const std::optional<ArrayView> dark_view = dark ? std::optional(view_of(*dark)) : std::nullopt;
  compute([&] {
    Experiment experiment = source ? experiment_from(*source) : Experiment();
    override_analysis(keys, experiment);
    analyze_source(ArrayFrames(frames, dark_view, experiment.import_options()), experiment, out);
  });
}

py::array_t<float> read_maps(const std::string& path) {
  const auto file = ImageFile::open(path);
  py::array_t<float> maps;
  RawImage page;
  for (py::ssize_t i = 0; i < file->pages(); ++i) {
    file->read(static_cast<int>(i), page);
    const auto* image = std::get_if<Image<float>>(&page);
    if (image != nullptr && i == 0) maps = py::array_t<float>({file->pages(), image->height, image->width});
    if (image == nullptr || std::ssize(image->pixels) * file->pages() != maps.size())
      throw InputError(path + ": it holds no Stokes maps");
    std::ranges::copy(image->pixels, maps.mutable_data(i));
  }
  return maps;
}

}  // namespace
}  // namespace twistbench

// NOLINTNEXTLINE: the macro's own names and casts
PYBIND11_MODULE(_core, module) {
  using namespace twistbench;
  // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11's signature
  py::register_local_exception_translator([](std::exception_ptr failure) {
    try {
      std::rethrow_exception(std::move(failure));
    } catch (const InputError& error) {
      PyErr_SetString(PyExc_ValueError, printable(error.what()).c_str());
    } catch (const SetupError& error) {
      PyErr_SetString(PyExc_ValueError, printable(error.what()).c_str());
    } catch (const std::system_error& error) {
      PyErr_SetString(PyExc_OSError, printable(error.what()).c_str());
    }
  });
  module.def("attach", [](const std::string& program) {
    set_program_path(program);
    silence_console();
    set_thread_count(0);
  });
  module.def("version", program_version);
  module.def("solve", solve_cases);
  module.def("predict", predict_table);
  module.def("analyze_stored", analyze_stored);
  module.def("analyze_arrays", analyze_arrays);
  module.def("read_maps", read_maps);
}
