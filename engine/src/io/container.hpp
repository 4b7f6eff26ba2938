#pragma once

#include <tapline/core/time.hpp>

#include <filesystem>
#include <optional>

namespace tapline {

/// What a file's framing says, and its decoders miss.
struct Container {
    /// It ends inside a frame, a page or a chunk, or before the end that it states.
    bool cut_short = false;
    /// libsndfile would read only a part of it.
    bool needs_libav = false;
    bool is_flac = false;
    /// An Ogg file with streams one after another, or side by side.
    bool several_streams = false;
    /// Its channels are in the order of Vorbis: left, centre, right and so on.
    bool vorbis_order = false;
    /// From a CAF's packet table: the encoder's delay, and the frames after it that count.
    FrameCount priming;
    std::optional<FrameCount> length;
};

/// Goes by the content. A kind that it does not know gets the defaults.
Container inspect_container(const std::filesystem::path& path);

} // namespace tapline
