// Instantiates the scalar kernels of floor fields, groups, routes and visitors.
#include THRONG_LAUNCHER

#include "field/directions.hpp"
#include "navigation/groups.hpp"
#include "navigation/landmarks.hpp"
#include "navigation/quickest.hpp"
#include "navigation/visitors.hpp"

THRONG_KERNEL(WriteSeeds)
THRONG_KERNEL(CrossPortals)
THRONG_KERNEL(TraceDirections)
THRONG_KERNEL(SeedDirections)
THRONG_KERNEL(DepositDelay)
THRONG_KERNEL(CountQueues)
THRONG_KERNEL(ReconsiderExit)
THRONG_KERNEL(FollowLandmarks)
THRONG_KERNEL(LinkMembers)
THRONG_KERNEL(FindGroupOffsets)
THRONG_KERNEL(FollowLegs)
THRONG_KERNEL(ListOfficials)
THRONG_KERNEL(RequestRoutes)
THRONG_KERNEL(ApplyAnswers)
THRONG_KERNEL(PickGuides)
THRONG_KERNEL(SteerVisitors)
