// Solves the crowd field: the cost that the crowd adds to the next few metres of the best path from each
// node. It is the eikonal equation of Hughes (2002) with the floor field factored out, so it needs no
// boundary values, and is zero where there is no crowd. Each pass of value iteration looks one stride further
// ahead.
#pragma once

#include "navigation/crowd_field/ground.hpp"

namespace throng {

/// People are added to nodes in integers, so that the sums do not depend on the order of threads.
constexpr float density_units = 4096;
constexpr int spreading_passes = 2;
constexpr int value_passes = 32;
constexpr float crowd_stride = 0.5f;  ///< m

/// One pass of diffusion along the links, which spreads each person over the ground round them.
struct SpreadDensity {
  static constexpr const char* name = "spread_crowd";
  static constexpr bool simd = true;
  const Page* pages;
  const int* ground;
  const int* density;
  int* spread;
};

struct CostToGo {
  const Page* pages;
  const int* ground;
  const int* density;
  const float* to_go;
  float density_cost;  ///< A metre costs 1 + this times the fourth power of the density.
};

/// One Jacobi pass of value iteration.
struct ExtendCostToGo {
  static constexpr const char* name = "extend_crowd_field";
  static constexpr bool simd = true;
  CostToGo field;
  float* extended;
};

inline namespace THRONG_TARGET {

/// Returns the change of a value over one node along `direction`, from its differences to the four adjacent
/// nodes. These are the upwind differences, which keep the scheme monotone.
template <class F>
THRONG_FN F change_along(Vec2<F> direction, const F (&rise)[4]) {
  return select(direction.x > 0.0f, rise[0], rise[2]) * abs(direction.x) +
         select(direction.y > 0.0f, rise[1], rise[3]) * abs(direction.y);
}

template <class F>
THRONG_FN void apply(const SpreadDensity& kernel, int first) {
  const Int<F> ground = load<F>(kernel.ground + first);
  const F own = to_float(load<F>(kernel.density + first));
  Int<F> adjacent[4];
  load_adjacent<F>(kernel.density, kernel.pages[first / page_nodes], first, adjacent);
  F diffusion = 0.0f;
  THRONG_UNROLL
  for (int k = 0; k < 4; ++k)
    diffusion = diffusion + select(has_link<F>(ground, k), to_float(adjacent[k]) - own, F(0.0f));
  store(kernel.spread + first, to_int(own + diffusion * 0.15f));
}

/// The crowd field round a batch of nodes.
template <class F>
struct CrowdSlope {
  Int<F> ground;
  Vec2<F> ahead;  ///< The floor field's direction.
  F cost;         ///< The whole cost of a metre, which is 1 on empty ground.
  F to_go;
  F rise[4];  ///< The differences to the adjacent nodes, and zero where there is no link.

  /// The sine of the angle between the best path and the floor field. The path never turns towards a wall.
  [[nodiscard]] THRONG_FN F detour() const {
    const auto along_axis = [&](int k) {
      const F slope = rise[k] - rise[k + 2];
      return select((slope < 0.0f && has_link<F>(ground, k)) || (slope > 0.0f && has_link<F>(ground, k + 2)),
                    slope, F(0.0f));
    };
    const Vec2<F> gradient{along_axis(0), along_axis(1)};
    return clamp(cross(gradient, ahead) * (0.5f / crowd_node_spacing) / cost, F(-0.9f), F(0.9f));
  }
};

template <class F>
THRONG_FN CrowdSlope<F> crowd_slope(const CostToGo& field, int first, Int<F> ground) {
  const F density = to_float(load<F>(field.density + first)) * (1 / density_units);
  CrowdSlope<F> slope{.ground = ground,
                      .ahead = ground_direction<F>(ground),
                      .cost = 1.0f + field.density_cost * ((density * density) * (density * density)),
                      .to_go = load<F>(field.to_go + first),
                      .rise = {}};
  load_adjacent<F>(field.to_go, field.pages[first / page_nodes], first, slope.rise);
  THRONG_UNROLL
  for (int k = 0; k < 4; ++k)
    slope.rise[k] = select(has_link<F>(ground, k), slope.rise[k] - slope.to_go, F(0.0f));
  return slope;
}

/// A stride at an angle a to the floor field costs stride * (cost - cos a) more than the floor field counts.
/// The viscosity damps the central differences by which the angle is found (Lax and Friedrichs).
template <class F>
THRONG_FN void apply(const ExtendCostToGo& kernel, int first) {
  const Int<F> ground = load<F>(kernel.field.ground + first);
  const Mask<F> leads_on = (ground & ~ground_links) != 0;
  if (!any(leads_on)) return store(kernel.extended + first, F(0.0f));
  const CrowdSlope<F> slope = crowd_slope<F>(kernel.field, first, ground);
  const F sine = slope.detour();
  const F cosine = sqrt(1.0f - sine * sine);
  const F onward = change_along(slope.ahead * cosine + left_of(slope.ahead) * sine, slope.rise);
  const F to_go = slope.to_go + crowd_stride * (slope.cost - cosine) +
                  onward * (crowd_stride / crowd_node_spacing) +
                  0.07f * (slope.rise[0] + slope.rise[1] + slope.rise[2] + slope.rise[3]);
  // Tiny values are cleared, so that no subnormal slows a CPU down.
  store(kernel.extended + first, select(leads_on && to_go > 1e-4f, to_go, F(0.0f)));
}

}  // namespace THRONG_TARGET
}  // namespace throng
