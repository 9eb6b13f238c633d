#include "drivers/platform/windows/win32.hpp"

#include <fmt/core.h>

#include <random>

namespace twistbench::win32 {

std::wstring wide(std::string_view text) {
  std::wstring result(text.size(), L'\0');
  result.resize(::MultiByteToWideChar(CP_UTF8, 0, text.data(), text.size(), result.data(), result.size()));
  return result;
}

std::string narrow(std::wstring_view text) {
  std::string result(3 * text.size(), '\0');
  result.resize(
      ::WideCharToMultiByte(CP_UTF8, 0, text.data(), text.size(), result.data(), result.size(), nullptr, nullptr));
  return result;
}

// Backslashes stand for themselves, except before a quote, where they count in pairs.
std::wstring command_line(const std::vector<std::string>& arguments) {
  std::string line;
  for (const std::string& argument : arguments) {
    if (!line.empty()) line += ' ';
    if (!argument.empty() && argument.find_first_of(" \t\n\"*?&|<>^") == std::string::npos) {
      line += argument;
      continue;
    }
    line += '"';
    std::size_t backslashes = 0;
    for (const char letter : argument) {
      if (letter == '"') line.append(backslashes + 1, '\\');
      backslashes = letter == '\\' ? backslashes + 1 : 0;
      line += letter;
    }
    line.append(backslashes, '\\') += '"';
  }
  return wide(line);
}

std::wstring fresh_name() {
  std::random_device source;
  return wide(fmt::format("twistbench-{:08x}{:08x}", source(), source()));
}

HANDLE open_for_child(const std::wstring& name, DWORD access, DWORD creation, DWORD flags) {
  SECURITY_ATTRIBUTES inherited{sizeof inherited, nullptr, TRUE};
  return ::CreateFileW(name.c_str(), access, kShareAll, &inherited, creation, flags, nullptr);
}

}  // namespace twistbench::win32
