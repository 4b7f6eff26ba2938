#pragma once

#include <tapline/graph/engine.hpp>

namespace tapline {

/// Some frames of a stream, and whether it begins or ends with them.
struct StreamAudio {
    AudioView audio;
    /// Of the first frame, on the source's timeline.
    SampleTime time;
    /// What came before has nothing to do with this: drop any state.
    bool start_of_stream = false;
    bool end_of_stream = false;
};

/// Where a processor gets its audio.
class TapSource {
public:
    /// [render] The next frames, in the tap's memory, which the processor may change in place and which
    /// lasts for its call. There may be fewer than were asked for. No frame comes twice.
    virtual StreamAudio pull(FrameCount frames) noexcept = 0;

protected:
    ~TapSource() = default;
};

/// The user's side of a processing tap. The calls come in the order that they are declared in.
class TapProcessor {
public:
    /// What the processor does to time, in frames.
    struct Timing {
        /// The tap reads this far ahead and drops as much at each start of stream, so its first frame
        /// out is its first frame in.
        FrameCount latency;
        /// The processor is given this much silence after the source's end, beside its latency.
        FrameCount tail;
    };

    TapProcessor() = default;
    TapProcessor(const TapProcessor&) = delete;
    TapProcessor& operator=(const TapProcessor&) = delete;
    virtual ~TapProcessor() = default;

    /// [setup] Once, when the tap is made.
    virtual void init() {}
    /// [setup] Whenever the graph is laid out.
    virtual Timing configure(const Format& /*format*/, const Timeline& /*timeline*/) { return {}; }
    /// [setup] For each run of the engine.
    virtual void prepare(const Format& /*format*/, FrameCount /*max_frames*/) {}
    /// [render] Returns up to `frames` frames: those it pulled, changed in place, or its own, which must last
    /// until the next call. The tap pads a short result with silence. Once the result has `end_of_stream`,
    /// there are no more calls until the next start of stream.
    virtual StreamAudio process(FrameCount frames, TapSource& source) noexcept = 0;
    virtual void unprepare() noexcept {}
    /// [setup] Once, when the tap is destroyed.
    virtual void finalize() noexcept {}

    /// [render] Why the render should fail after `process`, or empty.
    virtual std::string_view failure() const noexcept { return {}; }
};

/// A processor that runs a unit with one input and one output, and resets it at each start of stream.
std::unique_ptr<TapProcessor> make_unit_processor(std::unique_ptr<Unit> unit);

/// A processing tap as a unit. A stream starts when rendering does and after a reset; and, if it follows the
/// transport, whenever that starts, stops or jumps.
std::unique_ptr<Unit> make_processing_tap(std::unique_ptr<TapProcessor> processor,
                                          bool follows_transport = false);

/// A source's effects are the nodes that follow it in a line, up to a mixer, a fork, a join or the output.
enum class TapPosition : std::uint8_t { before_effects, after_effects };

/// Puts a processing tap into the path of a source that is already connected.
Node& insert_processing_tap(Node& source, TapPosition position, std::string name,
                            std::unique_ptr<TapProcessor> processor);

} // namespace tapline
