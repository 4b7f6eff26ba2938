#pragma once

#include "sim/stage.hpp"

#include <tapline/convert/converter.hpp>
#include <tapline/queue/audio_queue.hpp>

namespace tapline::test {

using enum QueueResult;
using namespace std::chrono_literals;
using Property = QueueProperty;
using When = AudioQueue::When;

constexpr StreamFormat floats_in(std::int64_t hz, std::size_t channels = 1) {
    return {.format = {SampleRate{hz}, channels}, .bits = 32, .numbers = StreamFormat::Numbers::floats};
}

constexpr StreamFormat floats = floats_in(48000);

/// What the engine's converter makes of a whole signal, with silence around it.
inline Signal converted(const Signal& signal, std::int64_t from, std::int64_t to) {
    Converter converter(
        {.from = SampleRate{from}, .to = SampleRate{to}}, [&](SampleTime time, AudioView audio) {
            const Signal rest = part(signal, time.frame(), time.frame() + audio.frames().count());
            std::ranges::copy(rest, audio.channel(0).begin());
            return FrameCount{rest.size()};
        });
    AudioBuffer audio(1, rescale(FrameCount{signal.size()}, SampleRate{from}, SampleRate{to}, Rounding::up));
    converter.convert(audio.view());
    return {audio.channel(0).begin(), audio.channel(0).end()};
}

inline Signal joined(Signal first, const Signal& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

/// A simulator that hears itself 100 frames later.
class Queues : public testing::Test {
protected:
    void connect(std::vector<Fault> faults = {}) {
        connect_to({.period = frames(100), .loopback = true, .faults = std::move(faults)});
    }

    void connect_to(SimulatorSetup setup) {
        host.add_device("sim", simulator.emplace(std::move(setup)),
                        {.rate = studio_rate, .output_channels = 1, .input_channels = 1});
        simulator->listen(
            [this](const Timestamp&, ConstAudioView audio, SampleRate) { append(played, audio); });
    }

    AudioQueue& output(const StreamFormat& format = floats, const AudioQueue::BufferCallback& callback = {},
                       const QueueHost::Executor& executor = {}) {
        EXPECT_EQ(host.new_output(format, callback, queues.emplace_back(), executor), ok);
        return *queues.back();
    }

    AudioQueue& input(const StreamFormat& format = floats, const AudioQueue::BufferCallback& callback = {}) {
        EXPECT_EQ(host.new_input(format, callback, queues.emplace_back()), ok);
        return *queues.back();
    }

    static QueueBuffer* holding(AudioQueue& queue, std::span<const std::byte> bytes) {
        QueueBuffer* buffer = nullptr;
        EXPECT_EQ(queue.allocate(bytes.size(), buffer), ok);
        std::ranges::copy(bytes, buffer->data.begin());
        buffer->size = bytes.size();
        return buffer;
    }

    static QueueBuffer* filled(AudioQueue& queue, const Signal& samples) {
        return holding(queue, std::as_bytes(std::span{samples}));
    }

    static Signal samples_in(const QueueBuffer& buffer) {
        Signal samples(buffer.size / sizeof(float));
        std::ranges::copy(buffer.data.first(buffer.size), std::as_writable_bytes(std::span{samples}).begin());
        return samples;
    }

    AudioQueue& playing(const Signal& samples, const StreamFormat& format = floats) {
        AudioQueue& queue = output(format);
        EXPECT_EQ(queue.enqueue(filled(queue, samples)), ok);
        EXPECT_EQ(queue.start(), ok);
        return queue;
    }

    /// A stopped queue that records into `recorded`, and checks that each buffer's time follows on.
    AudioQueue& recorder(const StreamFormat& format) {
        AudioQueue& queue = input(format, [this, format](AudioQueue& own, QueueBuffer& buffer) {
            if (buffer.size > 0) {
                EXPECT_EQ(buffer.time.frame(), recorded.size() / format.format.channels);
                recorded = joined(std::move(recorded), samples_in(buffer));
            }
            own.enqueue(&buffer);
        });
        for (int count = 0; count < 3; ++count) {
            queue.enqueue(filled(queue, Signal(600)));
        }
        return queue;
    }

    static std::int64_t time_of(AudioQueue& queue) {
        SampleTime time;
        EXPECT_EQ(queue.current_time(time), ok);
        return time.frame();
    }

    static bool is_running(AudioQueue& queue) { return value_of(queue, Property::is_running) != 0; }

    /// Returns a function that says whether there has been a discontinuity since it was last called.
    static std::function<bool()> watch(AudioQueue& queue) {
        AudioQueue::Token timeline = 0;
        queue.create_timeline(timeline);
        return [&queue, timeline] {
            bool found = false;
            EXPECT_EQ(queue.discontinuity(timeline, found), ok);
            return found;
        };
    }

    template <typename Type = std::uint32_t>
    static Type value_of(AudioQueue& queue, Property property) {
        PropertyValue value;
        EXPECT_EQ(queue.get(property, value), ok);
        return std::get<Type>(value);
    }

    static Signal offline(AudioQueue& queue, std::size_t count, std::size_t channels = 1) {
        QueueBuffer* buffer = filled(queue, Signal(count * channels));
        EXPECT_EQ(queue.offline_render(buffer, count), ok);
        return samples_in(*buffer);
    }

    /// What the first channel plays in the next frames. It is cut short if the device stops.
    Signal pass(std::int64_t count) {
        played.clear();
        simulator->advance(frames(count));
        return played.empty() ? Signal{} : played.front();
    }

    Channels played;
    Signal recorded;
    std::optional<Simulator> simulator;
    std::optional<Simulator> second_simulator;
    std::vector<std::shared_ptr<AudioQueue>> queues;
    QueueHost host;
};

} // namespace tapline::test
