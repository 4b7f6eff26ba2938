// This file is compiled with AVX2 switched on, so it must include no inline function that others use too.
#include "trace/hash_update.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

void tapline::harness::update_hash_with_avx2(void* state, const void* bytes, std::size_t size) {
    XXH3_128bits_update(static_cast<XXH3_state_t*>(state), bytes, size);
}
