// Instantiates the SIMD kernels that do not depend on the motion model.
#include THRONG_LAUNCHER

#include "facilities/exit_queues.hpp"
#include "measure/heatmap.hpp"
#include "models/move.hpp"
#include "models/walk_out.hpp"
#include "navigation/steer.hpp"
#include "neighbors/halo.hpp"
#include "neighbors/nearest.hpp"
#include "neighbors/sort.hpp"
#include "traffic/avoid_cars.hpp"
#include "traffic/watch_people.hpp"

THRONG_KERNEL(AssignCells)
THRONG_KERNEL(Reorder)
THRONG_KERNEL(ListNeighbors)
THRONG_KERNEL(Steer)
THRONG_KERNEL(WalkOut)
THRONG_KERNEL(Move)
THRONG_KERNEL(WatchPeople)
THRONG_KERNEL(AvoidCars)
THRONG_KERNEL(WeighNeighbors)
THRONG_KERNEL(UpdateHeatmap)
THRONG_KERNEL(ListExitArrivals)
THRONG_KERNEL(ListBorder)
