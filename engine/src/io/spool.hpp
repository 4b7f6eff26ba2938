#pragma once

#include "io/sound_file.hpp"

#include <tapline/core/format.hpp>

#include <span>

namespace tapline {

/// Decoded audio in a nameless temporary file. A decoder that allocates, or that cannot seek exactly, writes
/// all of a file here, so that a render never calls it. Every call throws `file_unreadable`.
class Spool {
public:
    Spool();
    Spool(const Spool&) = delete;
    Spool& operator=(const Spool&) = delete;
    ~Spool();

    void append(std::span<const float> interleaved) const;
    /// Fills in `info`. The file lives as long as the result.
    SoundFile open(const Format& format, SF_INFO& info) const;

private:
    int descriptor_ = -1;
};

} // namespace tapline
