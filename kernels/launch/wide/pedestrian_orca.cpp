// ORCA for people.
#include THRONG_LAUNCHER

#include "motion/pedestrian.hpp"

THRONG_KERNEL(PedestrianOrca<throng::pedestrian_neighbors>)
THRONG_KERNEL(PedestrianOrca<throng::many_neighbors>)
