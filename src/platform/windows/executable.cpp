#include "drivers/platform/windows/win32.hpp"
#include "src/platform/installation.hpp"

namespace twistbench {

fs::path running_executable() {
  constexpr DWORD kLongestPath = 32768;
  std::wstring name(kLongestPath, L'\0');
  name.resize(::GetModuleFileNameW(nullptr, name.data(), kLongestPath));
  return name;
}

}  // namespace twistbench
