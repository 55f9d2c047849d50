// People are thrown at random until they land on a free spot. That jams at about 55 % cover, so a denser
// crowd is drawn from the sites of the loosest hexagonal lattice that holds it.
#include "population/placement.hpp"

#include <bit>
#include <utility>

#include "core/random.hpp"
#include "world/parallel_for.hpp"

namespace throng {
namespace {

constexpr int most_throws = 400;

Point point_of(const Person& person) { return {to_metres(person.x), to_metres(person.y)}; }

void put(Person& person, Point point) {
  person.x = to_fixed(point.x);
  person.y = to_fixed(point.y);
}

/// The bodies placed so far, in a hash table of squares two bodies wide.
class Occupancy {
 public:
  Occupancy(std::span<const Person> people, double largest_radius)
      : people_(people),
        reach_(to_fixed(2 * largest_radius) + 1),
        heads_(std::bit_ceil(2 * people.size() + 2), -1),
        next_(people.size()) {}

  void add(int id) {
    next_[id] = std::exchange(heads_[slot(square(people_[id].x), square(people_[id].y))], id);
  }

  [[nodiscard]] bool is_free(Point point, double radius) const {
    const int x = to_fixed(point.x);
    const int y = to_fixed(point.y);
    for (int j = square(y - reach_); j <= square(y + reach_); ++j) {
      for (int i = square(x - reach_); i <= square(x + reach_); ++i) {
        for (int other = heads_[slot(i, j)]; other >= 0; other = next_[other]) {
          if (length(point_of(people_[other]) - point) < radius + people_[other].radius) return false;
        }
      }
    }
    return true;
  }

 private:
  [[nodiscard]] int square(int fixed) const { return fixed / (2 * reach_); }
  [[nodiscard]] std::size_t slot(int i, int j) const {
    return ((static_cast<std::uint64_t>(j) * 0x9e3779b97f4a7c15U >> 24) + i) & (heads_.size() - 1);
  }

  std::span<const Person> people_;
  int reach_;
  std::vector<int> heads_, next_;
};

class Placer {
 public:
  Placer(const std::vector<int>& settled, const World& world, std::uint64_t seed, std::span<Person> people)
      : settled_(settled), world_(world), grid_(world.grid), seed_(seed), people_(people) {}

  bool scatter(const std::vector<Quota>& quotas, int threads) {
    Occupancy occupancy = with_settled();
    for (const Quota& quota : quotas) {
      // Finding ground is the slow part, and needs no order.
      std::vector<int> throws(quota.count);
      parallel_for(throws.size(), threads, [&](std::size_t k) {
        throws[k] = land(quota, quota.first_id + static_cast<int>(k), 0, -1);
      });
      for (int id = quota.first_id; id < quota.first_id + quota.count; ++id) {
        Person& person = people_[id];
        const int mate = person.group >= 0 && id > 0 && people_[id - 1].group == person.group ? id - 1 : -1;
        int thrown = mate < 0 ? throws[id - quota.first_id] : land(quota, id, 0, mate);
        while (thrown < most_throws && person.arrival == 0 &&
               !occupancy.is_free(point_of(person), person.radius)) {
          thrown = land(quota, id, thrown + 1, mate);
        }
        if (thrown >= most_throws) return false;
        if (person.arrival == 0) occupancy.add(id);
      }
    }
    return true;
  }

  /// At the tightest spacing a quota that does not fit is an error.
  bool arrange(const std::vector<Quota>& quotas, double looseness, bool tightest) {
    Occupancy occupancy = with_settled();
    for (const Quota& quota : quotas) {
      const std::span<Person> members = people_.subspan(quota.first_id, quota.count);
      if (members.empty()) continue;
      const double radius = std::ranges::max(members, {}, &Person::radius).radius;
      const std::vector<Point> sites = lattice(quota, radius, 2 * radius * looseness, occupancy);
      auto needed = static_cast<std::uint64_t>(std::ranges::count(members, 0, &Person::arrival));
      if (sites.size() < std::max<std::uint64_t>(needed, 1)) {
        if (!tightest) return false;
        quota.spec->origin.fail(
            "population '{}' has {} people, and only {} fit. Lower 'count' or 'radius', enlarge the area, "
            "or spread them out in time with 'arrival'.",
            quota.spec->name, quota.count, sites.size());
      }
      // Each site is taken with the chance that leaves exactly enough, so neighbours by id stay neighbours.
      std::size_t site = 0;
      for (int id = quota.first_id; id < quota.first_id + quota.count; ++id) {
        if (people_[id].arrival > 0) {
          put(people_[id], sites[draw(seed_, id, 0, Purpose::place).below(sites.size())]);
          continue;
        }
        while (draw(seed_, id, static_cast<int>(site), Purpose::place).below(sites.size() - site) >= needed)
          ++site;
        put(people_[id], sites[site++]);
        occupancy.add(id);
        --needed;
      }
    }
    return true;
  }

 private:
  [[nodiscard]] Occupancy with_settled() const {
    Occupancy occupancy(people_, world_.body_radius);
    for (const int id : settled_) occupancy.add(id);
    return occupancy;
  }

  [[nodiscard]] bool suits(const Quota& quota, Point point, double radius) const {
    return (quota.area.bounds().empty() || quota.area.holds(point)) &&
           grid_.clearance(point, false) >= radius;
  }

  /// Throws until the person lands on ground, near `mate` if there is one. Returns the number of that throw.
  int land(const Quota& quota, int id, int first_throw, int mate) {
    for (int thrown = first_throw; thrown < most_throws; ++thrown) {
      const Draw random = draw(seed_, id, thrown, Purpose::place);
      const Point centre =
          mate < 0 ? grid_.point(quota.nodes[random.below(quota.nodes.size())]) : point_of(people_[mate]);
      const double spread = mate < 0 ? grid_.cell_size() : people_[id].radius * (7 + 0.2 * thrown);
      const Point point = snapped(centre + Point{random.uniform(2) - 0.5, random.uniform(3) - 0.5} * spread);
      if (!suits(quota, point, people_[id].radius) || !grid_.sees(point, centre)) continue;
      put(people_[id], point);
      return thrown;
    }
    return most_throws;
  }

  /// Free sites, row by row, to and fro.
  [[nodiscard]] std::vector<Point> lattice(const Quota& quota, double radius, double spacing,
                                           const Occupancy& occupancy) const {
    const Box& area = quota.area.bounds().empty() ? world_.extent : quota.area.bounds();
    const Point corner =
        Point{std::max(area.low.x, world_.extent.low.x), std::max(area.low.y, world_.extent.low.y)} +
        Point{radius + 0.001, radius + 0.001};
    const double rise = spacing * 0.8661;
    const double half = grid_.cell_size() / 2;
    std::vector<std::tuple<int, double, Point>> found;
    for (const int node : quota.nodes) {
      const Point centre = grid_.point(node);
      for (int row = static_cast<int>(std::ceil((centre.y - half - corner.y) / rise));
           corner.y + row * rise < centre.y + half; ++row) {
        const double west = corner.x + (row & 1) * spacing / 2;
        for (int k = static_cast<int>(std::ceil((centre.x - half - west) / spacing));
             west + k * spacing < centre.x + half; ++k) {
          const Point site = snapped({west + k * spacing, corner.y + row * rise});
          if (suits(quota, site, radius) && grid_.sees(site, centre) && occupancy.is_free(site, radius)) {
            found.emplace_back(row, (row & 1) == 0 ? site.x : -site.x, site);
          }
        }
      }
    }
    const auto order = [](const auto& site) { return std::pair(std::get<0>(site), std::get<1>(site)); };
    std::ranges::sort(found, {}, order);
    found.erase(std::ranges::unique(found, {}, order).begin(), found.end());
    std::vector<Point> sites;
    for (const auto& site : found) sites.push_back(std::get<2>(site));
    return sites;
  }

  const std::vector<int>& settled_;
  const World& world_;
  const Grid& grid_;
  std::uint64_t seed_;
  std::span<Person> people_;
};

std::vector<int> nodes_with_a_way_out(const World& world) {
  std::vector<int> nodes;
  for (int node = 0; node < world.grid.node_count(); ++node) {
    if (world.grid.walkable(node) && world.reachable(node)) nodes.push_back(node);
  }
  const auto connected = static_cast<std::ptrdiff_t>(nodes.size());
  for (const Exit& exit : world.exits) {
    for (const Seed& seed : exit.seeds) {
      if (!world.reachable(seed.node)) nodes.push_back(seed.node);
    }
  }
  std::sort(nodes.begin() + connected, nodes.end());
  nodes.erase(std::unique(nodes.begin() + connected, nodes.end()), nodes.end());
  return nodes;
}

std::vector<int> nodes_in_area(const Shape& area, const Region& region, const Grid& grid) {
  std::vector<int> nodes;
  grid.for_nodes_in(region.bounds(), [&](int node, Point point) {
    if (region.holds(point)) nodes.push_back(node);
  });
  for (const Edge& edge : area.edges()) {
    grid.for_nodes_in(Box::around(edge).grown(grid.cell_size()), [&](int node, Point point) {
      if (length(edge.nearest_to(point) - point) < 0.71 * grid.cell_size()) nodes.push_back(node);
    });
  }
  std::ranges::sort(nodes);
  nodes.erase(std::ranges::unique(nodes).begin(), nodes.end());
  return nodes;
}

}  // namespace

Quota find_ground(const PopulationSpec& spec, const Home& home, const World& world) {
  Quota quota{&spec, Region(home.area), {}, 0, static_cast<int>(spec.count.value_or(0))};
  quota.nodes =
      spec.area.given() ? nodes_in_area(home.area, quota.area, world.grid) : nodes_with_a_way_out(world);
  if (quota.nodes.empty()) {
    spec.area.origin.fail(
        "the area of population '{}' has no walkable ground. The map spans {} to {}; move the area onto it.",
        spec.name, world.describe(world.extent.low), world.describe(world.extent.high));
  }
  const double ground =
      static_cast<double>(quota.nodes.size()) * world.grid.cell_size() * world.grid.cell_size();
  const double body = 3.1416 * spec.radius.lowest() * spec.radius.lowest();
  if (spec.arrival.highest() == 0 && quota.count * body > 2 * ground) {
    spec.origin.fail(
        "population '{}' has {} people, far more than fit on its {:.0f} m2. Lower 'count', enlarge the area, "
        "or spread them out in time with 'arrival'.",
        spec.name, quota.count, ground);
  }
  return quota;
}

void place(const std::vector<Quota>& quotas, const std::vector<int>& settled, const World& world,
           std::uint64_t seed, int threads, std::span<Person> people) {
  Placer placer(settled, world, seed, people);
  if (quotas.empty() || placer.scatter(quotas, threads)) return;
  for (const double looseness : {1.3, 1.22, 1.15, 1.09, 1.04}) {
    if (placer.arrange(quotas, looseness, false)) return;
  }
  placer.arrange(quotas, 1.002, true);
}

std::optional<Point> nearest_ground(const World& world, Point from, double radius, double limit) {
  std::optional<Point> best;
  double distance = limit;
  for (double reach = std::min(4 * world.grid.cell_size(), limit);; reach = std::min(2 * reach, distance)) {
    world.grid.for_nodes_in(Box{from, from}.grown(reach), [&](int node, Point point) {
      if (length(point - from) >= distance || !world.reachable(node) ||
          world.grid.clearance(point, false) < radius)
        return;
      distance = length(point - from);
      best = point;
    });
    if (distance <= reach) return best;
  }
}

}  // namespace throng
