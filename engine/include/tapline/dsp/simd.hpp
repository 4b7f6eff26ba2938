#pragma once

/// \file
/// The inner loops have a code path for each kind of CPU, and all give the same bits. Choose one only to test
/// or to time it. Any thread may call these functions, but not from inside a render call.

#include <string>
#include <string_view>
#include <vector>

namespace tapline {

/// The paths that this CPU can run, fastest first, out of "avx512", "avx2", "neon" and "portable".
std::vector<std::string> simd_paths();

/// The path in use: the fastest, unless `TAPLINE_SIMD` or `use_simd_path` chose another.
/// Throws `simd_unavailable` if `TAPLINE_SIMD` names a path that cannot run here.
std::string_view simd_path();

/// Chooses the path for the whole process. Throws `simd_unavailable` if it cannot run here.
void use_simd_path(std::string_view name);

} // namespace tapline
