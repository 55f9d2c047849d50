// People are thrown at random, all at once and round after round, until each has landed on a free spot; of
// two throws that overlap, the lower id stays. That jams at about 55 % cover, so a denser crowd is drawn from
// the sites of the loosest hexagonal lattice that holds it. Each spot is judged by the rank whose region
// holds it.
#include "population/placement.hpp"

#include <numeric>

#include "core/random.hpp"
#include "parallel/parallel_for.hpp"
#include "population/in_map_order.hpp"
#include "population/occupancy.hpp"

namespace throng {
namespace {

constexpr int most_throws = 400;

FixedPosition spot_of(Point point) { return {to_fixed(point.x), to_fixed(point.y)}; }

/// A population that is given by a count.
struct Quota {
  const PopulationSpec& spec;
  const Ground& ground;
  Region area;           ///< Empty for anywhere.
  int first_id, end_id;  ///< This rank's.
};

struct Throw {
  Disc disc;
  FixedPosition from;  ///< Which it must be in sight of.
  int takes_room;
};

class Placer {
 public:
  Placer(const ScenarioSpec& scenario, const World& world, const std::vector<int>& settled, int threads,
         Communicator& comm, Population& population)
      : world_(world),
        grid_(world.grid),
        settled_(settled),
        seed_(scenario.seed),
        threads_(threads),
        comm_(comm),
        population_(population),
        placed_(world.body_radius) {
    for (int index = 0; index < std::ssize(world.spawn_areas); ++index) {
      if (scenario.populations[index].has_starts()) continue;
      const auto [first, end] = population.ids_in(index);
      quotas_.push_back({scenario.populations[index], world.spawn_areas[index].ground,
                         Region(world.spawn_areas[index].area), first, end});
    }
    if (comm.size() > 1) partition_ = Partition(comm, likely_spots());
  }

  Partition place_all() {
    if (quotas_.empty() || each_quota([&](const Quota& quota) { return scatter(quota); })) return partition_;
    for (const double looseness : {1.3, 1.22, 1.15, 1.09, 1.04, 1.002}) {
      if (each_quota([&](const Quota& quota) { return arrange(quota, looseness, looseness < 1.01); })) break;
    }
    return partition_;
  }

 private:
  [[nodiscard]] Disc disc_of(int id) const {
    return {id, {population_[id].x, population_[id].y}, population_[id].radius};
  }

  [[nodiscard]] std::vector<FixedPosition> likely_spots() const {
    std::vector<FixedPosition> spots;
    for (const int id : settled_) spots.push_back(disc_of(id).at);
    for (const Quota& quota : quotas_) {
      for (int id = quota.first_id; id < quota.end_id; ++id)
        spots.push_back(throw_of(quota, id, 0, id).disc.at);
    }
    return spots;
  }

  /// Starts afresh, and stops at the first quota that fails.
  template <class GridLocation>
  bool each_quota(GridLocation place_quota) {
    placed_ = Occupancy(world_.body_radius);
    std::vector<Disc> discs;
    for (const int id : settled_) discs.push_back(disc_of(id));
    occupy(discs);
    return std::ranges::all_of(quotas_, place_quota);
  }

  /// A rank must know who stands near the throws next to its region, and near the tiles that straddle it.
  void occupy(const std::vector<Disc>& discs) {
    const int reach = to_fixed(4 * world_.body_radius) + (tile_side / 2 + 1) * grid_.cell;
    std::vector<std::vector<Disc>> lists(comm_.size());
    for (const Disc& disc : discs)
      partition_.for_ranks_near(disc.at, reach, [&](int rank) { lists[rank].push_back(disc); });
    placed_.add(comm_.all_to_all_joined(std::move(lists)));
  }

  [[nodiscard]] bool suits(const Quota& quota, const Disc& disc, Point seen_from) const {
    const Point point = disc.point();
    return (quota.area.bounds().empty() || quota.area.holds(point)) &&
           grid_.clearance(point, false) >= disc.radius && grid_.sees(point, seen_from);
  }

  /// Anywhere, or near the `leader` if that is someone else.
  [[nodiscard]] Throw throw_of(const Quota& quota, int id, int attempt, int leader) const {
    const Draw random = draw(seed_, id, attempt, Purpose::place);
    const Person& person = population_[id];
    const Point centre =
        leader != id
            ? disc_of(leader).point()
            : grid_.point(quota.ground.node(static_cast<std::int64_t>(random.below(quota.ground.count()))));
    const double spread = leader != id ? person.radius * (8 + 0.2 * attempt) : grid_.cell_size();
    const Point point = centre + Point{random.uniform(2) - 0.5, random.uniform(3) - 0.5} * spread;
    return {{id, spot_of(point), person.radius}, spot_of(centre), static_cast<int>(person.arrival == 0)};
  }

  /// Returns the throws of this rank's people that stay.
  std::vector<Throw> judge(const Quota& quota, std::vector<Throw> throws) {
    std::vector<std::vector<Throw>> lists(comm_.size());
    for (const Throw& one : std::exchange(throws, {})) {
      partition_.for_ranks_near(one.disc.at, to_fixed(2 * world_.body_radius) + 1,
                                [&](int rank) { lists[rank].push_back(one); });
    }
    throws = comm_.all_to_all_joined(std::exchange(lists, std::vector<std::vector<Throw>>(comm_.size())));
    keep_if(throws, [&](const Throw& one) {
      return (one.takes_room == 0 || placed_.has_room(one.disc)) &&
             suits(quota, one.disc, {to_metres(one.from.x), to_metres(one.from.y)});
    });
    Occupancy rivals(world_.body_radius);
    rivals.add(taking_room(throws));
    keep_if(throws, [&](const Throw& one) {
      return partition_.owner(one.disc.at) == comm_.rank() &&
             (one.takes_room == 0 || rivals.has_room(one.disc, one.disc.id));
    });
    occupy(taking_room(throws));
    for (const Throw& one : std::exchange(throws, {})) lists[population_.rank_of(one.disc.id)].push_back(one);
    return comm_.all_to_all_joined(std::move(lists));
  }

  template <class Test>
  void keep_if(std::vector<Throw>& throws, Test test) const {
    in_map_order(
        throws.size(), threads_, [&](std::size_t k) { return throws[k].disc.at; },
        [&](std::size_t k) {
          if (!test(throws[k])) throws[k].takes_room = -1;
        });
    std::erase_if(throws, [](const Throw& one) { return one.takes_room < 0; });
  }

  static std::vector<Disc> taking_room(const std::vector<Throw>& throws) {
    std::vector<Disc> discs;
    for (const Throw& one : throws) {
      if (one.takes_room != 0) discs.push_back(one.disc);
    }
    return discs;
  }

  /// The others of a group wait until its leader has landed.
  bool scatter(const Quota& quota) {
    constexpr std::int16_t landed = -1;
    std::vector<std::int16_t> attempts(quota.end_id - quota.first_id);
    const auto attempts_of = [&](int id) -> std::int16_t& { return attempts[id - quota.first_id]; };
    const auto leader_of = [&](int id) { return population_[id].group < 0 ? id : population_[id].group; };
    std::vector<int> left(attempts.size());
    std::iota(left.begin(), left.end(), quota.first_id);
    for (int round = 0;; ++round) {
      std::vector<int> ready;
      std::ranges::copy_if(left, std::back_inserter(ready), [&](int id) {
        return leader_of(id) == id || attempts_of(leader_of(id)) == landed;
      });
      std::vector<Throw> throws(ready.size());
      parallel_for(ready.size(), threads_, [&](std::size_t k) {
        throws[k] = throw_of(quota, ready[k], attempts_of(ready[k])++, leader_of(ready[k]));
      });
      for (const Throw& one : judge(quota, std::move(throws))) {
        std::tie(population_[one.disc.id].x, population_[one.disc.id].y) =
            std::tie(one.disc.at.x, one.disc.at.y);
        attempts_of(one.disc.id) = landed;
      }
      const auto stayed =
          static_cast<std::int64_t>(std::erase_if(left, [&](int id) { return attempts_of(id) == landed; }));
      std::int64_t counts[4] = {std::ssize(left), std::ssize(ready), stayed,
                                std::ranges::count(left, most_throws, attempts_of)};
      comm_.all_reduce(counts, Communicator::Op::sum);
      if (counts[0] == 0) return true;
      const bool jammed = round > 8 && counts[1] >= 1000 && counts[2] * 200 < counts[1];
      if (jammed || counts[3] > 0) return false;
    }
  }

  [[nodiscard]] int owner_of(const Ground::Tile& entry) const {
    return partition_.owner(
        spot_of(grid_.point(static_cast<int>(entry.tile) * tile_nodes + tile_nodes / 2 + tile_side / 2)));
  }

  /// The free sites of one tile, row by row, to and fro.
  [[nodiscard]] std::vector<FixedPosition> lattice(const Quota& quota, const Ground::Tile& entry,
                                                   float radius, double spacing) const {
    const Box& area = quota.area.bounds().empty() ? world_.extent : quota.area.bounds();
    const Point corner =
        Point{std::max(area.low.x, world_.extent.low.x), std::max(area.low.y, world_.extent.low.y)} +
        Point{radius + 0.001, radius + 0.001};
    const double rise = spacing * 0.8661;
    const auto [west, south] = grid_.coordinates(static_cast<int>(entry.tile) * tile_nodes);
    const Point low = Point{1.0 * west, 1.0 * south} * grid_.cell_size() - corner;
    const double side = tile_side * grid_.cell_size();
    std::vector<FixedPosition> sites;
    for (int row = static_cast<int>(std::floor(low.y / rise)); row * rise < low.y + side + rise; ++row) {
      const auto row_start = std::ssize(sites);
      for (int k = static_cast<int>(std::floor(low.x / spacing)) - 1; k * spacing < low.x + side + spacing;
           ++k) {
        const Disc disc{0, spot_of(corner + Point{(k + (row & 1) * 0.5) * spacing, row * rise}), radius};
        const int i = disc.at.x / grid_.cell - west;
        const int j = disc.at.y / grid_.cell - south;
        if (((i | j) & -tile_side) != 0 || !Ground::has(entry.nodes, j * tile_side + i)) continue;
        if (suits(quota, disc, grid_.point(west + i, south + j)) && placed_.has_room(disc))
          sites.push_back(disc.at);
      }
      if ((row & 1) != 0) std::reverse(sites.begin() + row_start, sites.end());
    }
    return sites;
  }

  /// Each who needs room draws from a stretch of the sites of their own, so neighbours by id stay neighbours.
  /// Returns nothing if there are too few.
  std::optional<std::vector<std::int64_t>> choose_sites(const Quota& quota, std::int64_t sites) {
    std::int64_t needed = 0;
    for (int id = quota.first_id; id < quota.end_id; ++id)
      needed += static_cast<int>(population_[id].arrival == 0);
    std::int64_t turn = comm_.exclusive_scan({needed})[0];
    needed = comm_.all_reduced(needed);
    if (sites < std::max<std::int64_t>(needed, 1)) return std::nullopt;
    std::vector<std::int64_t> chosen;
    for (int id = quota.first_id; id < quota.end_id; ++id) {
      const bool late = population_[id].arrival > 0;
      const std::int64_t from = late ? 0 : turn * sites / needed;
      const std::int64_t to = late ? sites : ++turn * sites / needed;
      chosen.push_back(from + static_cast<std::int64_t>(draw(seed_, id, 0, Purpose::place).below(to - from)));
    }
    return chosen;
  }

  /// At the tightest spacing a quota that does not fit is an error.
  bool arrange(const Quota& quota, double looseness, bool tightest) {
    if (quota.spec.count == 0) return true;
    int bits = 0;
    for (int id = quota.first_id; id < quota.end_id; ++id)
      bits = std::max(bits, as_int(population_[id].radius));
    const float radius = as_float(static_cast<int>(comm_.all_reduced(bits, Communicator::Op::max)));
    const auto& tiles = quota.ground.tiles;
    std::vector<std::vector<FixedPosition>> sites(tiles.size());
    std::vector<std::int64_t> ends(tiles.size());
    parallel_for(tiles.size(), threads_, [&](std::size_t k) {
      if (owner_of(tiles[k]) == comm_.rank())
        sites[k] = lattice(quota, tiles[k], radius, 2 * radius * looseness);
      ends[k] = std::ssize(sites[k]);
    });
    comm_.all_reduce(ends, Communicator::Op::sum);
    std::inclusive_scan(ends.begin(), ends.end(), ends.begin());
    const auto chosen = choose_sites(quota, ends.back());
    if (!chosen && !tightest) return false;
    if (!chosen) {
      quota.spec.origin.fail(
          "population '{}' has {} people, and only {} fit. Lower 'count' or 'radius', enlarge the area, or "
          "spread "
          "them out in time with 'arrival'.",
          quota.spec.name, quota.spec.count.value_or(0), ends.back());
    }
    const auto tile_of = [&](std::int64_t environment) {
      return std::ranges::upper_bound(ends, environment) - ends.begin();
    };
    const auto look_up = [&](const std::vector<std::int64_t>& numbers) {
      std::vector<FixedPosition> spots(numbers.size());
      std::ranges::transform(numbers, spots.begin(), [&](std::int64_t environment) {
        return sites[tile_of(environment)].end()[environment - ends[tile_of(environment)]];
      });
      return spots;
    };
    std::vector<Disc> discs;
    int id = quota.first_id;
    for (const FixedPosition spot : comm_.query(
             *chosen, [&](std::int64_t environment) { return owner_of(tiles[tile_of(environment)]); },
             look_up)) {
      std::tie(population_[id].x, population_[id].y) = std::tie(spot.x, spot.y);
      if (population_[id].arrival == 0) discs.push_back(disc_of(id));
      ++id;
    }
    occupy(discs);
    return true;
  }

  const World& world_;
  const Grid& grid_;
  const std::vector<int>& settled_;
  std::uint64_t seed_;
  int threads_;
  Communicator& comm_;
  Population& population_;
  std::vector<Quota> quotas_;
  Partition partition_;
  Occupancy placed_;  ///< In and near this rank's region.
};

}  // namespace

Partition place(const ScenarioSpec& scenario, const World& world, const std::vector<int>& settled,
                int threads, Communicator& comm, Population& population) {
  return Placer(scenario, world, settled, threads, comm, population).place_all();
}

}  // namespace throng
