#include "support/support.hpp"

#include <tapline/queue/audio_queue.hpp>

#include <cstring>
#include <deque>
#include <random>
#include <thread>

namespace tapline::test {
namespace {

using QueueBuffers = std::array<QueueBuffer*, 4>;
constexpr StreamFormat float_frames{.format = mono, .bits = 32, .numbers = StreamFormat::Numbers::floats};

/// An output queue with no decode buffer, written as a line of frames that is played one at a time.
struct QueueModel {
    struct Slot {
        float sample = 0;
        std::optional<float> volume;
        /// The buffer that ends with this frame.
        std::optional<std::size_t> last_of;
    };

    QueueResult enqueue(std::size_t buffer, const Signal& kept, const EnqueueOptions& options) {
        if (std::ranges::count(line, buffer, &Slot::last_of) > 0) {
            return QueueResult::buffer_in_queue;
        }
        if (draining || (options.start && options.start->frame() <= last_start)) {
            return draining ? QueueResult::enqueue_during_reset : QueueResult::bad_argument;
        }
        last_start = options.start ? options.start->frame() : last_start;
        while (options.start && now + std::ssize(line) < last_start) {
            line.emplace_back();
        }
        for (const float& sample : kept) {
            line.push_back(
                {.sample = sample, .volume = &sample == kept.data() ? options.volume : std::nullopt});
        }
        line.back().last_of = buffer;
        return QueueResult::ok;
    }

    void reset() {
        for (const Slot& slot : std::exchange(line, {})) {
            hand_back(slot);
        }
        last_start = -1;
    }

    void stop() {
        reset();
        started = paused = draining = false;
        now = 0;
    }

    void stop_if_drained() {
        if (draining && line.empty()) {
            stop();
        }
    }

    float play() {
        if (!started || paused) {
            return 0;
        }
        ++now;
        if (line.empty()) {
            return 0;
        }
        const Slot slot = line.front();
        line.pop_front();
        volume = slot.volume.value_or(volume);
        hand_back(slot);
        stop_if_drained();
        return slot.sample * volume;
    }

    void hand_back(const Slot& slot) {
        if (slot.last_of) {
            returned.push_back(*slot.last_of);
        }
    }

    std::deque<Slot> line;
    std::vector<std::size_t> returned;
    std::int64_t now = 0;
    std::int64_t last_start = -1;
    float volume = 1;
    bool started = false;
    bool paused = false;
    bool draining = false;
};

class QueueCalls : public testing::TestWithParam<unsigned> {
protected:
    QueueCalls() {
        host.new_output(
            float_frames,
            [this](AudioQueue&, QueueBuffer& buffer) {
                returned.push_back(
                    static_cast<std::size_t>(std::ranges::find(buffers, &buffer) - buffers.begin()));
            },
            queue);
        queue->set_offline_format(float_frames);
        queue->set(QueueProperty::decode_buffer_frames, 0U);
        for (QueueBuffer*& buffer : buffers) {
            queue->allocate(64 * sizeof(float), buffer);
        }
        queue->allocate(64 * sizeof(float), rendered);
    }

    std::size_t below(std::size_t bound) { return bits() % bound; }

    void enqueue() {
        const std::size_t index = below(buffers.size());
        const Signal samples = random_signal(8 + below(50), static_cast<unsigned>(bits()));
        EnqueueOptions options{.trim_start = below(4), .trim_end = below(4)};
        options.volume = below(3) == 0 ? std::optional{0.25F} : std::nullopt;
        options.start = below(3) == 0 ? std::optional{SampleTime{model.now} + below(90)} : std::nullopt;
        buffers[index]->size = samples.size() * sizeof(float);
        std::memcpy(buffers[index]->data.data(), samples.data(), buffers[index]->size);
        ASSERT_EQ(queue->enqueue(buffers[index], options),
                  model.enqueue(index,
                                {samples.begin() + options.trim_start.count(),
                                 samples.end() - options.trim_end.count()},
                                options));
    }

    void play() {
        Signal expected(1 + below(64));
        std::ranges::generate(expected, [&] { return model.play(); });
        ASSERT_EQ(queue->offline_render(rendered, expected.size()), QueueResult::ok);
        Signal actual(expected.size());
        std::memcpy(actual.data(), rendered->data.data(), rendered->size);
        ASSERT_EQ(actual, expected);
    }

    void control() {
        switch (below(8)) {
        case 0:
            queue->pause();
            model.paused = model.started;
            break;
        case 1:
            queue->stop();
            model.stop();
            break;
        case 2:
            queue->reset();
            model.reset();
            model.stop_if_drained();
            break;
        case 3:
            queue->stop(AudioQueue::When::drained);
            model.draining = true;
            model.started ? model.stop_if_drained() : model.stop();
            break;
        case 4: queue->set(QueueParameter::volume, model.volume = 0.5F); break;
        default:
            queue->start();
            model.draining = model.draining && model.paused;
            model.started = true;
            model.paused = false;
        }
    }

    std::mt19937 bits{GetParam()};
    QueueBuffers buffers{};
    QueueBuffer* rendered = nullptr;
    std::vector<std::size_t> returned;
    QueueModel model;
    QueueHost host;
    std::shared_ptr<AudioQueue> queue;
};

TEST_P(QueueCalls, InAnyOrderAgreeWithAModel) {
    const std::jthread reader([&](const std::stop_token& stop) {
        for (PropertyValue value; !stop.stop_requested(); std::this_thread::yield()) {
            queue->get(QueueProperty::is_running, value);
        }
    });
    for (int step = 0; step < 5000 && !HasFailure(); ++step) {
        switch (below(3)) {
        case 0: enqueue(); break;
        case 1: play(); break;
        default: control();
        }
        SampleTime time;
        EXPECT_EQ(queue->current_time(time) == QueueResult::ok, model.started) << step;
        EXPECT_EQ(time.frame(), model.now) << step;
        EXPECT_EQ(std::exchange(returned, {}), std::exchange(model.returned, {})) << step;
    }
}

INSTANTIATE_TEST_SUITE_P(Seeds, QueueCalls, testing::Range(1U, 5U));

} // namespace
} // namespace tapline::test
