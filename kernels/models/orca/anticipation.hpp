// The preset "aguilar": ORCA with the changes of Aguilar Melgar (2015), sections 4.1.4 to 4.2.1.
#pragma once

#include "models/orca/forward_search.hpp"

namespace throng {

struct AnticipationParameters {
  float responsibility;     ///< The fraction of an avoidance manoeuvre that each agent makes.
  float back_distance;      ///< Neighbours behind count only within this distance, m.
  float view_shift;         ///< How far ahead the centre of the ForwardView lies, m.
  float comfort_radius;     ///< The least radius that a body counts as in a sparse crowd, m.
  float horizon_factor;     ///< The factor on the time horizon in a sparse crowd.
  int crowd_mid;            ///< With more neighbours in view, bodies count as a tenth larger than they are.
  int crowd_high;           ///< With more neighbours in view, bodies count at their true size.
  float overtake_distance;  ///< m
  bool avoid_groups;
  bool feasibility_check;
  float acceleration;  ///< The highest acceleration, m/s2.
};

template <int K>
struct AnticipatingOrca {
  static constexpr const char* name = "pedestrian_orca";
  static constexpr bool simd = true;
  static constexpr int grain = 256;
  static constexpr bool needs_walls = true;
  static constexpr int neighbors = K;
  StepContext context;
  OrcaParameters orca;
  AnticipationParameters rules;
};

inline namespace THRONG_TARGET {

template <class F>
struct VisibleNeighbor : NeighborWithDistance<F> {
  Mask<F> considered;  ///< Whether the neighbour gets an ORCA half-plane of its own.
};

/// The settings that an agent uses in this step, which depend on the crowding round it.
template <class F>
struct AvoidanceSettings {
  F margin;  ///< This is added to the sum of two radii.
  F rate;    ///< The inverse of the time horizon.
  Vec2<F> preferred;
};

/// Algorithm 4.5: the more neighbours are in view, the smaller is the margin that an agent keeps.
template <class F>
THRONG_FN AvoidanceSettings<F> adapt_to_density(const AnticipationParameters& rules, float horizon,
                                                const Pedestrian<F>& self, VisibleNeighbor<F>* others,
                                                int seen) {
  Int<F> in_view = 0;
  for (int k = 0; k < seen; ++k) {
    VisibleNeighbor<F>& other = others[k];
    const Mask<F> behind = dot(other.offset, self.heading) < 0.0f;
    other.considered = other.valid && !self.stands && (!behind || other.distance < rules.back_distance);
    in_view = select(other.considered, in_view + 1, in_view);
  }
  const Mask<F> uncrowded = in_view <= rules.crowd_mid;
  const F tight = select(in_view > rules.crowd_high, F(0.0f), self.radius * 0.1f);
  return {2.0f * select(uncrowded, max(rules.comfort_radius - self.radius, F(0.0f)), tight),
          select(uncrowded, F(1.0f / (horizon * rules.horizon_factor)), F(1.0f / horizon)),
          self.heading * self.speed};
}

/// Returns the outward normal of a velocity obstacle's leg: the left leg for `side` 1, and the right for -1.
template <class F>
THRONG_FN Vec2<F> leg_normal(Vec2<F> towards, F distance, F reach, F side) {
  const F sine = min(reach / max(distance, F(1e-6f)), F(1.0f));
  return left_of(towards) * (sqrt(1.0f - sine * sine) * side) - towards * sine;
}

/// Whether a body at `point` would be clear of the walls that the agent sees.
template <class F>
THRONG_FN Mask<F> clears_walls(const NearWalls<F>& walls, Vec2<F> point, F radius) {
  Mask<F> clear = radius > 0.0f;
  THRONG_UNROLL
  for (int k = 0; k < max_walls; ++k) {
    clear = clear && dot(point, walls.offset[k]) <= walls.square[k] - radius * length(walls.offset[k]);
  }
  return clear;
}

/// A group of neighbours with no gap to pass through. It is avoided as one cone that contains them all.
template <class F>
struct Cluster {
  Vec2<F> left, right;          ///< The offsets of the outermost members.
  Vec2<F> left_leg, right_leg;  ///< The outward normals of the cone's legs.
  Mask<F> several;
};

/// Grows a cluster from the nearest neighbour. The other members lose their own half-planes.
template <class F>
THRONG_FN void grow_cluster(const Pedestrian<F>& self, F margin, VisibleNeighbor<F>* others, int seen,
                            Mask<F> wanted, Cluster<F>& cluster) {
  const VisibleNeighbor<F>& nearest = others[0];
  for (int k = 1; k < seen; ++k) {
    VisibleNeighbor<F>& other = others[k];
    const F no_gap = nearest.radius + other.radius + 2.0f * self.radius;
    const auto adjoins = [&](Vec2<F> member) {
      return dot(other.offset - member, other.offset - member) < no_gap * no_gap;
    };
    const Vec2<F> drift = other.velocity - nearest.velocity;
    const Mask<F> joins = wanted && other.considered && dot(drift, drift) < 0.25f &&
                          dot(other.towards, self.heading) > 0.0f &&
                          (adjoins(nearest.offset) || adjoins(cluster.left) || adjoins(cluster.right));
    const F reach = self.radius + other.radius + margin;
    const Vec2<F> left_leg = leg_normal(other.towards, other.distance, reach, F(1.0f));
    const Vec2<F> right_leg = leg_normal(other.towards, other.distance, reach, F(-1.0f));
    const Mask<F> leftmost = joins && cross(cluster.left_leg, left_leg) > 0.0f;
    const Mask<F> rightmost = joins && cross(cluster.right_leg, right_leg) < 0.0f;
    cluster = {.left = select(leftmost, other.offset, cluster.left),
               .right = select(rightmost, other.offset, cluster.right),
               .left_leg = select(leftmost, left_leg, cluster.left_leg),
               .right_leg = select(rightmost, right_leg, cluster.right_leg),
               .several = cluster.several || joins};
    other.considered = other.considered && !joins;
  }
}

/// Chooses a side on which to pass the nearest neighbour ahead, or its whole cluster. If walls leave no space
/// on either side, the agent stays behind. Returns a half-plane that replaces those of the neighbours
/// concerned.
template <class F>
THRONG_OUTLINE HalfPlane<F> choose_side(const AnticipationParameters& rules, const Pedestrian<F>& self,
                                        const NearWalls<F>& walls, VisibleNeighbor<F>* others, int seen,
                                        AvoidanceSettings<F>& settings) {
  VisibleNeighbor<F>& nearest = others[0];
  const F reach = self.radius + nearest.radius + settings.margin;
  const Vec2<F> closing = settings.preferred - nearest.velocity;
  const Mask<F> ahead =
      nearest.considered && dot(nearest.towards, self.heading) > 0.0f && dot(closing, nearest.towards) > 0.0f;
  Cluster<F> cluster{.left = nearest.offset,
                     .right = nearest.offset,
                     .left_leg = leg_normal(nearest.towards, nearest.distance, reach, F(1.0f)),
                     .right_leg = leg_normal(nearest.towards, nearest.distance, reach, F(-1.0f)),
                     .several = ahead && !ahead};
  if (rules.avoid_groups) grow_cluster(self, settings.margin, others, seen, ahead, cluster);

  const Vec2<F> beside = left_of(self.heading) * (self.radius + nearest.radius);
  const Mask<F> left_open = clears_walls(walls, cluster.left + beside, self.radius);
  const Mask<F> right_open = clears_walls(walls, cluster.right - beside, self.radius);
  const Mask<F> by_left =
      left_open && (!right_open || dot(closing, cluster.left_leg) > dot(closing, cluster.right_leg));
  const Vec2<F> leg = select(by_left, cluster.left_leg, cluster.right_leg);
  const Mask<F> open = left_open || right_open;
  const Mask<F> overtakes = ahead && open && nearest.distance < rules.overtake_distance &&
                            dot(nearest.velocity, self.heading) >= 0.0f;
  const F approach = max(nearest.distance - reach, F(0.0f)) * settings.rate;
  const Mask<F> passes = overtakes || (open && -dot(closing, leg) < dot(closing, nearest.towards) - approach);
  const Vec2<F> normal = select(passes, leg, -nearest.towards);

  // Scaling up the preferred velocity keeps its projection onto the leg at full speed.
  settings.preferred =
      select(overtakes && dot(closing, leg) < 0.0f, settings.preferred * F(10.0f), settings.preferred);
  const Mask<F> applies = overtakes || cluster.several;
  nearest.considered = nearest.considered && !applies;
  return half_plane_if<F>(applies,
                          {normal, dot(normal, nearest.velocity) - select(passes, F(0.0f), approach)});
}

template <class F>
THRONG_FN HalfPlane<F> avoidance_half_plane(const Pedestrian<F>& self, const VisibleNeighbor<F>& other,
                                            F margin, F rate, float share) {
  // Within the margin, agents only avoid coming nearer. They are not pushed apart.
  const F reach = min(self.radius + other.radius + margin, other.distance * 0.99f);
  const VelocityChange<F> change =
      leave_velocity_obstacle(other.offset, self.velocity - other.velocity, reach, rate, rate);
  return {change.normal, dot(change.normal, self.velocity) + share * change.depth};
}

/// Solves the first linear program, and returns the velocity that the agent would like. `planes` starts with
/// `walls` half-planes for walls, which are never dropped.
template <class F>
THRONG_FN Vec2<F> anticipate(const StepContext& context, const OrcaParameters& orca,
                             const AnticipationParameters& rules, const Pedestrian<F>& self,
                             const NearWalls<F>& near, VisibleNeighbor<F>* others, int seen,
                             HalfPlane<F>* planes, int walls) {
  AvoidanceSettings<F> settings = adapt_to_density(rules, orca.time_horizon, self, others, seen);
  int count = walls;
  if (seen > 0 && (rules.avoid_groups || rules.overtake_distance > 0)) {
    planes[count++] = choose_side(rules, self, near, others, seen, settings);
  }
  F speed_scale = 1.0f;
  for (int k = 0; k < seen; ++k) {
    const VisibleNeighbor<F>& other = others[k];
    if (!any(other.considered)) continue;
    HalfPlane<F> plane =
        avoidance_half_plane(self, other, settings.margin, settings.rate, rules.responsibility);
    const Mask<F> infeasible = other.considered && plane.bound > self.max_speed;
    if (rules.feasibility_check && any(infeasible)) {
      const F sooner = min(settings.rate * 4.0f, F(1.0f / context.step));
      plane = avoidance_half_plane(self, other, settings.margin, select(infeasible, sooner, settings.rate),
                                   rules.responsibility);
      speed_scale = select(infeasible, F(0.5f), speed_scale);
    }
    planes[count++] = half_plane_if<F>(other.considered, plane);
  }
  return optimise<false>(planes, count, self.max_speed, settings.preferred * speed_scale, self.active)
      .velocity;
}

/// The part of the model after the neighbour search. The lanes may hold any agents, in any order.
template <class F, int K, class Rows>
THRONG_FN Vec2<F> choose_velocity(const AnticipatingOrca<K>& kernel, const Pedestrian<F>& self,
                                  const Nearest<F, K>& nearest, const NearWalls<F>& near,
                                  const Rows& /*rows*/) {
  const StepContext& context = kernel.context;
  VisibleNeighbor<F> others[K];
  const int seen = load_nearest(context.crowd, self, nearest, kernel.orca.max_neighbors, others);
  HalfPlane<F> planes[max_walls + K + 1];
  const int walls =
      wall_half_planes(near, self.radius, context.wall_reach, kernel.orca.wall_time_horizon, planes);
  const Vec2<F> wanted =
      anticipate(context, kernel.orca, kernel.rules, self, near, others, seen, planes, walls);
  const F limit = min(self.max_speed, length(self.velocity) + kernel.rules.acceleration * context.step);
  return optimise<false>(planes, walls, limit, wanted, self.active).velocity;
}

template <class F, int K>
THRONG_FN void apply(const AnticipatingOrca<K>& kernel, int first) {
  search_and_choose<F>(kernel, first);
}

}  // namespace THRONG_TARGET
}  // namespace throng
