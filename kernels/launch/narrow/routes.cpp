// Seeds, directions and the choice among floor fields.
#include THRONG_LAUNCHER

#include "behavior/beacons.hpp"
#include "behavior/quickest.hpp"
#include "field/directions.hpp"

THRONG_KERNEL(PlantSeeds)
THRONG_KERNEL(PassOn)
THRONG_KERNEL(TraceDirections)
THRONG_KERNEL(SeedDirections)
THRONG_KERNEL(SpreadCrowd)
THRONG_KERNEL(Reconsider)
THRONG_KERNEL(FollowBeacons)
