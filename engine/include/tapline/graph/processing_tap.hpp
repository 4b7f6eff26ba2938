#pragma once

/// \file
/// A processing tap sits in a source's path, and may change its audio:
///
///     class Mute final : public TapProcessor {
///         StreamAudio process(FrameCount frames, TapSource& source) noexcept override {
///             const StreamAudio pulled = source.pull(frames);
///             silence(pulled.audio);
///             return pulled;
///         }
///     };
///     insert_processing_tap(voice, TapPosition::after_effects, "mute", std::make_unique<Mute>());

#include <tapline/graph/engine.hpp>

namespace tapline {

/// A source's effects are the nodes that follow it in a line, up to a mixer, a fork, a join or the output.
enum class TapPosition : std::uint8_t { before_effects, after_effects };

/// Some frames of a stream, and whether it begins or ends with them.
struct StreamAudio {
    AudioView audio;
    /// The time of the first frame, on the source's timeline.
    SampleTime time;
    /// These frames do not follow on from earlier ones, so the processor should drop any state.
    bool start_of_stream = false;
    bool end_of_stream = false;
};

/// Where a processor gets its audio.
class TapSource {
public:
    /// [render] The next frames, in the tap's memory, which the processor may change in place and which
    /// lasts for its call. No frame comes twice. A processor may pull any number of times, and more or fewer
    /// frames than it gives. It gets fewer than it asks for at the end of a stream, beyond `most_pulled`, and
    /// from a source that cannot run at its pace: one that others hear too, or the engine's input.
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
        /// The most that it pulls in one call. It need not say so up to 65,536 frames, or eight blocks.
        FrameCount most_pulled;
    };

    TapProcessor() = default;
    TapProcessor(const TapProcessor&) = delete;
    TapProcessor& operator=(const TapProcessor&) = delete;
    virtual ~TapProcessor() = default;

    /// [any thread] Where `insert_processing_tap` has put it, which is known from `init` on. It is unset for
    /// a tap that was made in another way.
    std::optional<TapPosition> position() const noexcept { return position_; }

    /// [setup] Is called once, when the tap is made. What it throws, making the tap throws.
    virtual void init() {}
    /// [setup] Returns the timing for this format, whenever the graph is laid out. Neither time may be
    /// negative. It may throw `Error` to refuse the format.
    virtual Timing configure(const Format& /*format*/, const Timeline& /*timeline*/) { return {}; }
    /// [setup] Allocates for one run of the engine, in which `process` is asked for at most `max_frames`.
    virtual void prepare(const Format& /*format*/, FrameCount /*max_frames*/) {}
    /// [render] Returns up to `frames` frames: those it pulled, changed in place, or its own, which must last
    /// until the next call. The tap pads a short result with silence. Once the result has `end_of_stream`,
    /// there are no more calls until the next start of stream.
    virtual StreamAudio process(FrameCount frames, TapSource& source) noexcept = 0;
    /// [setup] The run is over, so that memory may be freed.
    virtual void unprepare() noexcept {}
    /// [setup] Is called once, when the tap is destroyed.
    virtual void finalize() noexcept {}

    /// [render] Is asked after `process`. Any text but an empty one fails the render with that reason.
    virtual std::string_view failure() const noexcept { return {}; }

private:
    friend class TapUnit;
    friend std::unique_ptr<TapProcessor> make_unit_processor(std::unique_ptr<Unit> unit);
    friend Node& insert_processing_tap(Node& source, TapPosition position, std::string name,
                                       std::unique_ptr<TapProcessor> processor);

    std::optional<TapPosition> position_;
    /// It runs a unit, which takes one frame for each that it gives, and gives the same when it is shown the
    /// same again. So its tap need neither wait for it nor spare it a repeat.
    bool is_repeatable_ = false;
};

/// [setup] Makes a processor that runs a unit, and resets it at each start of stream. Throws `invalid_value`
/// for null. The graph gets the problem `unsupported` unless the unit has one input and one output of the
/// same format, and neither reads ahead nor is offline.
std::unique_ptr<TapProcessor> make_unit_processor(std::unique_ptr<Unit> unit);

/// [setup] Makes a unit of a processor. A stream starts when rendering does, after a reset, and wherever a
/// jump in one of its sources arrives. With `follows_transport`, one starts whenever the transport starts,
/// stops or jumps, even if no source follows that. Throws `invalid_value` for null.
std::unique_ptr<Unit> make_processing_tap(std::unique_ptr<TapProcessor> processor,
                                          bool follows_transport = false);

/// Puts a processing tap into the path of a source that is already connected, and returns the tap's node. The
/// engine may be running. Throws `not_attached`, and what `Engine::insert_after` throws.
Node& insert_processing_tap(Node& source, TapPosition position, std::string name,
                            std::unique_ptr<TapProcessor> processor);

} // namespace tapline
