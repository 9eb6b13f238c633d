#include <set>

#include "analysis/errors.hpp"
#include "src/cli/commands.hpp"
#include "src/platform/console.hpp"
#include "src/report/comparison_page.hpp"
#include "src/runs/run_folder.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// Each folder's own name, with as many of its parents as tell it from the others.
std::vector<std::string> telling_names(const std::vector<fs::path>& folders) {
  std::vector<fs::path> rests;
  for (const fs::path& folder : folders) {
    const fs::path whole = fs::canonical(fs::absolute(folder));
    if (std::ranges::count(rests, whole) > 0) throw InputError(folder.string() + ": it is given twice");
    rests.push_back(whole);
  }
  for (fs::path& rest : rests) {
    if (rest.filename() == "results" && is_run_folder(rest.parent_path())) rest = rest.parent_path();
  }
  std::vector<std::string> names(folders.size());
  do {
    for (std::size_t i = 0; i < names.size(); ++i) {
      names[i] = rests[i].filename().string() + (names[i].empty() ? "" : "/") + names[i];
      rests[i] = rests[i].parent_path();
    }
  } while (std::set(names.begin(), names.end()).size() < names.size() &&
           std::ranges::any_of(rests, &fs::path::has_relative_path));
  return names;
}

}  // namespace

int compare_command(const std::vector<std::string>& given, const std::string& out) {
  std::vector<fs::path> folders;
  for (const std::string& folder : given) {
    if (!fs::is_directory(folder)) throw InputError(folder + ": there is no such folder of results");
    folders.push_back(results_folder_of(folder));
  }
  if (fs::exists(out) && !fs::is_directory(out)) throw InputError(out + ": --out must be a folder");
  if (fs::exists(results_folder_of(out) / "summary.json") || fs::exists(fs::path(out) / "slices.csv"))
    throw InputError("--out " + out + " holds the results of an analysis; choose another folder");
  const std::vector<std::string> names = telling_names(folders);
  std::vector<StoredResults> results;
  results.reserve(folders.size());
  for (std::size_t i = 0; i < folders.size(); ++i) results.push_back(read_results(folders[i], names[i]));

  ResultsFolder folder(out);
  const TextRows table = write_comparison(results, folder);
  for (const std::string& remark : folder.publish({})) say(remark);
  print_data(printable(aligned(table) + "Report: " + (folder.path() / "report.html").string() + "\n"));
  return 0;
}

}  // namespace twistbench
