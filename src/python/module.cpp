// twistbench._core: what the Python package needs of the program. twistbench/_core.pyi lists it.
// Arrays come as buffers, so that nothing here depends on NumPy's binary layout, which changed with its version 2.
#include <fmt/format.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <bit>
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

// The format is that of Python's struct module: perhaps a byte order, and then a letter for the type.
ArrayView view_of(const py::buffer_info& array) {
  static_assert(std::endian::native == std::endian::little);
  constexpr std::array<std::string_view, 3> kLettersOfKinds{"BHILQ", "bhilq", "efdg"};
  const auto* const letters = std::ranges::find_if(
      kLettersOfKinds, [&](std::string_view all) { return all.find(array.format.back()) != std::string_view::npos; });
  const SampleType type{static_cast<SampleType::Kind>((letters - kLettersOfKinds.begin()) % 3),
                        static_cast<int>(8 * array.itemsize), array.format.starts_with('>')};
  if (letters == kLettersOfKinds.end() || array.format.size() > 2 || !type.supported() || array.ndim < 2 ||
      array.ndim > 3)
    throw InputError(
        "a frame must be an array of integers or real numbers, of shape (rows, columns) or (repeats, rows, columns)");
  const py::ssize_t last = array.ndim - 1;
  return {static_cast<const char*>(array.ptr),
          type,
          {last == 2 ? array.shape[0] : 1, array.shape[last - 1], array.shape[last]},
          {array.strides[0], array.strides[last - 1], array.strides[last]}};
}

// `cases` has a row of twist, voltage and pretilt for each. `angles` takes the tilt and φ, as (2, cases, depths). Both
// are contiguous doubles.
Warnings solve_cases(const py::buffer& cases, const ExperimentSource& source, int layers, bool genetic,
                     const py::buffer& angles) {
  const Material material =
      source.second ? read_material(*parse_yaml("material: " + *source.second, source.first).find("material"))
                    : load_material(find_material_file(source.first, {}));
  const py::buffer_info given = cases.request();
  const py::buffer_info result = angles.request(true);
  const py::ssize_t count = given.size / 3;
  const py::ssize_t depths = layers + 1;
  if (result.size != 2 * count * depths) throw std::logic_error("the array for the angles has the wrong size");
  const auto* inputs = static_cast<const double*>(given.ptr);
  auto* outputs = static_cast<double*>(result.ptr);
  std::mutex mutex;
  std::set<Finding> findings;
  compute([&] {
    parallel_for(count, [&](std::size_t i) {
      const DirectorCase cell{radians(inputs[3 * i]), {inputs[3 * i + 1]}, radians(inputs[3 * i + 2])};
      const Director director =
          genetic ? genetic_solution(material, cell, layers).director : direct_solution(material, cell, layers);
      std::ranges::transform(director.profile.tilt, outputs + i * depths, degrees);
      std::ranges::transform(director.profile.phi, outputs + (count + i) * depths, degrees);
      if (!director.finding) return;
      const std::scoped_lock lock(mutex);
      findings.insert(*director.finding);
    });
  });
  return worded({findings.begin(), findings.end()});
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

void analyze_arrays(const std::vector<std::tuple<std::optional<double>, std::string, std::string, py::buffer>>& arrays,
                    const std::optional<py::buffer>& dark, const std::optional<ExperimentSource>& source,
                    const std::string& keys, const std::string& out) {
  std::vector<NamedFrame> frames;
  frames.reserve(arrays.size());
  for (const auto& [vpp, input, state, array] : arrays) frames.push_back({vpp, input, state, view_of(array.request())});
  const std::optional<ArrayView> dark_view = dark ? std::optional(view_of(dark->request())) : std::nullopt;
  compute([&] {
    Experiment experiment = source ? experiment_from(*source) : Experiment();
    override_analysis(keys, experiment);
    analyze_source(ArrayFrames(frames, dark_view, experiment.import_options()), experiment, out);
  });
}

// The floats of all pages, and the rows and columns of each.
std::tuple<py::bytearray, int, int> read_maps(const std::string& path) {
  const auto file = ImageFile::open(path);
  std::string bytes;
  RawImage page;
  ImageSize size;
  for (int i = 0; i < file->pages(); ++i) {
    file->read(i, page);
    if (i == 0) size = size_of(page);
    const auto* image = std::get_if<Image<float>>(&page);
    if (image == nullptr || size_of(page) != size) throw InputError(path + ": it holds no Stokes maps");
    bytes.append(reinterpret_cast<const char*>(image->pixels.data()), sizeof(float) * image->pixels.size());
  }
  return {py::bytearray(bytes), size.height, size.width};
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
  module.attr("MAX_LAYERS") = kMaxLayers;
  module.def("version", program_version);
  module.def("solve", solve_cases);
  module.def("predict", predict_table);
  module.def("analyze_stored", analyze_stored);
  module.def("analyze_arrays", analyze_arrays);
  module.def("read_maps", read_maps);
}
