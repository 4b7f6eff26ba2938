#include "trace/record.hpp"

#include "dsp/kernels.hpp"
#include "platform/interruption.hpp"
#include "program/program_log.hpp"
#include "trace/buffer_times.hpp"
#include "trace/device_run.hpp"
#include "trace/event_recorder.hpp"
#include "trace/hash.hpp"
#include "trace/program_playback.hpp"
#include "unit/hidden_priming.hpp"

#include <tapline/io/audio_file.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <random>

namespace tapline::harness {
namespace {

void stop_if_interrupted() {
    if (interruption != 0) {
        throw std::runtime_error("it was interrupted");
    }
}

/// Chooses the size of each render call.
class BlockSizes {
public:
    BlockSizes(const RenderOptions& rendering, FrameCount stated)
        : random_(rendering.random_blocks),
          largest_(random_ ? 1 << octaves : rendering.block_size.value_or(stated)) {}

    FrameCount largest() const { return largest_; }

    FrameCount next() {
        if (!random_) {
            return largest_;
        }
        // Small blocks find the most faults, so each octave of sizes is as likely as the next.
        const std::uint64_t bound = std::uint64_t{1} << (bits_() % (octaves + 1));
        return 1 + (bits_() % bound);
    }

private:
    static constexpr unsigned octaves = 12;

    bool random_;
    FrameCount largest_;
    /// It is never seeded, so that a failure repeats.
    std::minstd_rand bits_;
};

std::optional<SamplePosition> first_non_finite(ConstAudioView audio, SampleTime time) {
    std::optional<SamplePosition> first;
    for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
        const std::span<const float> samples = audio.channel(channel);
        if (!dsp::kernels().are_finite(samples)) {
            const auto bad =
                std::ranges::find_if(samples, [](float sample) { return !std::isfinite(sample); });
            const SamplePosition position{.frame = time + (bad - samples.begin()), .channel = channel};
            first = std::min(position, first.value_or(position));
        }
    }
    return first;
}

struct TapRecorder {
    TapTrace trace;
    Hash hash;

    void add(ConstAudioView audio, const Timestamp& time) {
        append(trace.buffers, {.time = time, .frames = audio.frames()}, trace.format.rate);
        if (!trace.non_finite) {
            trace.non_finite = first_non_finite(audio, SampleTime{trace.frames});
        }
        trace.frames += audio.frames();
        hash.add(audio);
    }
};

/// Stops the engine and removes its taps on the way out, before the taps' callbacks go out of scope.
class EngineCleanup {
public:
    explicit EngineCleanup(const PreparedScenario& prepared) : prepared_(prepared) {}
    EngineCleanup(const EngineCleanup&) = delete;
    EngineCleanup& operator=(const EngineCleanup&) = delete;

    ~EngineCleanup() {
        try {
            prepared_.engine->stop();
        } catch (...) { // NOLINT(bugprone-empty-catch): an earlier error is already being thrown.
        }
        for (const TapPlan& tap : prepared_.taps) {
            tap.bus.node->remove_tap(tap.bus.index);
        }
    }

private:
    const PreparedScenario& prepared_;
};

void render_manually(const PreparedScenario& prepared, BlockSizes& blocks, const RenderOptions& rendering,
                     FrameCount length) {
    const auto start = std::chrono::steady_clock::now();
    FrameCount left = length;
    const auto check = [&] {
        stop_if_interrupted();
        const std::int64_t reached = prepared.engine->sample_time().frame();
        if (rendering.timeout && reached < length.count() &&
            std::chrono::steady_clock::now() - start > *rendering.timeout) {
            throw TimedOut(fmt::format("the render took over {} s, and had reached frame {} of {}",
                                       std::chrono::duration<double>(*rendering.timeout).count(), reached,
                                       prepared.length.count()),
                           reached);
        }
    };
    const auto next_block = [&] {
        left < length ? check() : stop_if_interrupted();
        const FrameCount frames = left > 0 ? std::min(left, blocks.next()) : 0;
        left -= frames;
        return frames;
    };
    // A user's code in this process may count on one audio thread, and on being called in step with the
    // graph.
    const auto is_users_and_here = [&](const NodeSpec* node) {
        return (prepared.scenario.is_foreign(*node) &&
                prepared.hosting.foreign_code != ForeignCode::isolated) ||
               (node->description != nullptr && prepared.hosting.has_own_type(node->description->type));
    };
    const RenderStatus status = std::ranges::any_of(prepared.scenario.all_nodes(), is_users_and_here)
                                    ? prepared.engine->render_offline(next_block)
                                    : prepared.engine->render_ahead(
                                          next_block, {.second_core = rendering.second_core, .check = check});
    if (status != RenderStatus::success) {
        throw Error(prepared.engine->last_render_error().value_or(
            Error(ErrorCode::unit_failed, "the render stalled")));
    }
}

/// The render was planned for these lengths, so it would cut or pad a node that now has another.
void require_learnt_lengths(const PreparedScenario& prepared) {
    for (const auto& [name, planned] : prepared.learnt_ends) {
        if (const SampleTime end = prepared.unit_of(name).extent().end; end != planned) {
            throw Error(ErrorCode::unit_failed,
                        fmt::format("node '{}' made {} frames, and {} when its length was measured; that "
                                    "must depend neither on the run nor on the block size",
                                    name, end.frame(), planned.frame()))
                .in_node(name);
        }
    }
}

NodeTrace trace_of(const Node& node) {
    NodeTrace trace{.latency = node.latency(), .presentation_latency = node.presentation_latency()};
    if (const std::optional<Priming> priming = node.unit().priming();
        priming && !is_priming_hidden(node.unit())) {
        trace.priming = {.leading = priming->leading,
                         .trailing = priming->trailing,
                         .extra_requested = priming->extra_frames()};
    }
    return trace;
}

Trace record_program(const PreparedScenario& prepared, const AudioSink& sink) {
    Trace trace{.log = log_of(prepared.program->run)};
    for (std::size_t index = 0; index < prepared.taps.size(); ++index) {
        const TapPlan& tap = prepared.taps[index];
        TapRecorder recorder{.trace = {.format = tap.format}};
        play_back(prepared, tap, [&](ConstAudioView audio, const Timestamp& time) {
            stop_if_interrupted();
            recorder.add(audio, time);
            sink(index, audio);
        });
        recorder.trace.hash = recorder.hash.text();
        trace.taps[tap.spec.name] = std::move(recorder.trace);
    }
    if (prepared.program->flaw) {
        throw ProgramFailed(prepared.program, std::move(trace));
    }
    return trace;
}

} // namespace

Trace record(const PreparedScenario& prepared, const RenderOptions& rendering, const AudioSink& sink) {
    if (prepared.program) {
        return record_program(prepared, sink);
    }
    Engine& engine = *prepared.engine;
    BlockSizes blocks(rendering, prepared.scenario.block_size);
    engine.enable_manual_rendering(prepared.format, blocks.largest());

    std::deque<TapRecorder> recorders;
    bool listening = !rendering.after_reset;
    const EngineCleanup cleanup(prepared);
    std::vector<TapCallback> callbacks;
    for (const TapPlan& tap : prepared.taps) {
        const std::size_t index = recorders.size();
        recorders.push_back({.trace = {.format = tap.format, .layout = tap.layout}});
        callbacks.emplace_back([&, index](ConstAudioView audio, const Timestamp& time) {
            stop_if_interrupted();
            if (listening) {
                recorders[index].add(audio, time);
                sink(index, audio);
            }
        });
        if (tap.source == TapTarget::bus) {
            tap.bus.node->install_tap(tap.bus.index, {.buffer_size = tap.buffer_size, .windows = tap.windows},
                                      callbacks.back());
        }
    }

    std::optional<DeviceRun> device;
    if (const DeviceChoice& choice = rendering.device.value_or(prepared.scenario.device.choice);
        choice.is_device()) {
        device.emplace(prepared, choice, blocks.largest(), [&] { return blocks.next(); }, callbacks);
    }
    engine.start();
    require_learnt_lengths(prepared);
    if (!listening) {
        render_manually(prepared, blocks, rendering, prepared.length - rendering.reset_early);
        engine.reset();
        listening = true;
    }
    EventRecorder events(prepared);
    if (device) {
        device->run();
    } else {
        render_manually(prepared, blocks, rendering, prepared.length);
    }

    Trace trace;
    events.finish(device ? device->log() : std::vector<LogEntry>{}, trace);
    for (const Node* node : engine.nodes()) {
        trace.nodes[node->name()] = trace_of(*node);
    }
    if (device) {
        trace.nodes["input"].latency = device->input_latency();
    }
    engine.stop();
    for (std::size_t index = 0; index < recorders.size(); ++index) {
        recorders[index].trace.hash = recorders[index].hash.text();
        trace.taps[prepared.taps[index].spec.name] = std::move(recorders[index].trace);
    }
    return trace;
}

Trace record_to_files(const PreparedScenario& prepared, const RenderOptions& rendering,
                      const std::filesystem::path& folder, FilesFor purpose, const AudioSink& sink) {
    std::map<std::size_t, AudioFileWriter> writers;
    for (std::size_t index = 0; index < prepared.taps.size(); ++index) {
        if (const TapPlan& tap = prepared.taps[index];
            purpose == FilesFor::listening || tap.spec.store != Store::hash) {
            const ChannelLayout layout = purpose == FilesFor::listening ? tap.layout : ChannelLayout::usual;
            writers.try_emplace(index, tap_file(folder, tap.spec.name),
                                Format{tap.format.rate, tap.format.channels, layout}, tap.length());
        }
    }
    Trace trace = record(prepared, rendering, [&](std::size_t tap, ConstAudioView audio) {
        if (const auto writer = writers.find(tap); writer != writers.end()) {
            writer->second.write(audio);
        }
        if (sink) {
            sink(tap, audio);
        }
    });
    for (auto& [tap, writer] : writers) {
        writer.close();
    }
    return trace;
}

std::filesystem::path tap_file(const std::filesystem::path& folder, const std::string& tap) {
    return folder / (tap + ".wav");
}

} // namespace tapline::harness
