#pragma once

#include "analysis/nematic/material.hpp"

namespace twistbench {

// An estimate of the time constant, in seconds, with which a cell settles at a voltage: viscosity × L² / (π² K1), and
// up to five times that near threshold. It errs on the slow side at high voltage.
double relaxation_time(const Material& material, double thickness_um, Vrms voltage);

}  // namespace twistbench
