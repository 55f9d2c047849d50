// Seeds, directions and the choice among floor fields.
#include THRONG_LAUNCHER

#include "field/directions.hpp"
#include "navigation/landmarks.hpp"
#include "navigation/quickest.hpp"

THRONG_KERNEL(PlantSeeds)
THRONG_KERNEL(CrossPortals)
THRONG_KERNEL(TraceDirections)
THRONG_KERNEL(SeedDirections)
THRONG_KERNEL(SpreadCrowd)
THRONG_KERNEL(Reconsider)
THRONG_KERNEL(FollowLandmarks)
