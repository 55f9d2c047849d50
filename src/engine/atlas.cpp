#include "engine/atlas.hpp"

#include <queue>

#include "parallel/archive.hpp"

namespace throng {

Atlas::Atlas(Device& device, Team& team, const World& world, const RoutingSpec& routing)
    : world_(world),
      grid_(world.grid),
      layout_(lay_beacons(world, device.threads())),
      leads_to_(layout_.tiles.size()) {
  const std::vector<Sheet> sheets = lay_out_windows();
  const std::size_t words =
      static_cast<std::size_t>(sheets.back().first_page + sheets.back().tiles) * page_words;
  pages_ = Buffer<int>(device, words);
  const bool shared = worth_sharing(device, team, words * sizeof(int));
  std::vector<std::vector<Lead>> leads(layout_.centres.size());
  for (const Sheet& sheet : sheets) {
    if (!shared || team.leads()) solve(device, routing, sheet, leads);
  }
  if (shared) {
    team.share(pages_.get(), words * sizeof(int));
    std::string bytes = Archive()(leads).take();
    team.broadcast_text(bytes);
    Archive{bytes}(leads);
  }
  std::vector<int> firsts{0};
  std::vector<Lead> all;
  for (const std::vector<Lead>& own : leads) {
    all.insert(all.end(), own.begin(), own.end());
    firsts.push_back(static_cast<int>(all.size()));
  }
  for (int beacon = 0; beacon < std::ssize(layout_.patches); ++beacon) {
    for (const Lead& lead : leads[layout_.patches[beacon]])
      leads_to_[lead.beacon].push_back({beacon, lead.distance});
  }
  device_windows_ = Buffer<Window>(device, windows_);
  device_window_pages_ = Buffer<int>(device, window_pages_);
  first_patch_ = Buffer<int>(device, grid_.first_patch);
  first_lead_ = Buffer<int>(device, firsts);
  leads_ = Buffer<Lead>(device, all);
}

BeaconView Atlas::view() const {
  return {device_windows_.get(),
          device_window_pages_.get(),
          pages_.get(),
          first_patch_.get(),
          first_lead_.get(),
          leads_.get(),
          static_cast<int>(windows_.size())};
}

int Atlas::slot_of(int beacon, int tile) const {
  const Window& window = windows_[beacon];
  const int place = grid_.places[tile];
  return window.first + (place / grid_.tiles_across - window.south) * window.across +
         place % grid_.tiles_across - window.west;
}

/// Each sheet starts with an empty tile of its own.
std::vector<Atlas::Sheet> Atlas::lay_out_windows() {
  constexpr int sheet_tiles = 1 << 14;
  std::vector<Sheet> sheets{{0, 0, 0, 1}};
  for (int beacon = 0; beacon < std::ssize(layout_.tiles); ++beacon) {
    if (const Sheet last = sheets.back(); last.tiles > sheet_tiles)
      sheets.push_back({beacon, beacon, last.first_page + last.tiles, 1});
    Box box;
    for (const int tile : layout_.tiles[beacon]) {
      const auto [row, column] = std::div(grid_.places[tile], grid_.tiles_across);
      box.add(Point{1.0 * column, 1.0 * row});
    }
    if (box.empty()) box.add(Point{});
    const Window& window = windows_.emplace_back(
        Window{static_cast<int>(box.low.x), static_cast<int>(box.low.y), static_cast<int>(box.size().x) + 1,
               static_cast<int>(box.size().y) + 1, static_cast<int>(window_pages_.size())});
    window_pages_.resize(window.first + window.across * window.up);
    Sheet& sheet = sheets.back();
    for (const int tile : layout_.tiles[beacon])
      window_pages_[slot_of(beacon, tile)] = sheet.first_page + sheet.tiles++;
    sheet.end_beacon = beacon + 1;
  }
  return sheets;
}

/// The place of each of the sheet's tiles. Windows stand on shelves, with empty tiles all round each.
std::vector<int> Atlas::arrange(const Sheet& sheet, int& across) const {
  across = 256;
  for (int beacon = sheet.first_beacon; beacon < sheet.end_beacon; ++beacon)
    across = std::max(across, windows_[beacon].across + 2);
  std::vector<int> places{0};
  for (int beacon = sheet.first_beacon, west = 1, south = 1, next_shelf = 1; beacon < sheet.end_beacon;
       ++beacon) {
    const Window& window = windows_[beacon];
    if (west + window.across >= across) std::tie(west, south) = std::pair(1, next_shelf);
    for (const int tile : layout_.tiles[beacon]) {
      const auto [row, column] = std::div(slot_of(beacon, tile) - window.first, window.across);
      places.push_back((south + row) * across + west + column);
    }
    west += window.across + 1;
    next_shelf = std::max(next_shelf, south + window.up + 1);
  }
  return places;
}

void Atlas::add_seeds(int beacon, const Sheet& sheet, std::vector<Seed>& seeds) const {
  const auto add = [&](Seed seed) {
    if (!world_.reachable(seed.node)) return;
    seed.node = (window_pages_[slot_of(beacon, seed.node / tile_nodes)] - sheet.first_page) * tile_nodes +
                seed.node % tile_nodes;
    seeds.push_back(seed);
  };
  const int exit = beacon - static_cast<int>(layout_.patches.size());
  if (exit < 0) return add({layout_.centres[layout_.patches[beacon]], 0, 0});
  std::ranges::for_each(world_.exits[exit].seeds, add);
}

void Atlas::solve(Device& device, const RoutingSpec& routing, const Sheet& sheet,
                  std::vector<std::vector<Lead>>& leads) {
  int across = 0;
  const std::vector<int> places = arrange(sheet, across);
  std::vector<int> directory((std::ranges::max(places) / across + 2) * static_cast<std::size_t>(across));
  for (int tile = 1; tile < sheet.tiles; ++tile) directory[places[tile]] = tile;
  std::vector<int> terrain(tile_nodes);
  std::vector<Seed> seeds;
  for (int beacon = sheet.first_beacon; beacon < sheet.end_beacon; ++beacon) {
    for (const std::ptrdiff_t tile : layout_.tiles[beacon])
      terrain.insert(terrain.end(), grid_.terrain.begin() + tile * tile_nodes,
                     grid_.terrain.begin() + (tile + 1) * tile_nodes);
    add_seeds(beacon, sheet, seeds);
  }
  const Mirror<int> mirrors[] = {{device, directory}, {device, places}, {device, terrain}};
  const MapView map{mirrors[0].get(), mirrors[1].get(), mirrors[2].get(), nullptr,   nullptr,
                    nullptr,          across,           sheet.tiles,      grid_.cell};
  const Buffer<float> solved(device, terrain.size());
  FieldBuilder(device, map, routing)
      .solve(seeds, nullptr, solved.get(), pages_.get() + std::int64_t{sheet.first_page} * page_words);
  const std::vector<float> distances = device.download(solved.get(), terrain.size());
  const float* at_tile = distances.data();
  for (int beacon = sheet.first_beacon; beacon < sheet.end_beacon; ++beacon) {
    const int own = beacon < std::ssize(layout_.patches) ? layout_.patches[beacon] : -1;
    for (const int tile : layout_.tiles[beacon]) {
      at_tile += tile_nodes;
      const int end =
          tile + 1 < grid_.tile_count() ? grid_.first_patch[tile + 1] : static_cast<int>(leads.size());
      for (int patch = grid_.first_patch[tile]; patch < end; ++patch) {
        const float distance = at_tile[layout_.centres[patch] % tile_nodes];
        if (layout_.centres[patch] != 0 && patch != own && distance < unreached)
          leads[patch].push_back({beacon, std::max(distance, 0.0f)});
      }
    }
  }
}

std::vector<float> Atlas::route_to(const Targets& targets) const {
  std::vector<float> onward(windows_.size(), unreached);
  std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>> queue;
  const auto reach = [&](int beacon, float distance) {
    if (distance < onward[beacon]) queue.emplace(onward[beacon] = distance, beacon);
  };
  for (const auto& [exit, component] : targets) reach(static_cast<int>(layout_.patches.size()) + exit, 0);
  while (!queue.empty()) {
    const auto [distance, beacon] = queue.top();
    queue.pop();
    if (distance > onward[beacon]) continue;
    // Each step must count, or a beacon inside an exit would be as good as the exit.
    for (const Lead& lead : leads_to_[beacon]) reach(lead.beacon, distance + std::max(lead.distance, 0.1f));
  }
  return onward;
}

}  // namespace throng
