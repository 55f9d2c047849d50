// Instantiates ORCA as published.
#include THRONG_LAUNCHER

#include "models/orca/orca.hpp"

THRONG_KERNEL(PlainOrca<throng::few_neighbors>)
THRONG_KERNEL(PlainOrca<throng::many_neighbors>)
