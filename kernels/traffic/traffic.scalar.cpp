// Hazards, planned routes, visitors, officials and cars.
#include THRONG_LAUNCHER
#include "measure/street_use.hpp"
#include "navigation/visitors.hpp"
#include "traffic/drive.hpp"

THRONG_KERNEL(Drown)
THRONG_KERNEL(MeetHazards)
THRONG_KERNEL(FollowLegs)
THRONG_KERNEL(ListOfficials)
THRONG_KERNEL(LookAround)
THRONG_KERNEL(TakeAnswers)
THRONG_KERNEL(PickGuides)
THRONG_KERNEL(Wander)
THRONG_KERNEL(ListCars)
THRONG_KERNEL(Drive)
THRONG_KERNEL(RideAlong)
THRONG_KERNEL(TallyStreets)
