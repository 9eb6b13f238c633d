#pragma once

#include <cmath>

// Marks a hot loop to be compiled for several x86-64 levels, of which the loader picks one. The build thus stays
// portable. Sanitizers cannot run the loader's resolvers.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 && \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define TWISTBENCH_VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#if __GLIBC_PREREQ(2, 35)
// glibc has vector forms of these, but declares them only under -ffast-math, which would break NaN masks.
extern "C" {
__attribute__((simd("notinbranch"))) double expm1(double) noexcept;
__attribute__((simd("notinbranch"))) double atan(double) noexcept;
__attribute__((simd("notinbranch"))) double cos(double) noexcept;
__attribute__((simd("notinbranch"))) double sin(double) noexcept;
}
#endif
#else
#define TWISTBENCH_VECTORIZED
#endif
