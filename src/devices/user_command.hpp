#pragma once

#include <string>
#include <vector>

// A user's own program with its arguments, such as a bridge's. One command has many spellings.
namespace twistbench {

// The same for all spellings of a command on this computer: the file that is run, without what runs it, and its
// arguments.
std::vector<std::string> command_identity(const std::vector<std::string>& command);

// One word of a command as it holds on any computer. A program, a script or an absolute path loses its folder, and
// Windows' .exe. Any other word, such as 1/100, stays whole.
std::string portable_word(std::string word, bool is_program);

}  // namespace twistbench
