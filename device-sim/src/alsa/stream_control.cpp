#include "alsa/stream_control.hpp"

#include <algorithm>
#include <cerrno>
#include <utility>

namespace tapline::programs {

using enum PcmState;

std::vector<PcmStream*> StreamControl::group() const {
    std::vector<PcmStream*> members;
    for (PcmStream& other : card_.streams()) {
        if (stream_.goes_with(other)) {
            members.push_back(&other);
        }
    }
    return members;
}

long StreamControl::configure(snd_pcm_hw_params& space) {
    if (stream_.state > prepared) {
        return -EBADFD;
    }
    const std::optional<Configuration> chosen = choose(space, card_.limits_for(stream_));
    if (!chosen) {
        stream_.state = open;
        return -EINVAL;
    }
    card_.note_dropping(stream_);
    stream_.configure(*chosen);
    card_.note(CardEvent::Kind::opened, stream_);
    return 0;
}

long StreamControl::unconfigure() {
    if (stream_.state != setup && stream_.state != prepared) {
        return -EBADFD;
    }
    card_.note_dropping(stream_);
    stream_.state = open;
    return 0;
}

long StreamControl::prepare() {
    for (const PcmStream* member : group()) {
        if (member->state == open || member->moves()) {
            return member->state == open ? -EBADFD : -EBUSY;
        }
    }
    for (PcmStream* member : group()) {
        card_.note_dropping(*member);
        member->restart();
        member->state = prepared;
    }
    return 0;
}

long StreamControl::reset() {
    if (stream_.state != running && stream_.state != prepared && stream_.state != paused &&
        stream_.state != suspended) {
        return -EBADFD;
    }
    card_.note_dropping(stream_);
    card_.report_position(stream_);
    stream_.application = stream_.hardware;
    return 0;
}

long StreamControl::start() {
    for (const PcmStream* member : group()) {
        if (member->state != prepared) {
            return -EBADFD;
        }
        if (!member->is_capture && member->queued() == 0 &&
            member->thresholds.stop < SampleTime::never().frame()) {
            return -EPIPE;
        }
    }
    if (!card_.accepts_start()) {
        return -EIO;
    }
    for (PcmStream* member : group()) {
        card_.start(*member, running);
        card_.note(CardEvent::Kind::started, *member);
    }
    return 0;
}

long StreamControl::drop() {
    if (stream_.state == open) {
        return -EBADFD;
    }
    for (PcmStream* member : group()) {
        card_.note_dropping(*member);
        if (member->moves() || member->state == paused) {
            card_.note(CardEvent::Kind::stopped, *member);
        }
        card_.halt(*member, std::min(member->state, setup));
    }
    return 0;
}

long StreamControl::pause(bool pauses) {
    if (stream_.state != (pauses ? running : paused)) {
        return -EBADFD;
    }
    for (PcmStream* member : group()) {
        if (member->state == (pauses ? running : paused)) {
            pauses ? card_.halt(*member, paused) : card_.start(*member, running);
            card_.note(pauses ? CardEvent::Kind::paused : CardEvent::Kind::unpaused, *member);
        }
    }
    return 0;
}

long StreamControl::resume() {
    if (stream_.state != suspended) {
        return -EBADFD;
    }
    for (PcmStream* member : group()) {
        if (member->state == suspended) {
            member->state = member->state_before_suspend;
            if (member->moves()) {
                card_.start(*member, member->state);
            }
        }
    }
    return 0;
}

long StreamControl::force_xrun() {
    if (stream_.state != running && stream_.state != xrun) {
        return -EBADFD;
    }
    card_.starve(stream_);
    return 0;
}

long StreamControl::begin_drain() {
    if (stream_.state == open || stream_.state == suspended) {
        return -EBADFD;
    }
    if (stream_.state == paused) {
        pause(false);
    }
    if (stream_.state == prepared && stream_.queued() > 0) {
        if (const long error = start(); error != 0) {
            return error;
        }
    }
    for (PcmStream* member : group()) {
        if (member->state == running && member->is_capture) {
            card_.note(CardEvent::Kind::stopped, *member);
            card_.halt(*member, member->hardware > member->application ? draining : setup);
        } else if (member->state == running && member->queued() > 0) {
            member->state = draining;
        } else if (member->state == running) {
            card_.note(CardEvent::Kind::drained, *member);
            card_.halt(*member, setup);
        } else if (!member->is_capture && (member->state == prepared || member->state == xrun)) {
            member->state = setup;
        }
    }
    return 0;
}

std::optional<long> StreamControl::drain_result() const {
    if (std::ranges::any_of(group(), &PcmStream::moves)) {
        return std::nullopt;
    }
    return stream_.state == suspended ? -ESTRPIPE : 0;
}

long StreamControl::transfer_error() const {
    switch (stream_.state) {
    case prepared:
    case running:
    case paused: return 0;
    case draining: return stream_.is_capture ? 0 : -EBADFD;
    case xrun: return -EPIPE;
    case suspended: return -ESTRPIPE;
    case disconnected: return -ENODEV;
    default: return -EBADFD;
    }
}

long StreamControl::synchronise() {
    if (stream_.moves()) {
        card_.report_position(stream_);
        return 0;
    }
    return stream_.state == draining ? -EBADFD : transfer_error();
}

long StreamControl::rewind(FrameCount frames) {
    if (const long error = synchronise(); error != 0) {
        return error;
    }
    frames = std::clamp<FrameCount>(stream_.setup().buffer - stream_.available(), 0,
                                    std::min<FrameCount>(frames, stream_.application.frame()));
    stream_.application = stream_.application - frames;
    return frames.count();
}

long StreamControl::forward(FrameCount frames) {
    if (const long error = synchronise(); error != 0) {
        return error;
    }
    frames = std::clamp<FrameCount>(stream_.available(), 0, frames);
    stream_.application += frames;
    return frames.count();
}

void StreamControl::move_frames(Transfer& transfer, FrameCount frames) {
    stream_.for_each_piece(stream_.application, frames, [&](FrameCount, AudioView piece) {
        stream_.is_capture ? transfer.area.write(transfer.done, piece)
                           : transfer.area.read(transfer.done, piece);
        card_.note_transfer(stream_, piece);
        transfer.done += piece.frames();
        stream_.application += piece.frames();
    });
    stream_.is_behind &= stream_.available() >= stream_.setup().buffer;
}

long StreamControl::start_if_due(const Transfer& transfer) {
    const FrameCount frames = stream_.is_capture ? transfer.frames : stream_.queued();
    return stream_.state == prepared && frames > 0 && frames >= stream_.thresholds.start ? start() : 0;
}

std::optional<long> StreamControl::transfer(Transfer& transfer) {
    long error = transfer_error();
    const bool is_first_attempt = !std::exchange(transfer.has_begun, true);
    if (error == 0 && is_first_attempt) {
        error = std::exchange(stream_.owes_start_error, false) ? -EIO : start_if_due(transfer);
        synchronise();
    }
    // A call that has had to wait goes on only once there is as much as the program wants to be woken for.
    FrameCount least =
        is_first_attempt ? 1 : std::min(transfer.frames - transfer.done, stream_.thresholds.avail_min);
    for (; error == 0 && transfer.done < transfer.frames; least = 1) {
        const FrameCount available = std::min(stream_.available(), stream_.setup().buffer);
        if (stream_.state == draining && available <= 0) {
            stream_.state = setup;
            return transfer.done.count();
        }
        if (available < least && stream_.state != draining) {
            if (transfer.may_wait) {
                return std::nullopt;
            }
            error = -EAGAIN;
            break;
        }
        // A write that fits at once is never cut short, since on a real card it could not be.
        transfer.fits = is_first_attempt && available >= transfer.frames;
        const FrameCount room = transfer.fits ? available : card_.room_before_xrun(stream_);
        if (room <= 0) {
            return std::nullopt;
        }
        move_frames(transfer, std::min({available, room, transfer.frames - transfer.done}));
        error = start_if_due(transfer);
        stream_.owes_start_error = error != 0;
    }
    if (transfer.fits && card_.room_before_xrun(stream_) <= 0) {
        return std::nullopt;
    }
    return transfer.done > 0 ? transfer.done.count() : error;
}

void StreamControl::commit(SampleTime position, const SampleArea& ring) {
    const FrameCount frames =
        std::clamp<FrameCount>(position - stream_.application, 0, stream_.setup().buffer);
    stream_.for_each_piece(position - frames, frames, [&](FrameCount done, AudioView piece) {
        if (!stream_.is_capture) {
            ring.read(stream_.place_of(position - frames + done), piece);
        }
        card_.note_transfer(stream_, piece);
    });
    stream_.application = position;
    stream_.is_behind &= stream_.available() >= stream_.setup().buffer;
}

} // namespace tapline::programs
