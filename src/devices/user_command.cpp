#include "src/devices/user_command.hpp"

#include <algorithm>
#include <cstdlib>
#include <regex>

#include "src/platform/files.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

std::string last_part(const std::string& path) { return path.substr(path.find_last_of("/\\") + 1); }

bool is_script_name(const std::string& word) {
  const std::string extension = fold(fs::path(last_part(word)).extension().string());
  return std::ranges::count(split(".py .pyw .sh .pl .rb .js .jl .m .bat .cmd .ps1", ' '), extension) > 0;
}

bool is_interpreter(const std::string& word) {
  static const std::regex name(R"((env|py|pythonw?[\d.]*|(ba|da|z)?sh|perl|ruby|node|julia)(\.exe)?)");
  constexpr std::size_t kLongestName = 40;
  return std::regex_match(fold(last_part(word)).substr(0, kLongestName), name);
}

// In either system's spelling.
bool is_absolute_path(const std::string& word) {
  const bool has_drive = word.size() > 2 && word[1] == ':' && (word[2] == '/' || word[2] == '\\');
  return has_drive || word.starts_with('/') || word.starts_with("\\\\");
}

// A word that names no file stays as it is.
std::string real_path(const std::string& word) {
  std::error_code error;
  const fs::path path = fs::canonical(fs::absolute(word, error), error);
  return error ? word : path.string();
}

std::string found_on_path(const std::string& program) {
  const char* folders = std::getenv("PATH");
  if (folders == nullptr || last_part(program) != program) return program;
  for (const std::string_view folder : split(folders, fs::path::preferred_separator == '/' ? ':' : ';')) {
    for (const char* ending : {"", ".exe"}) {
      std::error_code error;
      if (const fs::path path = fs::path(folder) / (program + ending); fs::is_regular_file(path, error))
        return path.string();
    }
  }
  return program;
}

}  // namespace

std::vector<std::string> command_identity(const std::vector<std::string>& command) {
  auto first = std::ranges::find_if(command, is_script_name);
  if (first == command.end()) {
    first = std::ranges::find_if(
        command, [](const std::string& word) { return !is_interpreter(word) && !word.starts_with('-'); });
  }
  std::vector<std::string> words(first != command.end() ? first : command.begin(), command.end());
  if (!words.empty() && first == command.begin()) words.front() = found_on_path(words.front());
  std::ranges::transform(words, words.begin(), real_path);
  return words;
}

std::string portable_word(std::string word, bool is_program) {
  if (word.starts_with('-') || !(is_program || is_script_name(word) || is_absolute_path(word))) return word;
  word = last_part(word);
  return word.ends_with(".exe") ? word.substr(0, word.rfind('.')) : word;
}

}  // namespace twistbench
