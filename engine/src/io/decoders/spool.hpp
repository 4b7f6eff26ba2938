#pragma once

#include "io/sound_file.hpp"
#include "platform/file.hpp"

#include <tapline/core/format.hpp>

#include <span>

namespace tapline {

/// Decoded audio in a nameless temporary file. A decoder that allocates, or that cannot seek exactly, writes
/// all of a file here, so that a render never calls it. Every call throws `file_unreadable`.
class Spool {
public:
    Spool();

    void append(std::span<const float> interleaved) const;
    /// Opens what was appended for reading, and fills in `info`. The result may outlive the spool.
    SoundFile open(const Format& format, SF_INFO& info) const;

private:
    platform::File file_ = platform::File::temporary();
};

} // namespace tapline
