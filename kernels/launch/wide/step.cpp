// What every step does, whatever the model.
#include THRONG_LAUNCHER

#include "behavior/berth.hpp"
#include "behavior/gates.hpp"
#include "behavior/measure.hpp"
#include "behavior/mind_cars.hpp"
#include "behavior/steer.hpp"
#include "behavior/survey.hpp"
#include "behavior/watch_people.hpp"
#include "motion/move.hpp"
#include "search/halo.hpp"
#include "search/nearest.hpp"

THRONG_KERNEL(HashAgents)
THRONG_KERNEL(Reorder)
THRONG_KERNEL(ListNeighbors)
THRONG_KERNEL(Steer)
THRONG_KERNEL(GiveBerth)
THRONG_KERNEL(WalkOut)
THRONG_KERNEL(Move)
THRONG_KERNEL(WatchPeople)
THRONG_KERNEL(MindCars)
THRONG_KERNEL(FindPeak)
THRONG_KERNEL(MarkPlots)
THRONG_KERNEL(ListClaims)
THRONG_KERNEL(ListBorder)
