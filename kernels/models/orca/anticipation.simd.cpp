// Instantiates ORCA with the rules of Aguilar Melgar (2015).
#include THRONG_LAUNCHER

#include "models/orca/anticipation.hpp"
#ifdef THRONG_ARCH
#include "models/orca/forward_search.cpu.hpp"
#endif

THRONG_KERNEL(AnticipatingOrca<throng::many_neighbors>)
