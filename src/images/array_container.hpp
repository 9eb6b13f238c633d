#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "src/images/samples.hpp"

// The interface of the modules that read files of named arrays. Each has one library behind it, and loads on first use.
namespace twistbench {

struct ArrayInfo {
  std::string name;
  std::vector<std::size_t> shape{};  // as the language that wrote it shows it
  SampleType type{};
  bool column_major = false;
  bool bottom_up = false;  // its first row is the lowest
};

struct StoredArray {
  ArrayInfo info;
  std::string bytes;
};

// A sound file that cannot be read. The message says why, and what to do.
class UnreadableArray : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Any other std::runtime_error means damage. The libraries are not made for threads, so only one container is open at a
// time.
class ArrayContainer {
 public:
  virtual ~ArrayContainer() = default;
  // Those of real numbers. It reads none of their values.
  virtual std::vector<ArrayInfo> list() = 0;
  // The first `size` bytes of one, or fewer if it has no more.
  virtual std::string read(const std::string& name, std::size_t size) = 0;
};

}  // namespace twistbench

extern "C" void twistbench_open_container(const char* path, std::unique_ptr<twistbench::ArrayContainer>& container);
