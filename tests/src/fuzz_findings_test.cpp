#include "support/catch.hpp"
#include "support/parser_targets.hpp"
#include "support/support.hpp"

namespace twistbench::testing {

TEST_CASE("the fuzzers' seeds are accepted, and what the fuzzers found no longer breaks anything") {
  int replayed = 0;
  for (const fs::path& file : fs::recursive_directory_iterator(test_data("fuzz"))) {
    if (fs::is_directory(file)) continue;
    CAPTURE(file);
    bool accepted = false;
    REQUIRE_NOTHROW(accepted = parser_accepts(file.parent_path().filename().string(), text_of(file)));
    if (file.filename().string().starts_with("seed")) CHECK(accepted);
    ++replayed;
  }
  CHECK(replayed >= 7);
}

}  // namespace twistbench::testing
