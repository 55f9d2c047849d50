// Places people by parallel random sequential adsorption (dart throwing). In each round every unplaced person
// draws a candidate position, and of two candidates that overlap, the lower id is accepted. That jams at
// about 55 % coverage, so a denser crowd is drawn from the sites of the loosest hexagonal lattice that holds
// it. Each candidate is tested by the rank whose region contains it.
#include "population/placement.hpp"

#include <numeric>

#include "core/random.hpp"
#include "parallel/parallel_for.hpp"
#include "population/in_map_order.hpp"
#include "population/occupancy.hpp"

namespace throng {
namespace {

constexpr int most_attempts = 400;

FixedPosition to_position(Point point) { return {to_fixed(point.x), to_fixed(point.y)}; }

/// A population that is given by a count.
struct CountedPopulation {
  const PopulationSpec& spec;
  const SpawnNodes& nodes;
  Region area;           ///< The polygons to start in, or none for anywhere.
  int first_id, end_id;  ///< This rank's range of ids.
};

struct Candidate {
  Disc disc;
  FixedPosition from;  ///< The candidate must be in sight of this point.
  /// 1 if the person is present at time 0, 0 if they arrive later, and -1 once the candidate is rejected.
  int present_at_start;
};

class Placer {
 public:
  Placer(const ScenarioSpec& scenario, const World& world, const std::vector<int>& fixed_ids, int threads,
         Communicator& comm, Population& population)
      : world_(world),
        grid_(world.grid),
        fixed_ids_(fixed_ids),
        seed_(scenario.seed),
        threads_(threads),
        comm_(comm),
        population_(population),
        placed_(world.body_radius) {
    for (int index = 0; index < std::ssize(world.spawn_areas); ++index) {
      if (scenario.populations[index].has_starts()) continue;
      const auto [first, end] = population.ids_in(index);
      counted_populations_.push_back({scenario.populations[index], world.spawn_areas[index].nodes,
                                      Region(world.spawn_areas[index].area), first, end});
    }
    if (comm.size() > 1) partition_ = Partition(comm, sample_positions());
  }

  Partition place_all() {
    if (counted_populations_.empty() ||
        place_each([&](const CountedPopulation& counted) { return place_at_random(counted); }))
      return partition_;
    for (const double spacing_factor : {1.3, 1.22, 1.15, 1.09, 1.04, 1.002}) {
      if (place_each([&](const CountedPopulation& counted) {
            return place_on_lattice(counted, spacing_factor, spacing_factor < 1.01);
          }))
        break;
    }
    return partition_;
  }

 private:
  [[nodiscard]] Disc disc_of(int id) const {
    return {id, {population_[id].x, population_[id].y}, population_[id].radius};
  }

  [[nodiscard]] std::vector<FixedPosition> sample_positions() const {
    std::vector<FixedPosition> positions;
    for (const int id : fixed_ids_) positions.push_back(disc_of(id).at);
    for (const CountedPopulation& counted : counted_populations_) {
      for (int id = counted.first_id; id < counted.end_id; ++id)
        positions.push_back(draw_candidate(counted, id, 0, id).disc.at);
    }
    return positions;
  }

  /// Clears all placements, and places each population in turn. Returns false at the first that does not fit.
  template <class PlaceOne>
  bool place_each(PlaceOne place_one) {
    placed_ = Occupancy(world_.body_radius);
    std::vector<Disc> discs;
    for (const int id : fixed_ids_) discs.push_back(disc_of(id));
    occupy(discs);
    return std::ranges::all_of(counted_populations_, place_one);
  }

  /// Adds discs to every rank that needs them: for candidates next to its region, or for tiles that straddle
  /// its border.
  void occupy(const std::vector<Disc>& discs) {
    const int reach = to_fixed(4 * world_.body_radius) + (tile_side / 2 + 1) * grid_.cell;
    std::vector<std::vector<Disc>> lists(comm_.size());
    for (const Disc& disc : discs)
      partition_.for_ranks_near(disc.at, reach, [&](int rank) { lists[rank].push_back(disc); });
    placed_.add(comm_.all_to_all_joined(std::move(lists)));
  }

  [[nodiscard]] bool fits_at(const CountedPopulation& counted, const Disc& disc, Point seen_from) const {
    const Point point = disc.point();
    return (counted.area.bounds().empty() || counted.area.holds(point)) &&
           grid_.clearance(point, false) >= disc.radius && grid_.sees(point, seen_from);
  }

  /// Draws a candidate anywhere in the area, or near the `leader` if that is someone else.
  [[nodiscard]] Candidate draw_candidate(const CountedPopulation& counted, int id, int attempt,
                                         int leader) const {
    const Draw random = draw(seed_, id, attempt, Purpose::place);
    const Person& person = population_[id];
    const Point centre =
        leader != id
            ? disc_of(leader).point()
            : grid_.point(counted.nodes.node(static_cast<std::int64_t>(random.below(counted.nodes.count()))));
    const double spread = leader != id ? person.radius * (8 + 0.2 * attempt) : grid_.cell_size();
    const Point point = centre + Point{random.uniform(2) - 0.5, random.uniform(3) - 0.5} * spread;
    return {
        {id, to_position(point), person.radius}, to_position(centre), static_cast<int>(person.arrival == 0)};
  }

  /// Tests the candidates of all ranks. Returns the accepted ones among this rank's people.
  std::vector<Candidate> accept_candidates(const CountedPopulation& counted,
                                           std::vector<Candidate> candidates) {
    std::vector<std::vector<Candidate>> lists(comm_.size());
    for (const Candidate& candidate : std::exchange(candidates, {})) {
      partition_.for_ranks_near(candidate.disc.at, to_fixed(2 * world_.body_radius) + 1,
                                [&](int rank) { lists[rank].push_back(candidate); });
    }
    candidates =
        comm_.all_to_all_joined(std::exchange(lists, std::vector<std::vector<Candidate>>(comm_.size())));
    keep_if(candidates, [&](const Candidate& candidate) {
      return (candidate.present_at_start == 0 || placed_.has_room(candidate.disc)) &&
             fits_at(counted, candidate.disc, {to_metres(candidate.from.x), to_metres(candidate.from.y)});
    });
    Occupancy competitors(world_.body_radius);
    competitors.add(present_discs(candidates));
    keep_if(candidates, [&](const Candidate& candidate) {
      return partition_.owner(candidate.disc.at) == comm_.rank() &&
             (candidate.present_at_start == 0 || competitors.has_room(candidate.disc, candidate.disc.id));
    });
    occupy(present_discs(candidates));
    for (const Candidate& candidate : std::exchange(candidates, {}))
      lists[population_.rank_of(candidate.disc.id)].push_back(candidate);
    return comm_.all_to_all_joined(std::move(lists));
  }

  template <class Test>
  void keep_if(std::vector<Candidate>& candidates, Test test) const {
    in_map_order(
        candidates.size(), threads_, [&](std::size_t k) { return candidates[k].disc.at; },
        [&](std::size_t k) {
          if (!test(candidates[k])) candidates[k].present_at_start = -1;
        });
    std::erase_if(candidates, [](const Candidate& candidate) { return candidate.present_at_start < 0; });
  }

  static std::vector<Disc> present_discs(const std::vector<Candidate>& candidates) {
    std::vector<Disc> discs;
    for (const Candidate& candidate : candidates) {
      if (candidate.present_at_start != 0) discs.push_back(candidate.disc);
    }
    return discs;
  }

  /// Returns false if the placement jams. The members of a group wait until their leader has been placed.
  bool place_at_random(const CountedPopulation& counted) {
    constexpr std::int16_t placed = -1;
    std::vector<std::int16_t> attempts(counted.end_id - counted.first_id);
    const auto attempts_of = [&](int id) -> std::int16_t& { return attempts[id - counted.first_id]; };
    const auto leader_of = [&](int id) { return population_[id].group < 0 ? id : population_[id].group; };
    std::vector<int> left(attempts.size());
    std::iota(left.begin(), left.end(), counted.first_id);
    for (int round = 0;; ++round) {
      std::vector<int> ready;
      std::ranges::copy_if(left, std::back_inserter(ready), [&](int id) {
        return leader_of(id) == id || attempts_of(leader_of(id)) == placed;
      });
      std::vector<Candidate> candidates(ready.size());
      parallel_for(ready.size(), threads_, [&](std::size_t k) {
        candidates[k] = draw_candidate(counted, ready[k], attempts_of(ready[k])++, leader_of(ready[k]));
      });
      for (const Candidate& candidate : accept_candidates(counted, std::move(candidates))) {
        std::tie(population_[candidate.disc.id].x, population_[candidate.disc.id].y) =
            std::tie(candidate.disc.at.x, candidate.disc.at.y);
        attempts_of(candidate.disc.id) = placed;
      }
      const auto accepted =
          static_cast<std::int64_t>(std::erase_if(left, [&](int id) { return attempts_of(id) == placed; }));
      std::int64_t totals[4] = {std::ssize(left), std::ssize(ready), accepted,
                                std::ranges::count(left, most_attempts, attempts_of)};
      comm_.all_reduce(totals, Communicator::Op::sum);
      const auto [total_left, total_drawn, total_accepted, out_of_attempts] = totals;
      if (total_left == 0) return true;
      const bool jammed = round > 8 && total_drawn >= 1000 && total_accepted * 200 < total_drawn;
      if (jammed || out_of_attempts > 0) return false;
    }
  }

  [[nodiscard]] int owner_of(const SpawnNodes::Tile& entry) const {
    return partition_.owner(
        to_position(grid_.point(static_cast<int>(entry.tile) * tile_nodes + tile_nodes / 2 + tile_side / 2)));
  }

  /// Returns the free lattice sites of one tile, in boustrophedon order.
  [[nodiscard]] std::vector<FixedPosition> lattice_sites(const CountedPopulation& counted,
                                                         const SpawnNodes::Tile& entry, float radius,
                                                         double spacing) const {
    const Box& area = counted.area.bounds().empty() ? world_.extent : counted.area.bounds();
    const Point corner =
        Point{std::max(area.low.x, world_.extent.low.x), std::max(area.low.y, world_.extent.low.y)} +
        Point{radius + 0.001, radius + 0.001};
    const double row_spacing = spacing * 0.8661;
    const auto [west, south] = grid_.coordinates(static_cast<int>(entry.tile) * tile_nodes);
    const Point low = Point{1.0 * west, 1.0 * south} * grid_.cell_size() - corner;
    const double side = tile_side * grid_.cell_size();
    std::vector<FixedPosition> sites;
    for (int row = static_cast<int>(std::floor(low.y / row_spacing));
         row * row_spacing < low.y + side + row_spacing; ++row) {
      const auto row_start = std::ssize(sites);
      for (int k = static_cast<int>(std::floor(low.x / spacing)) - 1; k * spacing < low.x + side + spacing;
           ++k) {
        const Disc disc{0, to_position(corner + Point{(k + (row & 1) * 0.5) * spacing, row * row_spacing}),
                        radius};
        const int i = disc.at.x / grid_.cell - west;
        const int j = disc.at.y / grid_.cell - south;
        if (((i | j) & -tile_side) != 0 || !SpawnNodes::has(entry.nodes, j * tile_side + i)) continue;
        if (fits_at(counted, disc, grid_.point(west + i, south + j)) && placed_.has_room(disc))
          sites.push_back(disc.at);
      }
      if ((row & 1) != 0) std::reverse(sites.begin() + row_start, sites.end());
    }
    return sites;
  }

  /// Draws sites by stratified sampling: each person who is present at time 0 has a range of sites of their
  /// own, so neighbours by id stay neighbours. Returns nothing if there are too few sites.
  std::optional<std::vector<std::int64_t>> choose_sites(const CountedPopulation& counted,
                                                        std::int64_t sites) {
    std::int64_t needed = 0;
    for (int id = counted.first_id; id < counted.end_id; ++id)
      needed += static_cast<int>(population_[id].arrival == 0);
    std::int64_t turn = comm_.exclusive_scan({needed})[0];
    needed = comm_.all_reduced(needed);
    if (sites < std::max<std::int64_t>(needed, 1)) return std::nullopt;
    std::vector<std::int64_t> chosen;
    for (int id = counted.first_id; id < counted.end_id; ++id) {
      const bool late = population_[id].arrival > 0;
      const std::int64_t from = late ? 0 : turn * sites / needed;
      const std::int64_t to = late ? sites : ++turn * sites / needed;
      chosen.push_back(from + static_cast<std::int64_t>(draw(seed_, id, 0, Purpose::place).below(to - from)));
    }
    return chosen;
  }

  /// Returns false if the population does not fit. At the tightest spacing that is an input error.
  bool place_on_lattice(const CountedPopulation& counted, double spacing_factor, bool tightest) {
    if (counted.spec.count == 0) return true;
    int bits = 0;  // Positive floats are ordered as their bits are, so an integer reduction finds the largest
                   // radius.
    for (int id = counted.first_id; id < counted.end_id; ++id)
      bits = std::max(bits, as_int(population_[id].radius));
    const float radius = as_float(static_cast<int>(comm_.all_reduced(bits, Communicator::Op::max)));
    const auto& tiles = counted.nodes.tiles;
    std::vector<std::vector<FixedPosition>> sites(tiles.size());
    std::vector<std::int64_t> ends(tiles.size());
    parallel_for(tiles.size(), threads_, [&](std::size_t k) {
      if (owner_of(tiles[k]) == comm_.rank())
        sites[k] = lattice_sites(counted, tiles[k], radius, 2 * radius * spacing_factor);
      ends[k] = std::ssize(sites[k]);
    });
    comm_.all_reduce(ends, Communicator::Op::sum);
    std::inclusive_scan(ends.begin(), ends.end(), ends.begin());
    const auto chosen = choose_sites(counted, ends.back());
    if (!chosen && !tightest) return false;
    if (!chosen) {
      counted.spec.origin.fail(
          "population '{}' has {} people, and only {} fit. Lower 'count' or 'radius', enlarge the area, or "
          "spread "
          "them out in time with 'arrival'.",
          counted.spec.name, counted.spec.count.value_or(0), ends.back());
    }
    const auto tile_of = [&](std::int64_t site) {
      return std::ranges::upper_bound(ends, site) - ends.begin();
    };
    const auto look_up = [&](const std::vector<std::int64_t>& numbers) {
      std::vector<FixedPosition> positions(numbers.size());
      std::ranges::transform(numbers, positions.begin(), [&](std::int64_t site) {
        return sites[tile_of(site)].end()[site - ends[tile_of(site)]];
      });
      return positions;
    };
    std::vector<Disc> discs;
    int id = counted.first_id;
    for (const FixedPosition position : comm_.query(
             *chosen, [&](std::int64_t site) { return owner_of(tiles[tile_of(site)]); }, look_up)) {
      std::tie(population_[id].x, population_[id].y) = std::tie(position.x, position.y);
      if (population_[id].arrival == 0) discs.push_back(disc_of(id));
      ++id;
    }
    occupy(discs);
    return true;
  }

  const World& world_;
  const Grid& grid_;
  const std::vector<int>& fixed_ids_;
  std::uint64_t seed_;
  int threads_;
  Communicator& comm_;
  Population& population_;
  std::vector<CountedPopulation> counted_populations_;
  Partition partition_;
  Occupancy placed_;  ///< The bodies in and near this rank's region.
};

}  // namespace

Partition place_people(const ScenarioSpec& scenario, const World& world, const std::vector<int>& fixed_ids,
                       int threads, Communicator& comm, Population& population) {
  return Placer(scenario, world, fixed_ids, threads, comm, population).place_all();
}

}  // namespace throng
