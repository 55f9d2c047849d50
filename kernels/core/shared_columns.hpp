// The columns of agents who do more than follow a floor field, as kernels see them.
#pragma once

#include "core/columns.hpp"

namespace throng {

/// The flags of the `role` column.
struct Role {
  enum : int {
    visitor = 1 << 0,    ///< Does not know the map, and finds the way by sight.
    official = 1 << 1,   ///< Patrols the streets and tells people what is blocked.
    unplanned = 1 << 2,  ///< Waits for the planner to give it a route.
    stranded = 1 << 3,   ///< Knows that no exit can be reached.
    sees_exit = 1 << 4,  ///< A visitor who has seen an exit, and follows the floor field to it.
    explorer = 1 << 5,   ///< A visitor who follows nobody.
  };
};

/// The bit fields of the `car_state` column.
struct CarState {
  enum : int {
    parked = 1,             ///< The car is not on the road.
    reservation_shift = 1,  ///< Two bits hold its Reservation of the next junction.
    lane_shift = 3,         ///< Three bits hold its lane, counted from the kerb.
  };
};

/// A pointer is null if the run has no such column. src/systems/ declares and explains each.
struct RouteColumns {
  int* population;
  int* role;
  int* leg;
  int* blocked_set;
  int* trapped_since;
  int* patrol_goal;
  int* obstruction;
};

struct CarColumns {
  int* driver;  ///< The `group` column, which in a car holds the id of the driver.
  int* car_speed;
  int* car_state;
  int* junction_entry;
};

inline namespace THRONG_TARGET {

/// Whether the agent drives a car that is on the road.
THRONG_FN bool drives_on_road(const Columns& agents, const CarColumns& cars, int index) {
  return agents.phase[index] == Phase::driving && cars.driver[index] == agents.id[index] &&
         (cars.car_state[index] & CarState::parked) == 0;
}

}  // namespace THRONG_TARGET
}  // namespace throng
