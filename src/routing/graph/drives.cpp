// The planner's routes for cars.
#include "population/drivers.hpp"
#include "population/placement.hpp"
#include "routing/graph/planner.hpp"
#include "traffic/junctions.hpp"

namespace throng {
namespace {

/// A new plan moves nobody farther than this, m. Other ranks see that far.
constexpr double longest_hop = 60;

void move_to(Answer& answer, Point point) {
  answer.x = to_fixed(point.x);
  answer.y = to_fixed(point.y);
}

}  // namespace

/// An exit on the part of its own link that a car has yet to drive.
const Access* Planner::access_ahead(const Outset& outset, const std::vector<char>& exits) const {
  const double done = length(graph_.segment(outset.link).along()) - outset.distance;
  for (const Access& access :
       std::ranges::equal_range(graph_.accesses, graph_.tail(outset.link), {}, &Access::node)) {
    if (access.link == outset.link && exits[access.exit] != 0 && access.distance >= done) return &access;
  }
  return nullptr;
}

/// A car that is in a junction, or about to be, keeps its way through it and plans from beyond.
bool Planner::drive_on(Answer& answer, const Situation& situation) {
  const std::vector<Leg>& legs = pool_.legs();
  const bool committed = (answer.car_state >> CarState::claim_shift & 3) != Claim::none || legs[answer.leg].place < 0;
  const int last = committed ? passage_from(legs.data(), answer.leg).beyond : answer.leg;
  std::vector<int> links;
  for (int leg = answer.leg; last != 0; leg = legs[leg].next) {
    if (legs[leg].blocked_from <= situation.now || legs[leg].exit >= 0) return false;
    links.push_back(legs[leg].link);
    if (leg == last) break;
  }
  if (links.empty()) return false;
  const std::optional<Way> way =
      find_way(answer, by_car, {{graph_.head(links.back()), links.back(), 0}}, false, situation);
  if (!way || (way->driven > 0 && way->links[0] == (links.back() ^ 1))) return false;
  links.insert(links.end(), way->links.begin(),
               way->links.begin() + static_cast<std::ptrdiff_t>(way->driven));
  answer.leg = pool_.drive(links, way->access, true);
  return true;
}

/// From the kerb of the nearest road, in whichever direction is better.
bool Planner::set_out(Answer& answer, bool first_plan, const Situation& situation) {
  const int piece = nearest_road(graph_, pieces_, position_of(answer), longest_hop);
  if (piece < 0) return false;
  const Point spot = graph_.segment(2 * piece).nearest_to(position_of(answer));
  const bool knows = std::ranges::binary_search(blocked_sets_[answer.blocked_set], piece);
  const auto is_past_block = [&](int link) {
    return length(spot - graph_.segment(link).from) >
           debris_.blockage(by_car, link).last * length(graph_.segment(link).along());
  };
  std::vector<Outset> outsets;
  std::optional<Way> way;
  for (const int link : {2 * piece, 2 * piece + 1}) {
    if (graph_.lanes(link) == 0 ||
        (knows && debris_.blockage(by_car, link).from <= situation.now && !is_past_block(link)))
      continue;
    outsets.push_back({graph_.head(link), link, static_cast<float>(length(graph_.segment(link).to - spot))});
    const Access* access =
        access_ahead(outsets.back(), exits_of(situation.goals[answer.goal], situation.exit_status));
    if (access != nullptr) way = Way{outsets.back(), {}, 0, access};
  }
  const bool arrives_here = way.has_value();
  if (!way) way = find_way(answer, by_car, outsets, first_plan, situation);
  if (!way) return false;
  const int link = way->outset.link;
  way->links.resize(way->driven);
  if (!arrives_here) way->links.insert(way->links.begin(), link);
  answer.leg = pool_.drive(way->links, way->access, is_past_block(link));
  const Point along = graph_.segment(link).along();
  const Leg& leg = pool_.legs()[answer.leg];
  const Point end{to_metres(leg.x), to_metres(leg.y)};
  const Point start = pool_.in_lane(link, spot);
  move_to(answer, dot(end - start, along) > 0 ? start : end);
  answer.heading =
      pack_direction(unit(Vec2<float>{static_cast<float>(along.x), static_cast<float>(along.y)}));
  answer.role = 0;
 answer.car_state = CarState::parked;
  return true;
}

/// On a road that nobody may walk on and with no ground near, they stay in the car.
void Planner::alight(Answer& answer) const {
  const Point at = position_of(answer);
  const std::optional<Point> spot = nearest_ground(world_, at, world_.body_radius, longest_hop);
  if (!spot) return;
  move_to(answer, *spot);
  answer.walks = 1;
  answer.leg = answer.heading = 0;
  answer.car_state = 0;
 answer.role = answer.blocked_set != 0 ? Role::unplanned : 0;
}

/// A car turns round only from a stand. One that must will come to a stand before the block, and ask again.
void Planner::plan_drive(Answer& answer, const Request& request, const Situation& situation) {
  const bool on_road = (request.car_state & CarState::parked) == 0;
  if (on_road && (request.role & Role::unplanned) != 0) return alight(answer);
  if (on_road && (drive_on(answer, situation) || request.drives == 1)) return;
  if (!set_out(answer, request.leg == 0, situation)) alight(answer);
}

}  // namespace throng
