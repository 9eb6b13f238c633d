#include "drivers/platform/system.hpp"

#include <array>
#include <filesystem>

#include "drivers/platform/usbtmc.hpp"
#include "drivers/platform/windows/win32.hpp"

namespace twistbench {
namespace {

// Takes a letter, a ? or a [set] off the front of the pattern, and says whether it stands for this letter.
bool take_match(std::wstring_view& pattern, wchar_t letter) {
  const std::size_t end = pattern[0] == '[' ? pattern.find(']', 2) : std::wstring_view::npos;
  if (end == std::wstring_view::npos) {
    const std::size_t length = pattern[0] == '\\' && pattern.size() > 1 ? 2 : 1;
    const bool matches = pattern[0] == '?' || pattern[length - 1] == letter;
    pattern.remove_prefix(length);
    return matches;
  }
  const bool is_inverted = pattern[1] == '!' || pattern[1] == '^';
  bool is_in_set = false;
  for (std::size_t i = is_inverted ? 2 : 1; i < end; ++i) {
    const wchar_t first = pattern[i];
    if (i + 2 < end && pattern[i + 1] == '-') i += 2;
    is_in_set = is_in_set || (first <= letter && letter <= pattern[i]);
  }
  pattern.remove_prefix(end + 1);
  return is_in_set != is_inverted;
}

std::wstring in_lower_case(const std::string& text) {
  std::wstring letters = win32::wide(text);
  ::CharLowerBuffW(letters.data(), letters.size());
  return letters;
}

}  // namespace

void keep_from_children(NativeHandle handle) { ::SetHandleInformation(win32::handle(handle), HANDLE_FLAG_INHERIT, 0); }

// Windows opens a port for one program at a time, and denies it to the next.
bool claim_serial_port(SerialHandle /*port*/) { return true; }

Cause cause_of_unopened_port(int error) {
  if (error == ERROR_ACCESS_DENIED || error == ERROR_SHARING_VIOLATION) return Cause::kInUse;
  return error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND ? Cause::kNotPluggedIn : Cause::kUnknown;
}

void discard_serial_input(SerialHandle port) { ::PurgeComm(port, PURGE_RXCLEAR); }

// Never from the working folder, which may hold anyone's files. PATH counts, since Keysight's VISA finds its own DLLs
// there.
void* library_function(const std::string& library, const char* name) {
  // Any folder that is named here takes the working folder's place in the search.
  std::array<wchar_t, MAX_PATH> system_folder{};
  ::GetSystemDirectoryW(system_folder.data(), MAX_PATH);
  ::SetDllDirectoryW(system_folder.data());
  const std::filesystem::path path(win32::wide(library));
  HMODULE loaded = path.has_parent_path() ? ::LoadLibraryExW(std::filesystem::absolute(path).c_str(), nullptr,
                                                             LOAD_WITH_ALTERED_SEARCH_PATH)
                                          : ::LoadLibraryW(path.c_str());
  return loaded != nullptr ? reinterpret_cast<void*>(::GetProcAddress(loaded, name)) : nullptr;
}

std::string library_error() { return win32::last_error().message(); }

// Windows' own matching knows no [sets]. After a mismatch, the last * takes one more letter.
bool matches_pattern(const std::string& pattern, const std::string& text) {
  const std::wstring whole = in_lower_case(pattern);
  const std::wstring letters = in_lower_case(text);
  std::wstring_view rest = whole;
  std::wstring_view after_star;
  std::size_t star_end = std::wstring::npos;
  for (std::size_t at = 0; at < letters.size();) {
    if (rest.starts_with('*')) {
      after_star = rest = rest.substr(1);
      star_end = at;
    } else if (!rest.empty() && take_match(rest, letters[at])) {
      ++at;
    } else if (star_end != std::wstring::npos) {
      rest = after_star;
      at = ++star_end;
    } else {
      return false;
    }
  }
  return rest.find_first_not_of('*') == std::wstring_view::npos;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is Linux's
std::shared_ptr<Transport> make_usbtmc_transport(std::string /*path*/, DeviceControl /*control*/) {
  throw SetupError(
      "a usbtmc:// address needs Linux; on Windows, install a VISA library and use visa://USB0::...::INSTR");
}

}  // namespace twistbench
