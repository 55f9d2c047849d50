#include "routing/graph/leg_pool.hpp"

#include "traffic/cars.hpp"

namespace throng {
namespace {

Point left_normal(const LineSegment& segment) {
  return Point{-segment.along().y, segment.along().x} * (1 / std::max(length(segment.along()), 1e-9));
}

void set_waypoint(Leg& leg, Point point, Point shift) {
  leg.x = to_fixed(point.x);
  leg.y = to_fixed(point.y);
  leg.shift_x = static_cast<float>(shift.x);
  leg.shift_y = static_cast<float>(shift.y);
}

Leg leg_to(Point point, int next) {
  Leg leg{.x = 0,
          .y = 0,
          .shift_x = 0,
          .shift_y = 0,
          .next = next,
          .link = -1,
          .blocked_from = never_step,
          .block_x = 0,
          .block_y = 0,
          .exit = -1,
          .road_part = 0,
          .lanes = 1,
          .slots = 0,
          .turn = 0,
          .to_street_edge = 0};
  set_waypoint(leg, point, {});
  return leg;
}

}  // namespace

void LegPool::restore(const std::vector<Leg>& legs) {
  for (std::size_t k = 1; k < legs.size(); ++k) add(legs[k]);
}

int LegPool::add(const Leg& leg) {
  const auto fresh = static_cast<int>(legs_.size());
  int sibling = 0;
  if (leg.next > 0 && leg.next < fresh) {
    for (int known = predecessors_[leg.next].first; known != 0; known = predecessors_[known].sibling) {
      if (Bytes()(legs_[known], leg)) return known;
    }
    sibling = std::exchange(predecessors_[leg.next].first, fresh);
  } else if (const auto [entry, is_new] = ends_.try_emplace(leg, fresh); !is_new) {
    return entry->second;
  }
  legs_.push_back(leg);
  predecessors_.push_back({0, sibling});
  return fresh;
}

Leg LegPool::along(int link, Mode mode, int next) const {
  const LineSegment segment = graph_.segment(link);
  const Edge& edge = graph_.edges[link / 2];
  const Blockage blockage = debris_.blockage(mode, link);
  Leg leg = leg_to(segment.to, next);
  leg.link = link;
  leg.blocked_from = blockage.from;
  leg.block_x = to_fixed(segment.at(blockage.first).x);
  leg.block_y = to_fixed(segment.at(blockage.first).y);
  if (mode == on_foot) return leg;
  leg.road_part = edge.junction >= 0 ? -1 - edge.junction : 2 * edge.section + link % 2;
  leg.lanes = graph_.lanes(link);
  leg.slots = edge.slots;
  leg.to_street_edge = static_cast<float>(
      -side_ * std::max(graph_.street(link).width / 2 - graph_.street(link).kerb_lane(), 0.01));
  return leg;
}

/// Pedestrians spread across the street's width, if it is free on both sides of the waypoint.
int LegPool::walk(const GraphRoute& route, int next) {
  for (std::size_t k = route.links.size(); k-- > route.driven;) {
    const LineSegment segment = graph_.segment(route.links[k]);
    Leg leg = along(route.links[k], on_foot, next);
    const int onward = route.links[std::min(k + 1, route.links.size() - 1)];
    const Point normal = (left_normal(segment) + left_normal(graph_.segment(onward))) * 0.5;
    const Point shift =
        normal *
        std::clamp(std::min(graph_.street(route.links[k]).width, graph_.street(onward).width) / 2.0 - 1, 0.0,
                   3.0);
    if (world_.grid.sees_far(segment.to - shift * 1.2, segment.to + shift * 1.2))
      set_waypoint(leg, segment.to, shift);
    next = add(leg);
  }
  return add(leg_to(graph_.nodes[route.start.node], next));
}

int LegPool::walk(const Path& path, int next) {
  for (auto point = path.rbegin(); point != path.rend(); ++point) next = add(leg_to(*point, next));
  return next;
}

int LegPool::pass(Point waypoint, Point from, int next) {
  Leg leg = leg_to(waypoint, next);
  const Point shift = left_normal({from, waypoint}) * 0.5;
  if (world_.grid.sees_far(waypoint - shift * 1.6, waypoint + shift * 1.6))
    set_waypoint(leg, waypoint, shift);
  return add(leg);
}

Point LegPool::in_lane(int link, Point on_link) const {
  return on_link + left_normal(graph_.segment(link)) * (side_ * graph_.street(link).kerb_lane());
}

/// The waypoint is the mitre point, where the lanes of the two links meet. In a bend of a two-way road, the
/// opposing lanes move apart a little, because the ends of a car swing out.
void LegPool::round_bend(Leg& leg, int link, int onward) const {
  const Point normal = left_normal(graph_.segment(link));
  const Point next_normal = left_normal(graph_.segment(onward));
  const double turn = length(next_normal - normal);
  const double swing = leg.road_part >= 0 && graph_.lanes(link ^ 1) > 0 ? 0.6 * car_half_axis * turn : 0;
  const double offset = graph_.street(link).kerb_lane() + swing;
  const double next_offset = graph_.street(onward).kerb_lane() + swing;
  const Point mitre = (normal + next_normal) * (1 / std::max(1 + dot(normal, next_normal), 0.7));
  Point corner = mitre * (leg.road_part >= 0 ? offset : (offset + next_offset) / 2);
  if (const double sine = cross(normal, next_normal); std::abs(sine) > 0.7) {
    corner = Point{next_normal.y * offset - normal.y * next_offset,
                   normal.x * next_offset - next_normal.x * offset} *
             (1 / sine);
  }
  set_waypoint(leg, graph_.segment(link).to + corner * side_,
               mitre * (-side_ * graph_.street(link).lane_width()));
  leg.turn = static_cast<float>(turn * (1 + turn * turn / 24));
}

int LegPool::drive(std::vector<int> links, const ExitAccess* access, bool past_block) {
  const bool drives_in = access != nullptr && access->link >= 0;
  if (drives_in) links.push_back(access->link);
  int next = 0;
  for (std::size_t k = links.size(); k-- > 0;) {
    const int link = links[k];
    Leg leg = along(link, by_car, next);
    if (k == 0 && past_block) leg.blocked_from = never_step;
    if (next != 0) {
      round_bend(leg, link, links[k + 1]);
    } else {
      // The occupants get out at the last waypoint, so it must be on walkable ground.
      const LineSegment segment = graph_.segment(link);
      const Point end = drives_in
                            ? segment.at(std::max(access->distance - 0.05, 0.0) / length(segment.along()))
                            : segment.to;
      const Point position = in_lane(link, end);
      const bool fits = world_.grid.sees_far(end, position) && world_.grid.clearance(position, true) > 0.1;
      set_waypoint(leg, fits ? position : end, {});
      leg.exit = drives_in ? access->exit : -1;
    }
    // The inner lane of a sharp bend can have a negative length. It is collapsed, so that no car reverses.
    const Point onward =
        Point{to_metres(legs_[next].x), to_metres(legs_[next].y)} - Point{to_metres(leg.x), to_metres(leg.y)};
    if (next != 0 && dot(onward, graph_.segment(links[k + 1]).along()) <= 0)
      std::tie(leg.x, leg.y) = std::pair(legs_[next].x, legs_[next].y);
    next = add(leg);
  }
  return next;
}

}  // namespace throng
