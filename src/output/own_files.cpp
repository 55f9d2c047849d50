#include "output/own_files.hpp"

#include <fstream>

#include "output/json.hpp"

namespace throng {
namespace {

constexpr std::string_view tiff_start = "II";
constexpr std::string_view sqlite_start = "SQLite format 3";
constexpr std::string_view package_date = "2000-01-01T00:00:00.000Z";

constexpr FileSignature result_signatures[] = {
    {"summary.json", "{\n  \"format\": ", "\n  \"seed\": "},
    {"scenario.toml", "format = ", "\nstop_at_share = "},
    {"report.html", "<!DOCTYPE html>", "<script type=\"text/plain\" id=\"file:summary.json\">"},
    {"playback.gz", {"\x1f\x8b\x08\0\0\0\0\0", 8}},
    {"agents.csv", "id,population,mode,status,exit,speed,start_time,exit_time,start_x,start_y,x,y"},
    {"casualties.csv", "id,population,mode,time,x,y,had_started"},
    {"curve.csv", ""},
    {"lines.csv", "time,line,to_left,to_right,flow,total"},
    {"areas.csv", "time,area,people,density,speed,level_of_service"},
    {"grid.csv", "time,population,moves,collisions,occupancy"},
    {"trajectories.txt", "# framerate: ", "\n# id frame x/m y/m"},
    {"trajectories.sqlite", sqlite_start, "CREATE INDEX frame_and_id ON trajectory_data"},
    {"people.gpkg", sqlite_start, package_date},
    {"streets.gpkg", sqlite_start, package_date},
    {"safety.tif", tiff_start, "distance to safety, m"},
    {"visits.tif", tiff_start, "steps for which a cell was taken"},
    {"density.tif", tiff_start, "peak density, people per m2"},
    {"jam.tif", tiff_start, "time in a jam, person-seconds per m2"},
    {"exit_time.tif", tiff_start, "the last exit time of those who started here, s"},
    {"runs.csv", "", "seed,people,evacuated,remaining,trapped,casualties,p50,p80,p95,p100,state_hash"},
    {"density.csv", "", "seed,peak_density,above_4_s,"},
    {"convergence.csv", "", "runs,mean,mean_low,mean_high\n"},
    {"trials.csv", "trial,", ",error,failure\n"},
    {"fit.csv", "trial,observation,density,observed,simulated,miss"},
    {"generations.csv", "generation,trials,least_error,median_error,sigma"}};

/// Returns the first and the last megabyte of a file, or nothing if it is no regular file.
std::optional<std::string> both_ends_of(const std::filesystem::path& path) {
  constexpr std::uintmax_t end_bytes = 1 << 20;
  std::error_code irregular;
  const std::uintmax_t size = std::filesystem::file_size(path, irregular);
  if (irregular) return std::nullopt;
  std::ifstream file(path, std::ios::binary);
  std::string bytes(std::min(size, 2 * end_bytes), '\0');
  const auto head = static_cast<std::streamsize>(std::min(size, end_bytes));
  const std::streamsize tail = std::ssize(bytes) - head;
  file.read(bytes.data(), head).seekg(-tail, std::ios::end).read(bytes.data() + head, tail);
  return file ? std::optional(bytes) : std::nullopt;
}

/// A run's curve and an ensemble's have one name, and different headers.
bool is_curve(std::string_view text) {
  const std::string_view header = text.substr(0, text.find('\n'));
  return header.starts_with("time,evacuated,remaining,trapped,casualties,") ||
         header.ends_with("time,mean,mean_low,mean_high,q05,q50,q95");
}

}  // namespace

bool FileSignature::matches(const std::filesystem::path& file) const {
  const std::optional<std::string> bytes = both_ends_of(file);
  if (bytes && name == std::string_view("curve.csv")) return is_curve(*bytes);
  return bytes && bytes->starts_with(start) && bytes->find(marker) != std::string::npos;
}

bool FileSignature::matches_unfinished(const std::filesystem::path& file) const {
  const std::optional<std::string> bytes = both_ends_of(file);
  if (!bytes || is_symlink(file)) return false;
  // A crash can leave a file that holds only zeros.
  if (bytes->find_first_not_of('\0') == std::string::npos) return true;
  return start.empty() ? matches(file) : bytes->starts_with(start) || start.starts_with(*bytes);
}

std::span<const FileSignature> result_files() { return result_signatures; }

EarlierResults::EarlierResults(std::filesystem::path folder) : folder_(std::move(folder)) {
  std::error_code ignored;
  if (!is_regular_file(folder_ / "summary.json", ignored)) return;
  const Json summary = Json::parse(std::ifstream(folder_ / "summary.json"), nullptr, false);
  has_summary_ = summary.contains("format") && summary.contains("version") && summary.contains("seed") &&
                 (summary.contains("state_hash") || summary.contains("command"));
  if (!has_summary_ || !summary.contains("run") || !summary["run"].contains("files")) return;
  listed_.emplace();
  for (const auto& [name, entry] : summary["run"]["files"].items()) {
    if (entry.contains("bytes") && entry["bytes"].is_number() && entry.contains("crc32") &&
        entry["crc32"].is_number())
      (*listed_)[name] = {folder_ / name, entry["bytes"], entry["crc32"]};
  }
}

bool EarlierResults::include(const FileSignature& file) const {
  const std::filesystem::path path = folder_ / file.name;
  const std::string_view name = file.name;
  std::error_code ignored;
  if (!is_regular_file(symlink_status(path, ignored))) return false;
  if (name == "summary.json") return has_summary_;
  // The report has no checksum, because 'throng report' writes it anew.
  if (listed_ && name != "report.html")
    return listed_->contains(file.name) && listed_->at(file.name) == fingerprint_of(path);
  // Users copy the scenario out of results to edit it, so one that stands alone is theirs.
  const auto is_other_result = [&](const FileSignature& other) {
    return other.name != name && other.matches(folder_ / other.name);
  };
  if (name == "scenario.toml" && std::ranges::none_of(result_signatures, is_other_result)) return false;
  return file.matches(path);
}

bool is_taken(const std::filesystem::path& path) {
  std::error_code ignored;
  return exists(symlink_status(path, ignored));
}

std::filesystem::path unused_path(const std::filesystem::path& path) {
  std::filesystem::path free = path;
  for (int number = 2; is_taken(free); ++number) free = fmt::format("{}-{}", path.string(), number);
  return free;
}

void expect_no_input_among(const std::vector<std::filesystem::path>& outputs,
                           const std::vector<std::string>& inputs) {
  std::error_code ignored;
  std::optional<std::vector<std::string>> read;
  for (const std::filesystem::path& output : outputs) {
    if (!exists(output, ignored)) continue;
    if (!read) read = with_sidecars(inputs);
    for (const std::string& input : *read) {
      if (!equivalent(output, input, ignored)) continue;
      throw InputError(fmt::format(
          "writing '{}' would replace this very file, which is an input: '{}'. Name another folder with -o.",
          output.string(), input));
    }
  }
}

void refuse_to_replace(const std::filesystem::path& file) {
  throw InputError(fmt::format(
      "'{}' is in the way. Throng did not write it, or it has been changed since, so not even --force "
      "replaces it. Move or delete it, or name another folder with -o.",
      file.string()));
}

std::vector<std::string> files_read_by(const ScenarioSpec& scenario) {
  std::vector<std::string> files = input_files(scenario);
  files.push_back(scenario.origin.file);
  return files;
}

}  // namespace throng
