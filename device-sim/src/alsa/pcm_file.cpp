#include "alsa/pcm_file.hpp"

#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <climits>
#include <utility>

namespace tapline::programs {
namespace {

FrameCount capped(std::uint64_t frames) {
    return std::min(frames, static_cast<std::uint64_t>(SampleTime::never().frame()));
}

snd_pcm_uframes_t as_unsigned(SampleTime position) {
    return static_cast<snd_pcm_uframes_t>(position.frame());
}

unsigned request_of(const SystemCall& call) {
    return static_cast<unsigned>(call.arguments[1]);
}

} // namespace

snd_pcm_info pcm_info(bool is_capture) {
    return {.stream = is_capture ? SNDRV_PCM_STREAM_CAPTURE : SNDRV_PCM_STREAM_PLAYBACK,
            .id = "Simulator",
            .name = "Simulator",
            .subname = "subdevice #0",
            .subdevices_count = 1,
            .subdevices_avail = 1};
}

bool PcmFile::is_ready() const {
    if (stream_.state == PcmState::draining) {
        return stream_.is_capture;
    }
    return poll_errors() != 0 || stream_.available() >= stream_.thresholds.avail_min;
}

short PcmFile::poll_errors() const {
    switch (stream_.state) {
    case PcmState::prepared:
    case PcmState::running:
    case PcmState::draining:
    case PcmState::paused: return 0;
    case PcmState::disconnected: return POLLERR | POLLNVAL;
    default: return POLLERR | (stream_.is_capture ? POLLIN | POLLRDNORM : POLLOUT | POLLWRNORM);
    }
}

void PcmFile::on_close() {
    is_closed_ = true;
    card_.close(stream_);
}

void PcmFile::serve(SystemCall& call) {
    if (call.number == SYS_mmap) {
        serve_mapping(call);
    } else if (call.number == SYS_ioctl) {
        const auto progress = std::make_shared<Progress>();
        call.attempt = [this, &call, progress] { return attempt(call, *progress); };
        call.then([&call, progress](long result) {
            if (!progress->transfer) {
                return result;
            }
            // A signal ends a transfer with the count so far, if there is one.
            const FrameCount done = progress->transfer->done;
            call.effort = done > 0 ? Effort::transfer : call.effort;
            result = done > 0 ? done.count() : result;
            call.memory().write(call.arguments[2], snd_pcm_sframes_t{result});
            return std::min(result, 0L);
        });
    }
}

/// The program gets plain memory, which is copied to and from the ring whenever it tells or asks a position.
/// The pages that would show it the positions are refused, so it has to do that by a call.
void PcmFile::serve_mapping(SystemCall& call) {
    const StreamSetup& setup = stream_.setup();
    if (call.arguments[5] != SNDRV_PCM_MMAP_OFFSET_DATA || stream_.state == PcmState::open) {
        call.answer = call.arguments[5] == SNDRV_PCM_MMAP_OFFSET_DATA ? -EBADFD : -ENXIO;
    } else if (!stream_.configuration.is_mapped ||
               call.arguments[1] <
                   setup.buffer.size() * setup.channels * stream_.configuration.coding.bytes) {
        call.answer = -EINVAL;
    } else {
        call.kernel_arguments[2] = PROT_READ | PROT_WRITE;
        call.kernel_arguments[3] |= MAP_ANONYMOUS;
        call.kernel_arguments[4] = ~std::uint64_t{0};
        call.then([this](long result) {
            mapping_ = result < 0 ? mapping_ : static_cast<Address>(result);
            return result;
        });
    }
}

SampleArea PcmFile::mapped_ring(const SystemCall& call) const {
    const Configuration& configuration = stream_.configuration;
    SampleArea ring{call.memory(), configuration.coding};
    for (std::size_t plane = 0; plane < (configuration.is_interleaved ? 1 : stream_.setup().channels);
         ++plane) {
        ring.starts.push_back(mapping_ +
                              (plane * stream_.setup().buffer.size() * configuration.coding.bytes));
    }
    return ring;
}

void PcmFile::deliver_to_mapping(const SystemCall& call) {
    if (!stream_.is_capture || mapping_ == 0 || stream_.state <= PcmState::setup) {
        return;
    }
    const SampleTime first =
        std::clamp(delivered_, stream_.reported - stream_.setup().buffer, stream_.reported);
    stream_.for_each_piece(first, stream_.reported - first, [&](FrameCount done, AudioView piece) {
        mapped_ring(call).write(stream_.place_of(first + done), piece);
    });
    delivered_ = stream_.reported;
}

std::optional<long> PcmFile::attempt(SystemCall& call, Progress& progress) {
    if (is_closed_) {
        return -EBADF;
    }
    call.waits_for = "the device";
    if (card_.is_stalled()) {
        return std::nullopt;
    }
    const unsigned request = request_of(call);
    if (stream_.state == PcmState::prepared || stream_.state == PcmState::paused) {
        call.waits_for = stream_.state == PcmState::paused
                             ? "a stream that is paused"
                             : "a stream that has not reached its start threshold";
    }
    if (stream_.state == PcmState::xrun || stream_.state >= PcmState::suspended) {
        call.effort = Effort::device_error;
    } else if (stream_.moves()) {
        call.effort = Effort::device_poll;
    }
    // A program on real hardware reads the state from memory, which works even once the card is gone.
    if (stream_.state == PcmState::disconnected && request != SNDRV_PCM_IOCTL_SYNC_PTR) {
        return -ENODEV;
    }
    switch (request) {
    case SNDRV_PCM_IOCTL_SYNC_PTR: return exchange_positions(call, progress);
    case SNDRV_PCM_IOCTL_WRITEI_FRAMES: return transfer(call, progress, true, false);
    case SNDRV_PCM_IOCTL_WRITEN_FRAMES: return transfer(call, progress, false, false);
    case SNDRV_PCM_IOCTL_READI_FRAMES: return transfer(call, progress, true, true);
    case SNDRV_PCM_IOCTL_READN_FRAMES: return transfer(call, progress, false, true);
    case SNDRV_PCM_IOCTL_DRAIN: return drain(call, progress);
    default: return answer(call);
    }
}

long PcmFile::answer(SystemCall& call) {
    const ProgramMemory memory = call.memory();
    const Address argument = call.arguments[2];
    switch (request_of(call)) {
    case SNDRV_PCM_IOCTL_PVERSION: memory.write(argument, SNDRV_PROTOCOL_VERSION(2, 0, 15)); return 0;
    case SNDRV_PCM_IOCTL_INFO: memory.write(argument, pcm_info(stream_.is_capture)); return 0;
    case SNDRV_PCM_IOCTL_TSTAMP:
    case SNDRV_PCM_IOCTL_USER_PVERSION: return 0;
    case SNDRV_PCM_IOCTL_TTSTAMP:
        timestamp_clock_ = memory.read<int>(argument) == 0 ? CLOCK_REALTIME : CLOCK_MONOTONIC;
        return 0;
    case SNDRV_PCM_IOCTL_HW_REFINE: call.effort = Effort::work; return negotiate(call, false);
    case SNDRV_PCM_IOCTL_HW_PARAMS: return negotiate(call, true);
    case SNDRV_PCM_IOCTL_HW_FREE: return control_.unconfigure();
    case SNDRV_PCM_IOCTL_SW_PARAMS: return set_thresholds(call);
    case SNDRV_PCM_IOCTL_CHANNEL_INFO: return describe_channel(call);
    case SNDRV_PCM_IOCTL_STATUS:
    case SNDRV_PCM_IOCTL_STATUS_EXT: return report_status(call);
    case SNDRV_PCM_IOCTL_HWSYNC: return control_.synchronise();
    case SNDRV_PCM_IOCTL_DELAY: {
        const long error = control_.synchronise();
        memory.write(argument, snd_pcm_sframes_t{delay().count()});
        return error;
    }
    case SNDRV_PCM_IOCTL_PREPARE: return control_.prepare();
    case SNDRV_PCM_IOCTL_RESET: return control_.reset();
    case SNDRV_PCM_IOCTL_START: return control_.start();
    case SNDRV_PCM_IOCTL_DROP: return control_.drop();
    case SNDRV_PCM_IOCTL_PAUSE: return control_.pause(call.integer(2) != 0);
    case SNDRV_PCM_IOCTL_RESUME: return control_.resume();
    case SNDRV_PCM_IOCTL_XRUN: return control_.force_xrun();
    case SNDRV_PCM_IOCTL_REWIND: return move_position(call, true);
    case SNDRV_PCM_IOCTL_FORWARD: return move_position(call, false);
    case SNDRV_PCM_IOCTL_LINK: return link(call);
    case SNDRV_PCM_IOCTL_UNLINK: return std::exchange(stream_.link, 0) == 0 ? -EALREADY : 0;
    default: return -ENOTTY;
    }
}

long PcmFile::negotiate(const SystemCall& call, bool chooses) {
    auto space = call.memory().read<snd_pcm_hw_params>(call.arguments[2]);
    long result = 0;
    if (chooses) {
        result = control_.configure(space);
        mapping_ = result == -EBADFD ? mapping_ : 0;
    } else if (!refine(space, card_.limits_for(stream_))) {
        result = -EINVAL;
    }
    if (result == 0) {
        call.memory().write(call.arguments[2], space);
    }
    return result;
}

long PcmFile::set_thresholds(const SystemCall& call) {
    auto wanted = call.memory().read<snd_pcm_sw_params>(call.arguments[2]);
    if (stream_.state == PcmState::open || wanted.avail_min == 0) {
        return stream_.state == PcmState::open ? -EBADFD : -EINVAL;
    }
    stream_.thresholds = {.avail_min = capped(wanted.avail_min),
                          .start = capped(wanted.start_threshold),
                          .stop = capped(wanted.stop_threshold),
                          .silences = wanted.silence_size > 0};
    if (wanted.proto >= SNDRV_PROTOCOL_VERSION(2, 0, 12)) {
        timestamp_clock_ = wanted.tstamp_type == 0 ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    }
    // Positions wrap at this multiple of the ring's size, which no run reaches.
    const std::size_t size = stream_.setup().buffer.size();
    for (wanted.boundary = size; wanted.boundary * 2 <= LONG_MAX - size; wanted.boundary *= 2) {
    }
    call.memory().write(call.arguments[2], wanted);
    return 0;
}

long PcmFile::describe_channel(const SystemCall& call) const {
    auto info = call.memory().read<snd_pcm_channel_info>(call.arguments[2]);
    const StreamSetup& setup = stream_.setup();
    if (stream_.state == PcmState::open || info.channel >= setup.channels) {
        return stream_.state == PcmState::open ? -EBADFD : -EINVAL;
    }
    const std::size_t bits = 8 * stream_.configuration.coding.bytes;
    const bool is_interleaved = stream_.configuration.is_interleaved;
    info.offset = 0;
    info.first = static_cast<unsigned>(info.channel * bits * (is_interleaved ? 1 : setup.buffer.size()));
    info.step = static_cast<unsigned>(bits * (is_interleaved ? setup.channels : 1));
    call.memory().write(call.arguments[2], info);
    return 0;
}

FrameCount PcmFile::delay() const {
    return (stream_.is_capture ? stream_.available() : stream_.application - stream_.reported) +
           card_.latency_of(stream_);
}

long PcmFile::report_status(const SystemCall& call) {
    snd_pcm_status status{.state = static_cast<int>(stream_.state)};
    if (stream_.state != PcmState::open) {
        control_.synchronise();
        deliver_to_mapping(call);
        const FrameCount available = std::max<FrameCount>(stream_.available(), 0);
        status.trigger_tstamp = timestamp(stream_.triggered_at);
        status.tstamp = status.driver_tstamp = timestamp(card_.time().now());
        status.audio_tstamp = as_timespec(elapsed_at(stream_.reported, stream_.setup().rate));
        status.appl_ptr = as_unsigned(stream_.application);
        status.hw_ptr = as_unsigned(stream_.reported);
        status.delay = stream_.moves() ? delay().count() : 0;
        status.avail = available.size();
        status.avail_max = std::max(std::exchange(most_available_, 0), available).size();
        status.suspended_state = static_cast<int>(stream_.state_before_suspend);
    }
    call.memory().write(call.arguments[2], status);
    return 0;
}

long PcmFile::move_position(const SystemCall& call, bool rewinds) {
    const FrameCount frames = capped(call.memory().read<snd_pcm_uframes_t>(call.arguments[2]));
    const long moved = rewinds ? control_.rewind(frames) : control_.forward(frames);
    call.memory().write(call.arguments[2], snd_pcm_sframes_t{moved});
    return std::min(moved, 0L);
}

long PcmFile::link(const SystemCall& call) {
    const auto other = std::dynamic_pointer_cast<PcmFile>(files_.find(call, call.integer(2)));
    if (!other || other.get() == this || stream_.state == PcmState::open ||
        other->stream_.state != stream_.state) {
        return -EBADFD;
    }
    if (stream_.link == 0) {
        stream_.link = std::ranges::max_element(card_.streams(), {}, &PcmStream::link)->link + 1;
    }
    other->stream_.link = stream_.link;
    return 0;
}

std::optional<long> PcmFile::exchange_positions(SystemCall& call, Progress& progress) {
    auto positions = call.memory().read<snd_pcm_sync_ptr>(call.arguments[2]);
    snd_pcm_mmap_control& control = positions.c.control;
    if (!std::exchange(progress.has_begun, true)) {
        if (const long error =
                (positions.flags & SNDRV_PCM_SYNC_PTR_HWSYNC) != 0 ? control_.synchronise() : 0;
            error != 0) {
            return error;
        }
        if ((positions.flags & SNDRV_PCM_SYNC_PTR_AVAIL_MIN) == 0) {
            stream_.thresholds.avail_min = std::max<FrameCount>(capped(control.avail_min), 1);
        }
        const SampleTime position{capped(control.appl_ptr)};
        if ((positions.flags & SNDRV_PCM_SYNC_PTR_APPL) == 0 && position != stream_.application &&
            stream_.state != PcmState::open && mapping_ != 0) {
            control_.commit(position, mapped_ring(call));
            progress.has_committed = true;
        }
    }
    if (progress.has_committed && card_.room_before_xrun(stream_) <= 0) {
        return std::nullopt;
    }
    call.effort = progress.has_committed ? Effort::transfer : call.effort;
    deliver_to_mapping(call);
    most_available_ = std::max(most_available_, stream_.available());
    control = {.appl_ptr = as_unsigned(stream_.application),
               .avail_min = stream_.thresholds.avail_min.size()};
    positions.s.status = {.state = static_cast<int>(stream_.state),
                          .hw_ptr = as_unsigned(stream_.reported),
                          .tstamp = timestamp(stream_.reported_at),
                          .suspended_state = static_cast<int>(stream_.state_before_suspend),
                          .audio_tstamp = as_timespec(elapsed_at(stream_.reported, stream_.setup().rate))};
    call.memory().write(call.arguments[2], positions);
    return 0;
}

std::optional<long> PcmFile::transfer(SystemCall& call, Progress& progress, bool is_interleaved, bool reads) {
    if (!progress.transfer) {
        if (stream_.state == PcmState::open) {
            return -EBADFD;
        }
        const Configuration& configuration = stream_.configuration;
        if (reads != stream_.is_capture || configuration.is_mapped ||
            is_interleaved != configuration.is_interleaved) {
            return -EINVAL;
        }
        // The request for separate channels has the same layout, with a list of buffers in place of one.
        const auto request = call.memory().read<snd_xferi>(call.arguments[2]);
        SampleArea area{call.memory(), configuration.coding, {std::bit_cast<Address>(request.buf)}};
        if (!is_interleaved) {
            area.starts.resize(stream_.setup().channels);
            call.memory().read_bytes(area.starts.front(), std::as_writable_bytes(std::span{area.starts}));
        }
        progress.transfer = {.area = std::move(area),
                             .frames = capped(request.frames),
                             .may_wait = !call.is_non_blocking(call.integer(0))};
    }
    return control_.transfer(*progress.transfer);
}

std::optional<long> PcmFile::drain(const SystemCall& call, Progress& progress) {
    if (!std::exchange(progress.has_begun, true)) {
        if (const long error = control_.begin_drain(); error != 0 || call.is_non_blocking(call.integer(0))) {
            return error != 0 ? error : -EAGAIN;
        }
    }
    return control_.drain_result();
}

} // namespace tapline::programs
