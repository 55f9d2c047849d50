// Instantiates pedestrian ORCA.
#include THRONG_LAUNCHER

#include "models/orca/pedestrian.hpp"
#ifdef THRONG_ARCH
#include "models/orca/forward_search.cpu.hpp"
#endif

THRONG_KERNEL(PedestrianOrca<throng::pedestrian_neighbors>)
THRONG_KERNEL(PedestrianOrca<throng::many_neighbors>)
