#include "output/report/report.hpp"

#include <cpl_string.h>

#include "io/text.hpp"
#include "output/bundled.hpp"
#include "output/own_files.hpp"
#include "output/report/playback_file.hpp"

namespace throng {
namespace {

/// Returns the path of a result file, or an empty path if there is no such file.
using FileFinder = std::function<std::filesystem::path(const std::string&)>;

constexpr std::size_t most_curve_rows = 1500;
constexpr std::size_t most_packed_table = 4 << 20;

std::string contents_of(const std::filesystem::path& path) {
  std::string bytes;
  read_in_chunks(path, 1, [&](std::string_view chunk) { bytes += chunk; });
  return bytes;
}

/// Keeps the header, evenly spaced rows, and the last row. Only the header can have a line break within
/// quotes.
std::string downsampled_curve(const std::string& table) {
  std::size_t at = table.rfind("\n0,") + 1;
  const std::size_t stride = std::ranges::count(table, '\n') / most_curve_rows + 1;
  std::string kept = table.substr(0, at);
  for (std::size_t row = 0; at < table.size(); ++row) {
    const std::size_t end = std::min(table.find('\n', at), table.size() - 1) + 1;
    if (row % stride == 0 || end == table.size()) kept.append(table, at, end - at);
    at = end;
  }
  return kept;
}

/// Embeds a file as base64, so that nothing in a user's input can be interpreted as markup.
std::string embedded(std::string_view name, std::string_view packed) {
  const std::unique_ptr<char, decltype(&VSIFree)> text(
      CPLBase64Encode(static_cast<int>(packed.size()), reinterpret_cast<const GByte*>(packed.data())),
      VSIFree);
  return fmt::format("<script type=\"text/plain\" id=\"file:{}\">{}</script>\n", name, text.get());
}

/// Embeds the result files. The summary loses its `run`, so that the report does not depend on the hardware.
std::string embedded_results(Json summary, const FileFinder& find) {
  summary.erase("run");
  std::string text;
  for (const std::string name : {"scenario.toml", "curve.csv", "lines.csv", "areas.csv", "grid.csv",
                                 "runs.csv", "convergence.csv", "trials.csv", "fit.csv"}) {
    if (find(name).empty()) continue;
    const std::string table = contents_of(find(name));
    const std::string packed =
        gzip(name == "curve.csv" && !summary.contains("kind") ? downsampled_curve(table) : table);
    if (packed.size() > most_packed_table) summary["left_out"].push_back(name);
    if (packed.size() <= most_packed_table) text += embedded(name, packed);
  }
  if (!find("playback.gz").empty()) text += embedded("playback", contents_of(find("playback.gz")));
  return text + embedded("summary.json", gzip(json_text(summary)));
}

/// Inlines the scripts and the style sheet in place of the tags that name them in index.html.
std::string compose_report(const Json& summary, const FileFinder& find) {
  std::string page(std::ranges::find(page_files(), "index.html", &BundledFile::name)->contents);
  const auto replace = [&](const std::string& tag, const std::string& text) {
    if (const std::size_t at = page.find(tag); at != std::string::npos) page.replace(at, tag.size(), text);
  };
  for (const auto& [name, contents] : page_files()) {
    replace(fmt::format("<script src=\"{}\"></script>", name),
            fmt::format("<script>\n{}</script>", contents));
    replace(fmt::format(R"(<link rel="stylesheet" href="{}">)", name),
            fmt::format("<style>\n{}</style>", contents));
  }
  replace("<!-- results -->", embedded_results(summary, find));
  return page;
}

}  // namespace

std::string shell_quoted(const std::string& text) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("+,-./=_").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return text;
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? "'\\''" : std::string(1, letter);
  return word + "'";
}

std::string command_to_repeat(const char* command, const ScenarioSource& source) {
  const std::string name = std::filesystem::path(source.file).filename();
  std::string text =
      fmt::format("throng {} {}", command, shell_quoted(name.starts_with('-') ? "./" + name : name));
  for (const std::string& assignment : source.overrides) text += " --set " + shell_quoted(assignment);
  return text;
}

void commit_results(OutputFolder& folder, const std::string& summary_text, bool with_report) {
  Json summary = Json::parse(summary_text);
  for (const std::string& warning : folder.set_aside_other_files()) summary["warnings"].push_back(warning);
  for (const std::string& name : folder.added_names()) {
    const Fingerprint written = fingerprint_of(folder.partial_path(name));
    summary["run"]["files"][name] = {{"bytes", written.bytes}, {"crc32", written.checksum}};
  }
  if (with_report) {
    const std::string page =
        compose_report(summary, [&](const std::string& name) { return folder.partial_path(name); });
    folder.add("report.html").write(page);
  }
  folder.add("summary.json").write(json_text(summary));
  folder.commit();
}

void regenerate_report(const std::filesystem::path& folder) {
  const FileFinder find = [&](const std::string& name) {
    return std::filesystem::is_regular_file(folder / name) ? folder / name : std::filesystem::path();
  };
  const Origin origin{folder.string()};
  if (find("summary.json").empty())
    origin.fail("there are no finished results here. Name the folder of a run or a study.");
  const Json summary = Json::parse(read_text(find("summary.json"), origin), nullptr, false);
  if (!summary.is_object() || !summary.contains("version") || !summary.contains("format"))
    origin.fail("summary.json is damaged, or is not Throng's. Restore it, or run again.");
  if (summary["format"] != 1)
    origin.fail("these results are of a newer format than this Throng reads. Upgrade Throng.");
  expect_writable(folder);
  FolderLock lock;
  lock.take(folder);
  const std::filesystem::path page = folder / "report.html";
  const FileSignature& signature =
      *std::ranges::find(result_files(), std::string_view("report.html"), &FileSignature::name);
  if (is_taken(page) && !EarlierResults(folder).include(signature)) refuse_to_replace(page);
  write_file(page, compose_report(summary, find));
}

}  // namespace throng
