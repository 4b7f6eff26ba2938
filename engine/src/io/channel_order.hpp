#pragma once

#include <sndfile.h>

#include <vector>

namespace tapline {

/// For each of a file's channels, its place in the order of WAV, which the engine keeps. A file that does not
/// name a speaker for each keeps its own order.
std::vector<std::size_t> channel_places(SNDFILE* file, std::size_t channels, bool vorbis_order);

} // namespace tapline
