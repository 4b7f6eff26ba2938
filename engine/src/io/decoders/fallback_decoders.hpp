#pragma once

#include "io/containers/container.hpp"
#include "io/decoders/spool.hpp"

/// Decoders for the files that libsndfile refuses or misreads. Each decodes a whole file into the spool, and
/// reports a failure through `refuse_file`.
namespace tapline {

struct Decoded {
    Format format;
    bool is_lossy = false;
};

Decoded decode_integer_samples(const IntegerSamples& samples, const Spool& spool);
Decoded decode_with_libflac(const FileBytes& file, const Spool& spool);
/// Adds to the container what only FFmpeg knows: the speakers, the length and any warning.
Decoded decode_with_libav(Container& container, const Spool& spool);

} // namespace tapline
