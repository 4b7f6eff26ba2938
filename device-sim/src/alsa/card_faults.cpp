// How the faults happen to a card and its streams.

#include "alsa/card.hpp"

#include <algorithm>
#include <utility>

namespace tapline::programs {

using Event = CardEvent::Kind;

const Fault* Card::next_fault() const {
    return coming_faults_.empty() || outage_ ? nullptr : &setup_.simulator.faults[coming_faults_.back()];
}

FrameCount Card::room_before_xrun(const PcmStream& stream) const {
    const Fault* fault = next_fault();
    if (fault == nullptr || fault->kind != Fault::Kind::xrun || stream.is_capture ||
        stream.state != PcmState::running) {
        return SampleTime::never().frame();
    }
    return SampleTime{fault->at.frames(rate_)} - (std::max(position_, stream.starts_at) + stream.queued());
}

bool Card::strike(PcmStream& stream, Fault::Kind fault) {
    const bool was_moving = stream.moves();
    if (fault == Fault::Kind::disconnect) {
        halt(stream, PcmState::disconnected);
    } else if (fault == Fault::Kind::suspend && stream.state > PcmState::setup &&
               stream.state < PcmState::suspended) {
        stream.state_before_suspend = stream.state;
        halt(stream, PcmState::suspended);
    } else if (stream.state != PcmState::running) {
        return false;
    } else if (fault == Fault::Kind::overrun || stream.is_capture) {
        note(Event::starved, stream);
        halt(stream, PcmState::xrun);
    }
    // A playing stream in an xrun has just run dry, and its stop threshold decides what that means.
    return was_moving;
}

void Card::begin_fault(const Fault& fault) {
    const std::size_t index = coming_faults_.back();
    coming_faults_.pop_back();
    const FrameCount length = std::max<FrameCount>(fault.length.frames(rate_), 1);
    const bool is_for_good = fault.kind == Fault::Kind::disconnect && fault.length.numerator() == 0;
    const bool is_xrun = fault.kind == Fault::Kind::xrun || fault.kind == Fault::Kind::overrun;
    const auto is_running = [](const PcmStream& stream) { return stream.state == PcmState::running; };
    if (is_xrun && std::ranges::none_of(streams_, is_running)) {
        journal_.report.missed_faults.push_back(index);
        return;
    }
    outage_ = {fault.kind, is_for_good ? SampleTime::never() : position_ + length, length};
    CardEvent event{.kind = is_for_good ? Event::lost : Event::disconnect, .at = position_, .frames = length};
    event.kind = fault.kind == Fault::Kind::suspend ? Event::suspend : event.kind;
    if (is_xrun) {
        event.kind = fault.kind == Fault::Kind::xrun ? Event::xrun : Event::overrun;
    }
    journal_.note(event);
    bool has_hit_any = false;
    for (PcmStream& stream : streams_) {
        if (strike(stream, fault.kind)) {
            has_hit_any = true;
            journal_.note_disturbance({fault.kind, stream.is_capture, position_, outage_->end});
        }
    }
    if (!has_hit_any) {
        journal_.report.missed_faults.push_back(index);
    }
}

void Card::end_outage() {
    const Outage over = *std::exchange(outage_, std::nullopt);
    last_outage_end_ = position_;
    if (over.fault == Fault::Kind::suspend || over.fault == Fault::Kind::disconnect) {
        journal_.note({.kind = over.fault == Fault::Kind::suspend ? Event::resume : Event::reconnect,
                       .at = position_,
                       .frames = over.length});
    }
}

bool Card::accepts_start() {
    if (failing_starts_ == 0) {
        return true;
    }
    --failing_starts_;
    journal_.note({.kind = Event::start_failed, .at = position_});
    return false;
}

void Card::apply_faults() {
    if (outage_ && outage_->end <= position_) {
        end_outage();
    }
    const auto still_plays = [](const PcmStream& stream) {
        return stream.state == PcmState::running && stream.queued() > 0 && stream.frames_until_stop() > 0;
    };
    for (const Fault* fault = next_fault(); fault != nullptr && fault->at.frames(rate_) <= position_.frame();
         fault = next_fault()) {
        // One that fell within another fault waits until the program has got over that.
        const bool is_too_soon =
            fault->at.frames(rate_) <= last_outage_end_.frame() && journal_.awaits_recovery();
        if (is_too_soon || (fault->kind == Fault::Kind::xrun && std::ranges::any_of(streams_, still_plays))) {
            break;
        }
        begin_fault(*fault);
    }
}

} // namespace tapline::programs
