// The social force model.
#include THRONG_LAUNCHER

#include "motion/social_force.hpp"

THRONG_KERNEL(SocialForce)
