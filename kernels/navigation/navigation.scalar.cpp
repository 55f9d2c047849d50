// Instantiates the scalar kernels of floor fields, groups, routes and visitors.
#include THRONG_LAUNCHER

#include "field/directions.hpp"
#include "navigation/groups.hpp"
#include "navigation/landmarks.hpp"
#include "navigation/quickest.hpp"
#include "navigation/visitors.hpp"

THRONG_KERNEL(PlantSeeds)
THRONG_KERNEL(CrossPortals)
THRONG_KERNEL(TraceDirections)
THRONG_KERNEL(SeedDirections)
THRONG_KERNEL(SpreadCrowd)
THRONG_KERNEL(Reconsider)
THRONG_KERNEL(FollowLandmarks)
THRONG_KERNEL(LinkMembers)
THRONG_KERNEL(FindStrays)
THRONG_KERNEL(FollowLegs)
THRONG_KERNEL(ListOfficials)
THRONG_KERNEL(LookAround)
THRONG_KERNEL(TakeAnswers)
THRONG_KERNEL(PickGuides)
THRONG_KERNEL(Wander)
