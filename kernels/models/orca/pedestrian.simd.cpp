// Instantiates pedestrian ORCA.
#include THRONG_LAUNCHER

#include "models/orca/pedestrian.hpp"

THRONG_KERNEL(PedestrianOrca<throng::pedestrian_neighbors>)
THRONG_KERNEL(PedestrianOrca<throng::many_neighbors>)
