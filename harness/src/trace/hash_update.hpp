#pragma once

#include <cstddef>

namespace tapline::harness {

/// This is `XXH3_128bits_update`, compiled for AVX2 on x86-64, where it is twice as fast. Call it only if the
/// CPU has that.
void update_hash_with_avx2(void* state, const void* bytes, std::size_t size);

} // namespace tapline::harness
