#include "io/containers/container.hpp"
#include "io/decoders/flac_stream.hpp"

#include <fmt/format.h>

#include <array>

namespace tapline {
namespace {

Speakers speakers_of_flac(const FlacStream& stream) {
    // What the format assigns to each number of channels, unless a comment holds a mask.
    constexpr std::array<std::uint64_t, 9> usual_masks{0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F};
    const std::size_t channels = stream.format.channels;
    const Speakers stated = speakers_in_mask(stream.channel_mask.value_or(0), channels);
    return stream.channel_mask ? stated : speakers_in_mask(usual_masks.at(channels), channels);
}

} // namespace

/// Only a walk through all the frames shows a cut or a change of rate, and where the audio ends.
Container inspect_flac(const FileBytes& file) {
    FlacStream stream(file);
    FrameCount frames = 0;
    std::uint64_t end = 0;
    while (const std::optional<FlacStream::Frame> frame = stream.skip()) {
        require_one_format(frame->format == stream.format);
        frames += frame->frames;
        end = frame->end;
    }
    const FileBytes rest = file.part(end);
    require_one_stream(end == 0 || rest.find("fLaC") == rest.size());
    const FrameCount stated = stream.stated_length;
    require_intact_audio(stated > 0 ? frames >= stated : end > 0 && rest.end_before_zeros() == 0);
    Container container{.bytes = file.part(0, end),
                        .speakers = speakers_of_flac(stream),
                        .length = stated > 0 ? stated : frames};
    if (frames > container.length) {
        container.warnings.push_back(
            fmt::format("it states {} frames and holds {}, of which the rest are left out; encode it again",
                        stated.count(), frames.count()));
    }
    return container;
}

} // namespace tapline
