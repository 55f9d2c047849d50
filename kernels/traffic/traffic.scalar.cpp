// Instantiates the scalar kernels of cars.
#include THRONG_LAUNCHER

#include "traffic/drive.hpp"

THRONG_KERNEL(ListCars)
THRONG_KERNEL(Drive)
THRONG_KERNEL(MovePassengers)
