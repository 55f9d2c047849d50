#include "routing/fields/hierarchical_field.hpp"

#include <queue>

#include "io/archive.hpp"

namespace throng {

HierarchicalField::HierarchicalField(Device& device, Communicator& comm, const World& world,
                                     const RoutingSpec& routing)
    : world_(world),
      grid_(world.grid),
      layout_(place_landmarks(world, device.threads())),
      links_to_(layout_.tiles.size()) {
  const std::vector<Atlas> atlases = lay_out_windows();
  const std::size_t words =
      static_cast<std::size_t>(atlases.back().first_tile + atlases.back().tiles) * padded_tile_nodes;
  directions_ = Buffer<int>(device, words);
  const bool shared = worth_sharing(device, comm, words * sizeof(int));
  std::vector<std::vector<LandmarkLink>> links(layout_.centres.size());
  for (const Atlas& atlas : atlases) {
    if (!shared || comm.is_root()) solve(device, routing, atlas, links);
  }
  if (shared) {
    comm.share(directions_.get(), words * sizeof(int));
    std::string bytes = Archive()(links).take();
    comm.broadcast_text(bytes);
    Archive{bytes}(links);
  }
  std::vector<int> firsts{0};
  std::vector<LandmarkLink> all;
  for (const std::vector<LandmarkLink>& own : links) {
    all.insert(all.end(), own.begin(), own.end());
    firsts.push_back(static_cast<int>(all.size()));
  }
  for (int landmark = 0; landmark < std::ssize(layout_.patches); ++landmark) {
    for (const LandmarkLink& link : links[layout_.patches[landmark]])
      links_to_[link.landmark].push_back({landmark, link.distance});
  }
  device_windows_ = Buffer<Window>(device, windows_);
  device_window_tiles_ = Buffer<int>(device, window_tiles_);
  first_patch_ = Buffer<int>(device, grid_.first_patch);
  first_link_ = Buffer<int>(device, firsts);
  links_ = Buffer<LandmarkLink>(device, all);
}

LandmarkView HierarchicalField::view() const {
  return {.windows = device_windows_.get(),
          .window_tiles = device_window_tiles_.get(),
          .directions = directions_.get(),
          .first_patch = first_patch_.get(),
          .first_link = first_link_.get(),
          .links = links_.get(),
          .count = static_cast<int>(windows_.size())};
}

int HierarchicalField::slot_of(int landmark, int tile) const {
  const Window& window = windows_[landmark];
  const int directory_index = grid_.directory_indices[tile];
  return window.first + (directory_index / grid_.tiles_across - window.south) * window.across +
         directory_index % grid_.tiles_across - window.west;
}

/// Divides the landmarks' windows among atlases. Each atlas starts with an empty tile of its own.
std::vector<HierarchicalField::Atlas> HierarchicalField::lay_out_windows() {
  constexpr int atlas_tiles = 1 << 14;
  std::vector<Atlas> atlases{{.first_landmark = 0, .end_landmark = 0, .first_tile = 0, .tiles = 1}};
  for (int landmark = 0; landmark < std::ssize(layout_.tiles); ++landmark) {
    if (const Atlas last = atlases.back(); last.tiles > atlas_tiles)
      atlases.push_back({.first_landmark = landmark,
                         .end_landmark = landmark,
                         .first_tile = last.first_tile + last.tiles,
                         .tiles = 1});
    Box box;
    for (const int tile : layout_.tiles[landmark]) {
      const auto [row, column] = std::div(grid_.directory_indices[tile], grid_.tiles_across);
      box.add(Point{1.0 * column, 1.0 * row});
    }
    if (box.empty()) box.add(Point{});
    const Window& window = windows_.emplace_back(Window{.west = static_cast<int>(box.low.x),
                                                        .south = static_cast<int>(box.low.y),
                                                        .across = static_cast<int>(box.size().x) + 1,
                                                        .up = static_cast<int>(box.size().y) + 1,
                                                        .first = static_cast<int>(window_tiles_.size())});
    window_tiles_.resize(window.first + window.across * window.up);
    Atlas& atlas = atlases.back();
    for (const int tile : layout_.tiles[landmark])
      window_tiles_[slot_of(landmark, tile)] = atlas.first_tile + atlas.tiles++;
    atlas.end_landmark = landmark + 1;
  }
  return atlases;
}

/// Returns the directory index of each of the atlas's tiles. The windows are laid out by shelf packing, with
/// empty tiles round each.
std::vector<int> HierarchicalField::arrange(const Atlas& atlas, int& across) const {
  across = 256;
  for (int landmark = atlas.first_landmark; landmark < atlas.end_landmark; ++landmark)
    across = std::max(across, windows_[landmark].across + 2);
  std::vector<int> directory_indices{0};
  for (int landmark = atlas.first_landmark, west = 1, south = 1, next_shelf = 1;
       landmark < atlas.end_landmark; ++landmark) {
    const Window& window = windows_[landmark];
    if (west + window.across >= across) std::tie(west, south) = std::pair(1, next_shelf);
    for (const int tile : layout_.tiles[landmark]) {
      const auto [row, column] = std::div(slot_of(landmark, tile) - window.first, window.across);
      directory_indices.push_back((south + row) * across + west + column);
    }
    west += window.across + 1;
    next_shelf = std::max(next_shelf, south + window.up + 1);
  }
  return directory_indices;
}

void HierarchicalField::add_seeds(int landmark, const Atlas& atlas, std::vector<Seed>& seeds) const {
  const auto add = [&](Seed seed) {
    if (!world_.reachable(seed.node)) return;
    seed.node = (window_tiles_[slot_of(landmark, seed.node / tile_nodes)] - atlas.first_tile) * tile_nodes +
                seed.node % tile_nodes;
    seeds.push_back(seed);
  };
  const int exit = landmark - static_cast<int>(layout_.patches.size());
  if (exit < 0) return add({layout_.centres[layout_.patches[landmark]], 0, 0});
  std::ranges::for_each(world_.exits[exit].seeds, add);
}

void HierarchicalField::solve(Device& device, const RoutingSpec& routing, const Atlas& atlas,
                              std::vector<std::vector<LandmarkLink>>& links) {
  int across = 0;
  const std::vector<int> directory_indices = arrange(atlas, across);
  std::vector<int> directory((std::ranges::max(directory_indices) / across + 2) *
                             static_cast<std::size_t>(across));
  for (int tile = 1; tile < atlas.tiles; ++tile) directory[directory_indices[tile]] = tile;
  std::vector<int> terrain(tile_nodes);
  std::vector<Seed> seeds;
  for (int landmark = atlas.first_landmark; landmark < atlas.end_landmark; ++landmark) {
    for (const std::ptrdiff_t tile : layout_.tiles[landmark])
      terrain.insert(terrain.end(), grid_.terrain.begin() + tile * tile_nodes,
                     grid_.terrain.begin() + (tile + 1) * tile_nodes);
    add_seeds(landmark, atlas, seeds);
  }
  const Mirror<int> mirrors[] = {{device, directory}, {device, directory_indices}, {device, terrain}};
  const MapView map{.directory = mirrors[0].get(),
                    .directory_indices = mirrors[1].get(),
                    .terrain = mirrors[2].get(),
                    .bin_start = nullptr,
                    .bin_segments = nullptr,
                    .segments = nullptr,
                    .tiles_across = across,
                    .tile_count = atlas.tiles,
                    .cell = grid_.cell};
  const Buffer<float> solved(device, terrain.size());
  FieldBuilder(device, map, routing)
      .solve(seeds, nullptr, solved.get(),
             directions_.get() + std::int64_t{atlas.first_tile} * padded_tile_nodes);
  const std::vector<float> distances = device.download(solved.get(), terrain.size());
  const float* at_tile = distances.data();
  for (int landmark = atlas.first_landmark; landmark < atlas.end_landmark; ++landmark) {
    const int own = landmark < std::ssize(layout_.patches) ? layout_.patches[landmark] : -1;
    for (const int tile : layout_.tiles[landmark]) {
      at_tile += tile_nodes;
      const int end =
          tile + 1 < grid_.tile_count() ? grid_.first_patch[tile + 1] : static_cast<int>(links.size());
      for (int patch = grid_.first_patch[tile]; patch < end; ++patch) {
        const float distance = at_tile[layout_.centres[patch] % tile_nodes];
        if (layout_.centres[patch] != 0 && patch != own && distance < unreached)
          links[patch].push_back({landmark, std::max(distance, 0.0f)});
      }
    }
  }
}

std::vector<float> HierarchicalField::route_to(const Targets& targets) const {
  std::vector<float> cost_to_go(windows_.size(), unreached);
  std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>> queue;
  const auto reach = [&](int landmark, float distance) {
    if (distance < cost_to_go[landmark]) queue.emplace(cost_to_go[landmark] = distance, landmark);
  };
  for (const auto& [exit, component] : targets) reach(static_cast<int>(layout_.patches.size()) + exit, 0);
  while (!queue.empty()) {
    const auto [distance, landmark] = queue.top();
    queue.pop();
    if (distance > cost_to_go[landmark]) continue;
    // Every link must have a positive cost, or a landmark inside an exit would be as good as the exit.
    for (const LandmarkLink& link : links_to_[landmark])
      reach(link.landmark, distance + std::max(link.distance, 0.1f));
  }
  return cost_to_go;
}

}  // namespace throng
