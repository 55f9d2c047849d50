// Instantiates the social force model.
#include THRONG_LAUNCHER

#include "models/social_force/social_force.hpp"

THRONG_KERNEL(ShowIntent)
THRONG_KERNEL(SocialForce)
