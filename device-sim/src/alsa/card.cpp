#include "alsa/card.hpp"

#include <algorithm>
#include <utility>

namespace tapline::programs {

Card::Card(const CardSetup& setup, const VirtualTime& time, Simulator::Listener listener)
    : setup_(setup), time_(time), listener_(std::move(listener)), journal_(setup.keeps_written) {
    const std::vector<Fault>& faults = setup.simulator.faults;
    for (std::size_t index = 0; index < faults.size(); ++index) {
        if (faults[index].kind == Fault::Kind::fail_start) {
            failing_starts_ += faults[index].value;
        } else {
            coming_faults_.insert(coming_faults_.begin(), index);
        }
    }
    use_rate(setup.simulator.rate.value_or(rate_));
    apply_changes();
}

void Card::use_rate(SampleRate rate) {
    const SimulatorSetup& simulator = setup_.simulator;
    journal_.change_rate(rate_, rate);
    if (outage_ && outage_->end != SampleTime::never()) {
        outage_->end = rescale(outage_->end, rate_, rate, Rounding::nearest);
    }
    rate_ = rate;
    longest_step_ = simulator.replay.empty()
                        ? simulator.period.frames(rate)
                        : std::ranges::max(simulator.replay, {}, &CallbackTiming::frames).frames;
    longest_step_ = std::max<FrameCount>(longest_step_, 1);
    const FrameCount shortest = simulator.shortest_period.value_or(simulator.period).frames(rate);
    const bool is_stepped = setup_.has_period || simulator.jitter.count() > 0;
    clock_.emplace(simulator, rate,
                   is_stepped ? std::optional{std::pair{std::max<FrameCount>(shortest, 1), longest_step_}}
                              : std::nullopt);
    position_ = std::min(clock_->position_at(time_.now()), limit());
    std::ranges::stable_sort(coming_faults_, std::greater{},
                             [&](std::size_t index) { return simulator.faults[index].at.frames(rate); });
}

void Card::settle(const PcmStream* first) {
    DeviceRequest request{.rate = rate_, .output_channels = 2, .input_channels = 2};
    if (first != nullptr) {
        request = {first->setup().rate, first->setup().channels, first->setup().channels};
    }
    for (const PcmStream& stream : streams_) {
        if (stream.state != PcmState::open) {
            (stream.is_capture ? request.input_channels : request.output_channels) = stream.setup().channels;
        }
    }
    if (request.rate != rate_) {
        use_rate(request.rate);
    }
    // The card keeps the time and makes the faults, since they must fall between the program's calls.
    SimulatorSetup audio = setup_.simulator;
    audio.period = Duration{longest_step_};
    audio.shortest_period.reset();
    audio.jitter = {};
    audio.replay.clear();
    audio.faults.clear();
    simulator_.emplace(std::move(audio));
    simulator_->open(request);
    simulator_->listen(listener_);
    simulator_->start(*this);
    run_simulator(position_.frame());
}

void Card::run_simulator(FrameCount frames) {
    if (simulator_) {
        simulator_->advance(Duration{frames});
    }
}

void Card::on_cycle(const DeviceCycle& cycle) noexcept {
    bool mixes = false;
    for (PcmStream& stream : streams_) {
        if (stream.moves() && stream.starts_at <= position_) {
            stream.is_capture ? stream.capture(cycle.input)
                              : stream.play(cycle.output, std::exchange(mixes, true));
        }
    }
}

SampleTime Card::next_change() const {
    SampleTime next = outage_ ? std::min(limit(), outage_->end) : limit();
    const auto consider = [&](SampleTime frame) { next = frame > position_ ? std::min(next, frame) : next; };
    if (const Fault* fault = next_fault()) {
        consider(SampleTime{fault->at.frames(rate_)});
    }
    for (const PcmStream& stream : streams_) {
        if (stream.moves() && stream.starts_at > position_) {
            consider(stream.starts_at);
        } else if (stream.moves()) {
            consider(position_ + std::max<FrameCount>(stream.frames_until_stop(), 1));
            consider(position_ + stream.frames_until_period());
            consider(position_ + stream.queued());
        }
    }
    return next;
}

Time Card::next_event() const {
    return clock_->next_look(next_change());
}

bool Card::is_active() const {
    const Fault* fault = next_fault();
    return is_stalled() || std::ranges::any_of(streams_, &PcmStream::moves) ||
           (!streams_.empty() && fault != nullptr && fault->at.frames(rate_) > position_.frame());
}

void Card::advance() {
    const SampleTime target = std::min(clock_->position_at(time_.now()), limit());
    const bool has_stepped = clock_->is_stepped() && position_ < target;
    while (position_ < target) {
        for (const PcmStream& stream : streams_) {
            if (stream.moves() && stream.starts_at <= position_ && !stream.is_behind) {
                journal_.note_movement(stream.is_capture, position_);
            }
        }
        const SampleTime end = std::min(target, next_change());
        run_simulator(end - position_);
        position_ = end;
        apply_changes();
    }
    for (PcmStream& stream : streams_) {
        if (has_stepped && stream.moves()) {
            report_position(stream);
        }
    }
}

void Card::apply_changes() {
    apply_faults();
    for (PcmStream& stream : streams_) {
        if (stream.moves() && stream.starts_at < position_) {
            check_stream(stream);
        }
    }
}

void Card::check_stream(PcmStream& stream) {
    if (stream.frames_until_stop() <= 0 && stream.state == PcmState::draining) {
        note(CardEvent::Kind::drained, stream);
        halt(stream, PcmState::setup);
    } else if (stream.frames_until_stop() <= 0) {
        starve(stream);
    } else if (stream.frames_until_period() == stream.setup().period) {
        report_position(stream);
    }
    if (stream.state == PcmState::running) {
        const bool is_behind = stream.is_capture
                                   ? stream.hardware - stream.application > stream.setup().buffer
                                   : stream.queued() <= 0;
        if (!std::exchange(stream.is_behind, is_behind) && is_behind) {
            note(CardEvent::Kind::starved, stream);
        }
    }
}

PcmStream& Card::open(bool is_capture) {
    std::size_t lane = 0;
    while (std::ranges::any_of(streams_, [&](const PcmStream& other) {
        return other.is_capture == is_capture && other.lane == lane;
    })) {
        ++lane;
    }
    return streams_.emplace_back(is_capture, lane);
}

void Card::close(PcmStream& stream) {
    note_dropping(stream);
    if (stream.was_configured) {
        note(CardEvent::Kind::closed, stream);
    }
    streams_.remove_if([&](const PcmStream& other) { return &other == &stream; });
}

CardLimits Card::limits_for(const PcmStream& stream) const {
    const SimulatorSetup& simulator = setup_.simulator;
    CardLimits limits{.rate = simulator.rate, .channels = simulator.channels};
    limits.samples = setup_.has_sample_format ? std::optional{simulator.samples} : std::nullopt;
    limits.period = setup_.has_period ? std::optional{longest_step_} : std::nullopt;
    limits.shortest_buffer = clock_->is_stepped() ? longest_step_ + longest_step_ : 1;
    if (simulator_) {
        const DeviceFormat format = simulator_->format();
        limits.rate = format.rate;
        limits.channels = stream.is_capture ? format.input_channels : format.output_channels;
    }
    for (const PcmStream& other : streams_) {
        if (&other != &stream && other.state != PcmState::open && other.state != PcmState::disconnected) {
            limits.rate = other.setup().rate;
            limits.channels =
                other.is_capture == stream.is_capture ? other.setup().channels : limits.channels;
        }
    }
    // A period in seconds is a fixed number of frames only at a fixed rate.
    if (setup_.has_period && simulator.period.denominator() != 0) {
        limits.rate = rate_;
    }
    return limits;
}

FrameCount Card::latency_of(const PcmStream& stream) const {
    if (stream.is_capture && simulator_) {
        return simulator_->format().input_latency;
    }
    const SimulatorSetup& simulator = setup_.simulator;
    return (stream.is_capture ? simulator.input_latency : simulator.output_latency)
        .frames(stream.setup().rate);
}

void Card::start(PcmStream& stream, PcmState state) {
    if (!simulator_) {
        settle(&stream);
    }
    stream.state = state;
    stream.starts_at = clock_->next_free_frame(time_.now());
    stream.triggered_at = stream.reported_at = time_.now();
}

void Card::halt(PcmStream& stream, PcmState state) {
    report_position(stream);
    stream.state = state;
    stream.triggered_at = time_.now();
}

void Card::starve(PcmStream& stream) {
    for (PcmStream& other : streams_) {
        if (other.moves() && stream.goes_with(other)) {
            note(CardEvent::Kind::starved, other);
            halt(other, PcmState::xrun);
        }
    }
}

void Card::report_position(PcmStream& stream) const {
    stream.reported = stream.hardware;
    stream.reported_at = time_.now();
}

void Card::note(CardEvent::Kind kind, const PcmStream& stream, FrameCount frames) {
    journal_.note({.kind = kind,
                   .at = kind == CardEvent::Kind::started ? stream.starts_at : position_,
                   .is_capture = stream.is_capture,
                   .frames = frames,
                   .setup = kind == CardEvent::Kind::opened ? stream.setup() : StreamSetup{}});
}

void Card::note_dropping(const PcmStream& stream) {
    // What an xrun or a disconnection has caught in the ring cannot be played. A suspended stream can be
    // resumed.
    const bool is_playable = stream.moves() || stream.state == PcmState::prepared ||
                             stream.state == PcmState::paused || stream.state == PcmState::suspended;
    if (const FrameCount frames = is_playable ? stream.queued_sound() : 0; frames > 0) {
        note(CardEvent::Kind::dropped, stream, frames);
    }
}

void Card::note_transfer(const PcmStream& stream, ConstAudioView audio) {
    journal_.note_transfer(stream, audio, position_);
}

CardReport Card::finish(bool has_ended) {
    while (has_ended && !streams_.empty()) {
        close(streams_.front());
    }
    if (!simulator_) {
        settle(nullptr);
    }
    CardReport report = std::move(journal_.report);
    report.format = {rate_, simulator_->format().output_channels};
    report.length = position_.frame();
    report.missed_faults.insert(report.missed_faults.end(), coming_faults_.rbegin(), coming_faults_.rend());
    std::ranges::stable_sort(report.events, {}, &CardEvent::at);
    return report;
}

} // namespace tapline::programs
