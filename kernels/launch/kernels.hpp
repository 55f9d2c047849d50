// The bodies of all kernels in AllKernels.
#pragma once

#include "behavior/arrivals.hpp"
#include "behavior/gates.hpp"
#include "behavior/groups.hpp"
#include "behavior/measure.hpp"
#include "behavior/quickest.hpp"
#include "behavior/steer.hpp"
#include "core/fill.hpp"
#include "field/directions.hpp"
#include "launch/kernel_list.hpp"
#include "motion/move.hpp"
#include "motion/orca.hpp"
#include "motion/pedestrian.hpp"
#include "motion/social_force.hpp"
