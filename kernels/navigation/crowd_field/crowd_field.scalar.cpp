// Instantiates the scalar kernels of the crowd field.
#include THRONG_LAUNCHER

#include "navigation/crowd_field/people.hpp"

THRONG_KERNEL(LinkPages)
THRONG_KERNEL(ReadLandmarkGround)
THRONG_KERNEL(ListBorderMembers)
THRONG_KERNEL(AddPages)
THRONG_KERNEL(DepositPeople)
THRONG_KERNEL(UpdateDetours)
