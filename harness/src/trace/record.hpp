#pragma once

#include "scenario/rig.hpp"
#include "trace/trace.hpp"

namespace tapline {

/// How a render is cut into calls. None of it may change the result.
struct BlockSize {
    /// The scenario's own, unless set.
    std::optional<FrameCount> fixed;
    /// From 1 to 4096 frames, in the same order on every run.
    bool random = false;
};

/// Receives a tap's audio in order, with the tap's place in `Rig::taps`.
using AudioSink = std::function<void(std::size_t tap, ConstAudioView)>;

/// Renders the rig from its start to its end. Throws `Error` if a unit or the sink fails.
Trace record(const Rig& rig, const BlockSize& blocks, const AudioSink& sink);

/// As `record`, writing `<tap>.wav` into a folder for each tap that `wanted` accepts.
Trace record_to_files(const Rig& rig, const BlockSize& blocks, const std::filesystem::path& folder,
                      const std::function<bool(const TapSpec&)>& wanted);

std::filesystem::path tap_file(const std::filesystem::path& folder, const std::string& tap);

} // namespace tapline
