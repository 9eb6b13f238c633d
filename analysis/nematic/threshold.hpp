#pragma once

#include "analysis/nematic/material.hpp"

// Closed forms at the Fréedericksz transition of a cell without pretilt.
namespace twistbench {

// V_T0 = π √(K1 / ε0 Δε), the threshold without twist.
Vrms splay_threshold(const Material& material);

// (V_T / V_T0)². It is negative where the twist alone tilts the director.
double threshold_ratio_squared(const Material& material, double twist);

// V_T(twist); 0 where the flat state is unstable without any field.
Vrms threshold(const Material& material, double twist);

// The limit of β at threshold, with the twist's sign.
double threshold_beta(const Material& material, double twist);

// d(V / V_T0)² / dθm² at threshold. Where it is negative the tilt jumps instead of growing from zero.
double onset_stiffness(const Material& material, double twist);

}  // namespace twistbench
