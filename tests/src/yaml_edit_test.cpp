#include "src/experiment/yaml_edit.hpp"

#include "src/experiment/experiment.hpp"
#include "src/platform/installation.hpp"
#include "src/text/text.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {

TEST_CASE("a key is set in a file's text, and its comments and layout stay") {
  for (const auto& [before, after] : std::vector<std::pair<std::string, std::string>>{
           {"", "a:\n  b: [1, 2]\n"},
           {"# µm\nz: 1 # one", "# µm\nz: 1 # one\na:\n  b: [1, 2]\n"},
           {"a:\n    c: 3 # é\n\n# next\nz: 1\n", "a:\n    c: 3 # é\n    b: [1, 2]\n\n# next\nz: 1\n"},
           {"a:\n  c: |\n    two\n    lines\nz: 1\n", "a:\n  c: |\n    two\n    lines\n  b: [1, 2]\nz: 1\n"},
           {"a:\r\n  b: auto # found\r\n", "a:\n  b: [1, 2] # found\n"},
           {"a:\n  b:\n    - 7\n    - 8\n  c: 3\n", "a:\n  b: [1, 2]\n  c: 3\n"},
           {"a: {c: 'it''s}'} # x\n", "a: {c: 'it''s}', b: [1, 2]} # x\n"},
           {"a: {b: [7, # ]\n  8 ], c: 3}\n", "a: {b: [1, 2], c: 3}\n"},
           {"a: {}\n", "a: {b: [1, 2]}\n"},
           {"a: # later\nz: 1\n", "a: {b: [1, 2]} # later\nz: 1\n"},
           {"{\"a\": {\"b\": \"x\"}}\n", "{\"a\": {\"b\": [1, 2]}}\n"},
           {"z: &same {b: 7}\na: *same\n", "z:\n  b: 7\na:\n  b: [1, 2]\n"}}) {
    CHECK(with_key_set(before, "a.b", "[1, 2]") == after);
  }
}

TEST_CASE("the template keeps every comment when it gets an exposure and a centre") {
  const std::string before = text_of(data_folder() / "template.yaml");
  const std::string after =
      with_key_set(with_key_set(before, "bench.camera.exposure_ms", "7.5"), "images.center_px", "[130.5, 125]");
  for (const std::string_view line : split(before, '\n')) {
    if (line.find('#') != std::string_view::npos) CHECK_THAT(after, mentions(std::string(line.substr(line.find('#')))));
  }
  const Experiment experiment = parse_experiment(after, "e.yaml");
  CHECK(experiment.bench.camera.exposure_s == 0.0075);
  CHECK(experiment.images.geometry.center == PixelVector{130.5, 125});
}

}  // namespace twistbench::testing
