#include <cstdint>
#include <cstdlib>

#include "support/parser_targets.hpp"

// FUZZ_TARGET names the parser.
// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* name = std::getenv("FUZZ_TARGET");
  twistbench::testing::parser_accepts(name != nullptr ? name : "", std::string(data, data + size));
  return 0;
}
