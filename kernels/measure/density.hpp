// The local density round each person, as a kernel density estimate over the ground that they see:
//
//   density = (sum of w over the people in sight) / (integral of w over the ground in sight),
//
// with the Epanechnikov weight w = 1 - r^2 up to r = 1 m. A plain count in that circle jumps as rows of
// people cross its edge: it reads a square lattice of 5 per m2 as either 4.1 or 6.7.
#pragma once

#include "core/atomic.hpp"
#include "core/tiles.hpp"
#include "neighbors/cell_list.hpp"

namespace throng {

constexpr float density_radius = 1.0f;
constexpr float density_circle = 3.14159265f;  ///< The area of that circle, m2.
/// Densities are integers, in hundredths of a person per m2.
constexpr int density_unit = 100;
/// Fewer people are no crowd, however little ground they have. They count over the whole circle, unweighted.
constexpr int least_crowd = 3;
constexpr int lone_density = 32;
/// The least weighted ground, m2. It is that of a passage as wide as a body, so that people who squeeze
/// through a sliver of the map are a file and no crush.
constexpr float least_ground = 0.5f;
constexpr int highest_density = 0xffff;
/// The densities above which a run adds up the time.
constexpr int lower_density_limit = 4 * density_unit, upper_density_limit = 6 * density_unit;
/// The ground in sight is found by casting this many rays, evenly spread.
constexpr int density_rays = 32;

/// A density word holds the people within `density_radius`, oneself included, and above them the density. It
/// is 0 for an agent who is not this rank's pedestrian on the map.
struct DensityWord {
  enum : int { people_mask = 255, density_shift = 8 };
};

/// It must start at zero.
struct DensityTotals {
  std::int64_t peak;  ///< The densest agent's index minus its density times 2^32.
  int crowded;        ///< The number of agents in a crowd of at least `least_crowd`.
  int exposed;        ///< The number of agents above `lower_density_limit`.
  int described;      ///< How many of those DescribeExposed has written.
};

/// Writes each agent's density word as if there were no walls, and lists those who are in a crowd.
struct WeighNeighbors {
  static constexpr const char* name = "weigh_neighbors";
  static constexpr bool simd = true;
  Crowd crowd;
  int* crowding;
  DensityTotals* totals;
  int* crowded;
};

/// Corrects the density words of the listed agents for walls.
struct CorrectForWalls {
  static constexpr const char* name = "correct_for_walls";
  static constexpr bool simd = false;
  Crowd crowd;
  MapView map;
  const float* rays;  ///< The x of all rays' directions, anticlockwise from east, and then their y.
  int spare_bins;     ///< A bin lists all walls in the bins up to this many away.
  int probe_radius;   ///< The bins within this fixed-point distance list all walls within `density_radius`.
  bool has_portals;   ///< Whether there are portal images, which may stand off the ground.
  const int* crowded;
  int* crowding;
  DensityTotals* totals;
};

struct ExposedAgent {
  int id, x, y, density;
};

/// Writes out those of the listed agents who are above `lower_density_limit`, in any order.
struct DescribeExposed {
  static constexpr const char* name = "describe_exposed";
  static constexpr bool simd = false;
  Columns agents;
  const int* crowding;
  const int* crowded;
  DensityTotals* totals;
  ExposedAgent* exposed;
};

/// Frames and playback files store a density as the people that a circle of `density_radius` would hold. The
/// rounding never crosses a limit.
THRONG_FN constexpr int people_in_circle(int density) {
  const auto scaled = [](int value, int round_up) { return (value * 355 + round_up) / (113 * density_unit); };
  const int people = scaled(density, 113 * density_unit / 2);
  const int below = scaled(lower_density_limit, 0);
  const int between = scaled(upper_density_limit, 0);
  if (density <= lower_density_limit) return people < below ? people : below;
  if (density > upper_density_limit) return people > between ? people : between + 1;
  return people > between ? between : people > below ? people : below + 1;
}

inline namespace THRONG_TARGET {

/// `area` is the integral of the weight over the ground, m2.
template <class F>
THRONG_FN Int<F> density_word(Int<F> people, F weights, float area) {
  const F density = select(people >= least_crowd, weights * (density_unit / area),
                           to_float(people) * (density_unit / density_circle));
  return round_to_int(min(density, F(float{highest_density}))) << DensityWord::density_shift |
         min(people, Int<F>(DensityWord::people_mask));
}

THRONG_FN void offer_peak(DensityTotals* totals, int index, int word) {
  atomic_min(&totals->peak, index - (std::int64_t{word >> DensityWord::density_shift} << 32));
}

/// Walls do not matter to those who are in no crowd, so their peak is already known.
template <class F>
THRONG_FN void list_crowded(const WeighNeighbors& kernel, int first, Int<F> words) {
  const Int<F> people = words & DensityWord::people_mask;
  static_assert(least_crowd == 3);
  const Mask<F> densest = any(people == 2) ? people == 2 : people == 1;
  if (any(densest)) {
    const int which = first_lane<F>(densest);
    offer_peak(kernel.totals, first + which, extract_lane(words, which));
  }
  // One atomic serves the whole batch, since most of a dense crowd is listed.
  int count = 0;
  for_each_lane<F>(people >= least_crowd, [&](int /*which*/) { ++count; });
  if (count == 0) return;
  int* slot = kernel.crowded + atomic_add(&kernel.totals->crowded, count);
  for_each_lane<F>(people >= least_crowd, [&](int which) { *slot++ = first + which; });
}

template <class F>
THRONG_FN void apply(const WeighNeighbors& kernel, int first) {
  const Crowd& crowd = kernel.crowd;
  const Mask<F> active = owned<F>(crowd, first);
  Int<F> people = 0;
  F weights = 0.0f;
  if (any(active)) {
    const Position<F> at = load_position<F>(crowd.agents, first);
    const CandidateRanges ranges = candidate_ranges<F>(crowd, first);
    for (int range = 0; range < 3; ++range) {
      for (int other = ranges.begin[range]; other < ranges.end[range]; ++other) {
        if (crowd.agents.phase[other] == Phase::gone) continue;
        const Vec2<F> apart = offset<F>(at, {crowd.bodies[other].x, crowd.bodies[other].y});
        const F weight = 1.0f - dot(apart, apart);
        people = select(weight > 0.0f, people + 1, people);
        weights = weights + max(weight, F(0.0f));
      }
    }
  }
  const Int<F> words = select(active, density_word<F>(people, weights, density_circle / 2), Int<F>(0));
  store(kernel.crowding + first, words);
  list_crowded<F>(kernel, first, words);
}

/// The ground that someone sees within `density_radius`, as a fan of sectors with one ray in each.
class Isovist {
 public:
  THRONG_FN Isovist(const CorrectForWalls& kernel, Position<float> at) : kernel_(kernel), at_(at) {
    for (float& nearness : nearness_) nearness = 1;
    const MapView& map = kernel.map;
    const auto bin_at = [&](int position, int tiles) {
      return min(divide<float>(max(position - map.cell / 2, 0), 2 * map.cell), tiles * bin_side - 1);
    };
    const int radius = kernel.probe_radius;
    const int west = bin_at(at.x - radius, map.tiles_across);
    const int east = bin_at(at.x + radius, map.tiles_across);
    const int north = bin_at(at.y + radius, map.tiles_up);
    for (int south = bin_at(at.y - radius, map.tiles_up); south <= north;) {
      const int row = next_probe(south, north);
      for (int from = west; from <= east;) add_walls_in(next_probe(from, east), row);
    }
  }

  [[nodiscard]] THRONG_FN bool is_whole_circle() const { return !is_cut_; }
  /// Whether there is more ground behind a wall.
  [[nodiscard]] THRONG_FN bool hides_ground() const { return hides_ground_; }

  /// Returns the integral of the weight, m2. A sector of depth r holds 1 - (1 - r^2)^2 of its whole share.
  [[nodiscard]] THRONG_FN float weighted_area() const {
    constexpr float scale = 4096;
    int sum = 0;
    for (const float nearness : nearness_) {
      const float rest = 1.0f - 1.0f / (nearness * nearness);
      sum += to_int(scale - scale * rest * rest);
    }
    return max(to_float(sum) * (density_circle / 2 / scale / density_rays), float{least_ground});
  }

  [[nodiscard]] THRONG_FN bool holds(Vec2<float> point) const {
    const float* rays = kernel_.rays;
    int sector = 0;
    for (int k = 1; k < density_rays / 4; ++k) {
      const Vec2<float> border{rays[k - 1] + rays[k], rays[density_rays + k - 1] + rays[density_rays + k]};
      sector += static_cast<int>(cross(border, Vec2<float>{abs(point.x), abs(point.y)}) > 0);
    }
    if (point.x < 0) sector = density_rays / 2 - 1 - sector;
    if (point.y < 0) sector = density_rays - 1 - sector;
    return dot(point, point) * nearness_[sector] * nearness_[sector] < 1;
  }

 private:
  /// Returns a bin that lists the walls of those from `from` on, and moves `from` past them. It is in the
  /// same tile as they are, because a tile without ground lists nothing.
  THRONG_FN int next_probe(int& from, int last) const {
    const int end_of_tile = from | (bin_side - 1);
    const int probe = min(from + kernel_.spare_bins, min(last, end_of_tile));
    from = min(probe + kernel_.spare_bins, end_of_tile) + 1;
    return probe;
  }

  THRONG_FN void add_walls_in(int column, int row) {
    const MapView& map = kernel_.map;
    SegmentList<float> list = segments_in<float>(map, node_index(map, 2 * column, 2 * row));
    while (list.begin < list.end) {
      const RelativeSegment<float> wall = next_segment(map, list, at_);
      // The outline of an exit on open ground is no wall, but a door is the end of the ground.
      if ((wall.kind & Segment::door) == 0 || dot(wall.nearest, wall.nearest) >= 1) continue;
      const float side = cross(wall.start, wall.along);
      hides_ground_ = hides_ground_ || side < 0;
      if (side > 1e-6f) cut_by(wall.start, wall.along, side);
    }
  }

  THRONG_FN void cut_by(Vec2<float> start, Vec2<float> along, float side) {
    const Vec2<float> end = start + along;
    const Vec2<float> scaled = along * (1.0f / side);
    for (int k = 0; k < density_rays; ++k) {
      const Vec2<float> ray{kernel_.rays[k], kernel_.rays[density_rays + k]};
      // The tolerance keeps a ray from slipping between two walls at their shared end.
      const bool meets = min(cross(start, ray), cross(ray, end)) > -1e-4f;
      nearness_[k] = max(nearness_[k], cross(ray, scaled) * select(meets, 1.0f, 0.0f));
    }
    is_cut_ = true;
  }

  const CorrectForWalls& kernel_;
  Position<float> at_;
  float nearness_[density_rays];  ///< One over the length of each ray.
  bool is_cut_ = false, hides_ground_ = false;
};

THRONG_FN int crowding_in_sight(const Crowd& crowd, int index, const Isovist& isovist) {
  const Position<float> at = load_position<float>(crowd.agents, index);
  const CandidateRanges ranges = candidate_ranges<float>(crowd, index);
  int people = 0;
  float weights = 0;
  THRONG_UNROLL
  for (int range = 0; range < 3; ++range) {
    for (int other = ranges.begin[range]; other < ranges.end[range]; ++other) {
      const Vec2<float> apart = offset<float>(at, {crowd.bodies[other].x, crowd.bodies[other].y});
      const float weight = 1.0f - dot(apart, apart);
      if (weight <= 0 || crowd.agents.phase[other] == Phase::gone || !isovist.holds(apart)) continue;
      ++people;
      weights += weight;
    }
  }
  return density_word<float>(people, weights, isovist.weighted_area());
}

THRONG_FN int crowding_within_walls(const CorrectForWalls& kernel, int index, int word) {
  const Isovist isovist(kernel, load_position<float>(kernel.crowd.agents, index));
  if (isovist.is_whole_circle()) return word;
  if (isovist.hides_ground() || kernel.has_portals) return crowding_in_sight(kernel.crowd, index, isovist);
  const float weights = to_float(word >> DensityWord::density_shift) * (density_circle / 2 / density_unit);
  return density_word<float>(word & DensityWord::people_mask, weights, isovist.weighted_area());
}

/// A wall is four dependent loads away, so each is fetched a few entries after the one before. The cell need
/// only be roughly right.
THRONG_FN void prefetch_item(const CorrectForWalls& kernel, int entry) {
  const MapView& map = kernel.map;
  const float cells_per_unit = 1.0f / to_float(map.cell);
  const auto cell_at = [&](int quarters_ahead) {
    const int index = kernel.crowded[entry + prefetch_distance * quarters_ahead / 4];
    const auto cell = [&](int position, int tiles) {
      return clamp(to_int(to_float(position) * cells_per_unit - 0.5f), 0, tiles * tile_side - 1);
    };
    return Position<float>{cell(kernel.crowd.agents.x[index], map.tiles_across),
                           cell(kernel.crowd.agents.y[index], map.tiles_up)};
  };
  const auto list_of = [&](Position<float> cell) {
    return map.bin_start + bin_of_node(node_index(map, cell.x, cell.y));
  };
  const Position<float> last = cell_at(4);
  prefetch(map.directory + (last.y >> tile_bits) * map.tiles_across + (last.x >> tile_bits));
  prefetch(list_of(cell_at(3)));
  prefetch(map.bin_segments + *list_of(cell_at(2)));
  const int* list = list_of(cell_at(1));
  if (list[0] == list[1]) return;
  prefetch(map.segments + map.bin_segments[list[0]]);
  prefetch(map.segments + map.bin_segments[list[1] - 1]);
}

template <class F>
THRONG_FN void apply(const CorrectForWalls& kernel, int entry) {
  const int index = kernel.crowded[entry];
  const int word = kernel.crowding[index] = crowding_within_walls(kernel, index, kernel.crowding[index]);
  offer_peak(kernel.totals, index, word);
  if (word >> DensityWord::density_shift > lower_density_limit) atomic_add(&kernel.totals->exposed, 1);
}

template <class F>
THRONG_FN void apply(const DescribeExposed& kernel, int entry) {
  const int index = kernel.crowded[entry];
  const int density = kernel.crowding[index] >> DensityWord::density_shift;
  if (density <= lower_density_limit) return;
  kernel.exposed[atomic_add(&kernel.totals->described, 1)] = {.id = kernel.agents.id[index],
                                                              .x = kernel.agents.x[index],
                                                              .y = kernel.agents.y[index],
                                                              .density = density};
}

}  // namespace THRONG_TARGET
}  // namespace throng
