// Feeds any bytes to one of the parsers of users' files. It may accept them or throw InputError, and nothing
// else.
#pragma once
#include <fstream>

#include "import/layer_stack.hpp"
#include "import/layout.hpp"
#include "import/tracks.hpp"
#include "io/table.hpp"
#include "io/text.hpp"
#include "output/checkpoint/checkpoint.hpp"

namespace throng::test {

inline void read_as_table(const std::string& bytes, const std::filesystem::path& scratch) {
  std::ofstream(scratch, std::ios::binary) << bytes;
  const std::string text = read_text(scratch, {"fuzz"});
  Table table(text, "fuzz", east_names());
  const int x = table.column(east_names());
  while (table.next()) std::ignore = std::pair(table.number(x), parse_width(table.text(0)));
  std::ignore = Table(text, "fuzz", east_names()).rest_as_csv();
}

inline void read_as_tracks(const std::string& bytes, const std::filesystem::path& scratch) {
  std::ofstream(scratch, std::ios::binary) << bytes;
  Geometry file;
  file.file = scratch;
  const Tracks tracks = read_tracks(file, std::nullopt, {"fuzz"});
  for (const Track& track : tracks.people) std::ignore = speed_at(track.samples, 0, tracks.framerate);
}

/// A scenario that is accepted must survive a round trip through `write_scenario`.
inline void read_as_override(const std::string& assignment) {
  const std::string room =
      "[map]\nwalkable = 'POLYGON ((0 0, 4 0, 4 4, 0 0))'\n[[exit]]\narea = "
      "'boundary'\n[[population]]\ncount = 1";
  const std::string written = write_scenario(parse_scenario(room, "/none/a.toml", {assignment}));
  try {
    if (write_scenario(parse_scenario(written, "/none/a.toml", {})) == written) return;
  } catch (const InputError& error) {
    throw std::logic_error(error.what());
  }
  throw std::logic_error("this reads back differently: " + written);
}

/// Wraps the bytes in records with valid checksums, so that they reach the parser. A record is given as a
/// name with a version, a count, a size and its bytes.
inline void read_as_checkpoint(std::string_view bytes, const std::filesystem::path& scratch) {
  constexpr const char* names[16] = {"",          "run",           "engine",   "people", "outcomes", "agents",
                                     "ensemble",  "calibration",   "result",   "plans",  "grid",     "survey",
                                     "car trips", "system: exits", "system: ", "unknown"};
  std::string file = record_file_tag();
  while (bytes.size() >= 3 && bytes[0] != 0) {
    const std::string_view record = bytes.substr(3, static_cast<unsigned char>(bytes[2]));
    file += pack_record(
        {.name = names[bytes[0] & 15], .version = 1U + (bytes[0] >> 4 & 3), .count = bytes[1] & 7U}, record);
    bytes.remove_prefix(3 + record.size());
  }
  std::ofstream(scratch, std::ios::binary) << file << bytes.substr(bytes.empty() ? 0 : 1);
  World world;
  world.spawn_areas.resize(1);
  Population population;
  CheckpointReader(scratch).load(Communicator::self(), ScenarioSpec(), world, population);
}

/// The first byte selects the parser: layout, table, tracks, quantity, override or checkpoint. Returns false
/// if the parser refused the input.
inline bool parse_anything(const std::string& input, const std::filesystem::path& scratch) try {
  const std::string rest = input.substr(input.empty() ? 0 : 1);
  if (input[0] == 'l') parse_layout(rest, "fuzz");
  if (input[0] == 't') read_as_table(rest, scratch);
  if (input[0] == 'r') read_as_tracks(rest, scratch);
  if (input[0] == 'q') read_as_override("population.speed=" + rest);
  if (input[0] == 'o') read_as_override(rest);
  if (input[0] == 'c') read_as_checkpoint(rest, scratch);
  return true;
} catch (const InputError&) {
  return false;
}

}  // namespace throng::test
