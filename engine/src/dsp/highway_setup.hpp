#pragma once

// Chooses Highway's targets, and evens out its versions. It must come before any of Highway's own headers.

// The other targets have no fused multiply-add, or vectors of no fixed size, or nothing more that a kernel
// needs.
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | HWY_EMU128 | HWY_SCALAR))
#define HWY_COMPILE_ALL_ATTAINABLE
// Some CPUs lack these, and no kernel needs them.
#define HWY_DISABLE_PCLMUL_AES
#define HWY_IS_DEBUG_BUILD 0

#include <hwy/base.h>
#include <hwy/detect_targets.h>

// Version 0.16, which Ubuntu 22.04 has, lacks these.
#ifndef HWY_EMU128
#define HWY_EMU128 0
#define HWY_CHOOSE_FALLBACK HWY_CHOOSE_SCALAR
#endif
#ifndef HWY_UNROLL
#define HWY_UNROLL(factor) HWY_PRAGMA(GCC unroll factor)
#endif
