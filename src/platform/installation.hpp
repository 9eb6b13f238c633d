#pragma once

#include <string>
#include <string_view>

#include "src/platform/files.hpp"

// The program finds its parts from where it stands, so it runs from a build folder or from any prefix.
namespace twistbench {

std::string_view program_version();
fs::path program_path();
// The command-line program, which is beside this one or is this one.
fs::path twistbench_program();
// The file that this process was started from.
fs::path running_executable();
// For a host, such as Python, that is not the program itself. Call it before anything else here.
void set_program_path(fs::path path);

// The folder with materials/, dialects/ and the example experiments.
fs::path data_folder();

// A function of a module that is loaded on first use, since OpenCV's codecs and video back ends take longer to load
// than most commands take to run.
void* module_function(const std::string& module, const char* name);
// Some are built only where their library is installed.
bool has_module(const std::string& module);

}  // namespace twistbench
