#include "import/layout.hpp"

#include <sstream>

#include "core/random.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

constexpr int exit_cells = 4;

std::string random_layout(const RandomRoomSpec& room, std::uint64_t seed, const Origin& origin) {
  const auto width = static_cast<std::size_t>(room.width);
  const auto height = static_cast<std::size_t>(room.height);
  if (room.exits * 2 * exit_cells > room.width + room.height ||
      room.obstacles * 2 > room.width * room.height) {
    origin.fail("so many exits or obstacles do not fit in this random room. Enlarge it.");
  }
  std::string text;
  for (std::size_t row = 0; row < height; ++row) text += std::string(width, '.') + '\n';
  for (int attempt = 0, placed = 0; placed < room.exits + room.obstacles; ++attempt) {
    const Draw random = draw(seed, attempt, 0, Purpose::room);
    const bool across = random.bits[2] % 2 == 0;
    const std::size_t along = random.below((across ? width : height) - exit_cells + 1);
    const std::size_t side = random.bits[3] % 2 * ((across ? height : width) - 1);
    const bool is_exit = placed < room.exits;
    const std::size_t first = !is_exit ? random.below(text.size())
                              : across ? side * (width + 1) + along
                                       : along * (width + 1) + side;
    std::vector<std::size_t> cells;
    for (std::size_t k = 0; k < (is_exit ? exit_cells : 1); ++k)
      cells.push_back(first + k * (across ? 1 : width + 1));
    if (std::ranges::any_of(cells, [&](std::size_t cell) { return text[cell] != '.'; })) continue;
    for (const std::size_t cell : cells) text[cell] = '-';
    text[first] = !is_exit ? 'o' : across ? 'h' : 'v';
    ++placed;
  }
  std::ranges::replace(text, '-', '.');
  return text;
}

}  // namespace

std::string layout_text(const ScenarioSpec& scenario) {
  const MapSpec& map = scenario.map;
  if (map.random && map.layout.given())
    map.origin.fail("the map has a 'layout' and is 'random'. Remove one.");
  if (map.random) return random_layout(*map.random, scenario.seed, map.origin);
  return map.layout.given() ? read_text(map.layout.file, map.layout.origin) : "";
}

Layout parse_layout(const std::string& text, const std::string& file) {
  std::vector<std::string> rows;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) rows.push_back(lower_case(trim(line)));
  while (!rows.empty() && rows.back().empty()) rows.pop_back();
  const auto first = static_cast<int>(
      std::ranges::find_if(rows, [](const std::string& row) { return !row.empty(); }) - rows.begin());
  if (rows.empty()) Origin{file, 1}.fail("the layout is empty. Draw it with '.', 'o', 'h' and 'v'.");
  const auto width = static_cast<int>(rows[first].size());
  const auto height = static_cast<int>(rows.size());
  const auto cells = [&](int column, int row, int across, int down) {
    return Box{Point{1.0 * column, 1.0 * std::max(height - row - down, 0)} * foot,
               Point{1.0 * std::min(column + across, width), 1.0 * (height - row)} * foot};
  };
  Layout layout{cells(0, first, width, height), {}, {}};
  for (int row = first; row < height; ++row) {
    const Origin origin{file, row + 1};
    if (std::ssize(rows[row]) != width)
      origin.fail("this row has {} characters and the first has {}. Make them match.", rows[row].size(),
                  width);
    for (int column = 0; column < width; ++column) {
      const char mark = rows[row][column];
      if (mark == 'h' || mark == 'v') {
        layout.exits.push_back(
            cells(column, row, mark == 'h' ? exit_cells : 1, mark == 'h' ? 1 : exit_cells));
      } else if (mark == 'o' || mark == 'x') {
        const auto end =
            static_cast<int>(std::min(rows[row].find_first_not_of("ox", column), rows[row].size()));
        layout.obstacles.push_back(cells(column, row, end - column, 1));
        column = end - 1;
      } else if (mark != '.') {
        origin.fail("character {} is none of '.', 'o', 'x', 'h' and 'v'. Replace it.", column + 1);
      }
    }
  }
  return layout;
}

FeatureSet as_features(const std::vector<Box>& boxes, const Origin& origin) {
  FeatureSet set{origin, {}, OGRSpatialReference()};
  for (const Box& box : boxes) set.features.push_back({polygon_of(box), {}});
  return set;
}

}  // namespace throng
