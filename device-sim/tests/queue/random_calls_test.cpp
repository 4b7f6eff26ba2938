// An output queue under random calls, on a device whose format changes, against a model that shares no code
// with it but the engine's plain converter.

#include "queue/queues.hpp"

#include <deque>
#include <map>
#include <numeric>
#include <random>

namespace tapline::test {
namespace {

/// A tape with a cell for each frame of the queue's time, which is moved one frame of the device at a time.
class TapeModel {
public:
    TapeModel(std::int64_t rate, std::int64_t decode_frames, std::int64_t latency)
        : hz_(rate), decode_frames_(decode_frames), latency_(latency) {}

    /// The frames before this one lie wholly behind the head.
    std::int64_t time() const { return origin_ + (steps_ * hz_ / device_hz_); }

    std::int64_t frames_waiting() const {
        return std::count_if(tape_.begin() + std::min(time(), std::ssize(tape_)), tape_.end(),
                             [](const Cell& cell) { return cell.is_audio; });
    }

    QueueResult enqueue(QueueBuffer* buffer, const Signal& kept, const EnqueueOptions& options,
                        std::int64_t& start) {
        if (draining || (options.start && options.start->frame() <= last_start_)) {
            return draining ? enqueue_during_reset : bad_argument;
        }
        last_start_ = options.start ? options.start->frame() : last_start_;
        start =
            std::max({options.start.value_or(SampleTime{}).frame(), first_untouched(), std::ssize(tape_)});
        const float gain = options.volume.value_or(is_over() ? volume : tape_.back().gain);
        tape_.resize(static_cast<std::size_t>(start));
        for (const float sample : kept) {
            tape_.push_back({.sample = sample, .gain = gain, .is_audio = true});
        }
        if (options.volume) {
            volumes_.push_back({.start = start, .end = std::ssize(tape_), .value = gain});
        }
        held_.emplace_back(buffer, std::ssize(tape_));
        enqueued += std::ssize(kept);
        return ok;
    }

    void set_volume(float value) {
        volume = value;
        const std::int64_t until = volumes_.empty() ? std::ssize(tape_) : volumes_.front().start;
        std::for_each(tape_.begin(), tape_.begin() + until, [&](Cell& cell) { cell.gain = value; });
    }

    QueueResult start(std::optional<std::int64_t> at) {
        if (at && started && !paused) {
            return invalid_run_state;
        }
        draining = draining && (paused || waits_for);
        started = true;
        paused = false;
        waits_for = at;
        running = running || !at;
        return ok;
    }

    void pause() {
        paused = started;
        waits_for.reset();
    }

    void reset() {
        discard();
        stop_if_drained();
    }

    void discard() {
        discarded += frames_waiting();
        for (const auto& [buffer, end] : std::exchange(held_, {})) {
            returned.push_back(buffer);
        }
        tape_.clear();
        volumes_.clear();
        last_start_ = -1;
        in_flight_ = 0;
    }

    void stop() {
        discard();
        started = running = paused = draining = false;
        waits_for.reset();
        origin_ = steps_ = 0;
    }

    void stop_if_drained() {
        if (draining && is_over() && in_flight_ == 0) {
            stop();
        }
    }

    /// Returns what the device is to play in a cycle.
    Signal cycle(std::int64_t device_time, std::int64_t count, std::int64_t rate) {
        if (rate != device_hz_) {
            move_head([&] { origin_ = first_untouched(), steps_ = 0, device_hz_ = rate; });
        }
        const Signal ahead = look_ahead(count);
        Signal heard(ahead.size());
        for (std::size_t next = 0; float& sample : heard) {
            if (waits_for && *waits_for <= device_time) {
                waits_for.reset();
                running = true;
            }
            ++device_time;
            if (started && !paused && !waits_for && settle()) {
                sample = ahead[next++];
                take_volumes(&Volume::start);
                in_flight_ = is_over() ? std::max<std::int64_t>(in_flight_ - 1, 0) : latency_;
                move_head([&] { ++steps_; });
                settle();
            } else {
                in_flight_ = std::max<std::int64_t>(in_flight_ - 1, 0);
            }
        }
        take_volumes(&Volume::end);
        stop_if_drained();
        return heard;
    }

    std::vector<QueueBuffer*> returned;
    std::optional<std::int64_t> waits_for;
    float volume = 1;
    bool started = false;
    bool running = false;
    bool paused = false;
    bool draining = false;
    std::int64_t enqueued = 0;
    std::int64_t played = 0;
    std::int64_t discarded = 0;

private:
    struct Cell {
        float sample = 0;
        float gain = 0;
        bool is_audio = false;
    };

    struct Volume {
        std::int64_t start;
        std::int64_t end;
        float value;
    };

    std::int64_t first_untouched() const {
        return origin_ + (((steps_ * hz_) + device_hz_ - 1) / device_hz_);
    }
    bool is_over() const { return time() >= std::ssize(tape_); }
    Conversion conversion() const {
        return {.from = SampleRate{hz_}, .to = SampleRate{device_hz_}, .prime = PrimeMethod::pre};
    }

    void move_head(const std::function<void()>& move) {
        std::int64_t cell = time();
        move();
        for (; cell < std::min(time(), std::ssize(tape_)); ++cell) {
            played += tape_[static_cast<std::size_t>(cell)].is_audio ? 1 : 0;
        }
    }

    void take_volumes(std::int64_t Volume::* edge) {
        for (; !volumes_.empty() && volumes_.front().*edge <= time(); volumes_.pop_front()) {
            volume = volumes_.front().value;
        }
    }

    /// Does what is due, and returns whether the queue still runs.
    bool settle() {
        const std::int64_t lead = std::max(decode_frames_, reach_);
        for (; !held_.empty() && held_.front().second - lead <= time(); held_.pop_front()) {
            returned.push_back(held_.front().first);
        }
        take_volumes(&Volume::end);
        stop_if_drained();
        return started;
    }

    /// Converts the tape from the head on. The converter starts where a frame of each rate coincides.
    Signal look_ahead(std::int64_t count) {
        const std::int64_t lead_in = steps_ % (device_hz_ / std::gcd(hz_, device_hz_));
        first_cell_ = origin_ + ((steps_ - lead_in) * hz_ / device_hz_);
        reach_ = conversion().priming().trailing.count();
        const auto read = [this](SampleTime from, AudioView audio) {
            for (auto cell = static_cast<std::size_t>(first_cell_ + from.frame());
                 float& sample : audio.channel(0)) {
                sample = cell < tape_.size() ? tape_[cell].sample * tape_[cell].gain : 0;
                ++cell;
            }
            return audio.frames();
        };
        Converter& converter = converters_.try_emplace(device_hz_, conversion(), read).first->second;
        converter.reset();
        AudioBuffer audio(1, lead_in + count);
        converter.convert(audio.view());
        return {audio.channel(0).begin() + lead_in, audio.channel(0).end()};
    }

    std::int64_t hz_;
    std::int64_t decode_frames_;
    std::int64_t latency_;
    std::int64_t device_hz_ = 48000;
    std::int64_t origin_ = 0;
    std::int64_t steps_ = 0;
    std::int64_t last_start_ = -1;
    std::int64_t in_flight_ = 0;
    std::int64_t first_cell_ = 0;
    std::int64_t reach_ = 0;
    std::vector<Cell> tape_;
    std::deque<Volume> volumes_;
    std::deque<std::pair<QueueBuffer*, std::int64_t>> held_;
    std::map<std::int64_t, Converter> converters_;
};

class RandomQueueCalls : public Queues, public testing::WithParamInterface<unsigned> {
protected:
    static constexpr std::array<std::int64_t, 5> rates{48000, 44100, 16000, 96000, 32000};

    void SetUp() override {
        std::vector<Fault> faults;
        for (std::int64_t at = 9000; faults.size() < 40; at += 1 + below(4000)) {
            const bool is_rate = below(2) == 0;
            faults.push_back({.kind = is_rate ? Fault::Kind::sample_rate : Fault::Kind::channels,
                              .at = frames(at),
                              .value = is_rate ? rates.at(bits() % rates.size()) : 1 + below(2)});
        }
        connect_to({.period = frames(256), .output_latency = frames(latency), .faults = faults});
        simulator->listen([this](const Timestamp& time, ConstAudioView audio, SampleRate rate) {
            const Signal expected = model.cycle(time.sample_time.frame(), audio.frames().count(), rate.hz());
            device_time = time.sample_time.frame() + audio.frames().count();
            Channels heard;
            append(heard, audio);
            EXPECT_EQ(heard, Channels(audio.channels(), expected));
        });
        queue =
            &output(floats_in(hz), [this](AudioQueue&, QueueBuffer& buffer) { returned.push_back(&buffer); });
        queue->set(Property::decode_buffer_frames, decode_frames);
    }

    std::int64_t below(std::int64_t bound) { return static_cast<std::int64_t>(bits()) % bound; }

    void enqueue() {
        const Signal samples =
            random_signal(8 + (bits() % (below(2) == 0 ? 8 : 300)), static_cast<unsigned>(bits()));
        EnqueueOptions options{.trim_start = below(4), .trim_end = below(5)};
        if (below(4) == 0) {
            options.volume = static_cast<float>(below(5)) / 4;
        }
        if (below(4) == 0) {
            options.start = SampleTime{std::max<std::int64_t>(model.time() + below(500) - 100, 0)};
        }
        const Signal kept =
            part(samples, options.trim_start.count(), std::ssize(samples) - options.trim_end.count());
        QueueBuffer* buffer = filled(*queue, samples);
        SampleTime start;
        std::int64_t expected_start = 0;
        EXPECT_EQ(queue->enqueue(buffer, options, &start),
                  model.enqueue(buffer, kept, options, expected_start));
        EXPECT_EQ(start.frame(), expected_start);
    }

    void control() {
        switch (below(14)) {
        case 0:
            queue->pause();
            model.pause();
            break;
        case 1:
            queue->stop();
            model.stop();
            break;
        case 2:
            queue->reset();
            model.reset();
            break;
        case 3:
        case 4:
            queue->stop(When::drained);
            model.draining = true;
            model.started ? model.stop_if_drained() : model.stop();
            break;
        case 5: EXPECT_EQ(queue->flush(), ok); break;
        case 6:
        case 7:
            model.set_volume(static_cast<float>(below(9)) / 8);
            queue->set(QueueParameter::volume, model.volume);
            break;
        case 8:
        case 9:
        case 10: {
            const std::int64_t at = device_time + below(400) - 50;
            EXPECT_EQ(queue->start(SampleTime{at}), model.start(at));
            break;
        }
        default: EXPECT_EQ(queue->start(), model.start(std::nullopt));
        }
    }

    void step() {
        const bool needs_device = model.started;
        EXPECT_EQ(simulator->step(1 + below(256)), needs_device);
    }

    void compare() {
        SampleTime time;
        FrameCount ready;
        float volume = 0;
        EXPECT_EQ(queue->current_time(time) == ok, model.started);
        queue->prime(0, &ready);
        queue->get(QueueParameter::volume, volume);
        const std::int64_t wait =
            model.running ? 0 : std::max<std::int64_t>(model.waits_for.value_or(0) - device_time, 0);
        const std::int64_t device_hz = simulator->format().rate.hz();
        EXPECT_EQ(time.frame(), model.time() - (((wait * hz) + device_hz - 1) / device_hz));
        EXPECT_EQ(is_running(*queue), model.running);
        EXPECT_EQ(volume, model.volume);
        EXPECT_EQ(std::exchange(returned, {}), std::exchange(model.returned, {}));
        EXPECT_EQ(model.played + model.discarded + ready.count(), model.enqueued);
    }

    std::mt19937 bits{GetParam()};
    std::int64_t hz = rates.at(GetParam() % rates.size());
    std::uint32_t decode_frames = GetParam() % 3 * 120;
    std::int64_t latency = GetParam() % 2 * std::int64_t{150};
    TapeModel model{hz, decode_frames, latency};
    AudioQueue* queue = nullptr;
    std::vector<QueueBuffer*> returned;
    std::int64_t device_time = 0;
};

TEST_P(RandomQueueCalls, PlayEachFrameOnceOrDiscardIt) {
    for (int call = 0; call < 2000 && !HasFailure(); ++call) {
        SCOPED_TRACE(call);
        switch (below(7)) {
        case 0:
        case 1: enqueue(); break;
        case 2:
        case 3: control(); break;
        default: step();
        }
        compare();
    }
    queue->start();
    model.start(std::nullopt);
    const bool drains = GetParam() % 4 != 0;
    queue->dispose(drains ? When::drained : When::now);
    model.draining = true;
    drains ? model.stop_if_drained() : model.stop();
    while (model.started && !HasFailure()) {
        step();
    }
    EXPECT_FALSE(simulator->step());
    EXPECT_THAT(returned, IsEmpty());
    EXPECT_EQ(model.played + model.discarded, model.enqueued);
    EXPECT_GT(model.played, 5000);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomQueueCalls, testing::Range(0U, 30U));

} // namespace
} // namespace tapline::test
