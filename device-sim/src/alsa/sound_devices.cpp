#include "alsa/sound_devices.hpp"

#include "alsa/pcm_file.hpp"

#include <sys/ioctl.h>

#include <cerrno>

namespace tapline::programs {
namespace {

/// An open `/dev/snd/controlC0`, through which a program lists the card. The card has no mixer controls.
class ControlFile final : public VirtualFile {
public:
    explicit ControlFile(const Card& card) : card_(card) {}

    bool is_ready() const override { return false; }

    void serve(SystemCall& call) override {
        if (call.number == SYS_ioctl) {
            call.answer = card_.is_gone() ? -ENODEV : answer(call);
        } else if (call.number == SYS_read && call.is_non_blocking(call.integer(0))) {
            call.answer = -EAGAIN;
        } else if (call.number == SYS_read) {
            call.waits_for = "a change of the card's controls";
            call.attempt = [] { return std::optional<long>{}; };
        }
    }

private:
    static long answer(const SystemCall& call) {
        const ProgramMemory memory = call.memory();
        const Address argument = call.arguments[2];
        switch (static_cast<unsigned>(call.arguments[1])) {
        case SNDRV_CTL_IOCTL_PVERSION: memory.write(argument, SNDRV_PROTOCOL_VERSION(2, 0, 8)); return 0;
        case SNDRV_CTL_IOCTL_CARD_INFO:
            memory.write(argument, snd_ctl_card_info{.id = "Tapline",
                                                     .driver = "Tapline",
                                                     .name = "Tapline",
                                                     .longname = "Tapline's simulated sound card"});
            return 0;
        case SNDRV_CTL_IOCTL_PCM_NEXT_DEVICE:
            memory.write(argument, memory.read<int>(argument) < 0 ? 0 : -1);
            return 0;
        case SNDRV_CTL_IOCTL_PCM_INFO: {
            const auto asked = memory.read<snd_pcm_info>(argument);
            if (asked.device != 0 || asked.subdevice != 0) {
                return -ENXIO;
            }
            memory.write(argument, pcm_info(asked.stream == SNDRV_PCM_STREAM_CAPTURE));
            return 0;
        }
        case SNDRV_CTL_IOCTL_HWDEP_NEXT_DEVICE:
        case SNDRV_CTL_IOCTL_RAWMIDI_NEXT_DEVICE: memory.write(argument, -1); return 0;
        case SNDRV_CTL_IOCTL_ELEM_LIST: {
            auto list = memory.read<snd_ctl_elem_list>(argument);
            list.used = list.count = 0;
            memory.write(argument, list);
            return 0;
        }
        case SNDRV_CTL_IOCTL_PCM_PREFER_SUBDEVICE:
        case SNDRV_CTL_IOCTL_SUBSCRIBE_EVENTS: return 0;
        case SNDRV_CTL_IOCTL_ELEM_INFO:
        case SNDRV_CTL_IOCTL_ELEM_READ:
        case SNDRV_CTL_IOCTL_ELEM_WRITE:
        case SNDRV_CTL_IOCTL_TLV_READ: return -ENOENT;
        default: return -ENOTTY;
        }
    }

    const Card& card_;
};

} // namespace

bool SoundDevices::serve_opening(SystemCall& call, const Opening& opening, VirtualFiles& files) {
    using enum VirtualFiles::Direction;
    const std::string& path = opening.path;
    if (!path.starts_with("/dev/snd/")) {
        return false;
    }
    const bool is_control = path == "/dev/snd/controlC0";
    const bool is_capture = path == "/dev/snd/pcmC0D0c";
    if (!is_control && !is_capture && path != "/dev/snd/pcmC0D0p") {
        call.answer = -ENOENT;
    } else if (card_.is_gone()) {
        card_.note_opening();
        call.answer = -ENOENT;
        call.effort = Effort::device_error;
    } else if (is_control) {
        files.open(call, std::make_shared<ControlFile>(card_), to_program, opening.flags);
    } else {
        card_.note_opening();
        files.open(call, std::make_shared<PcmFile>(card_, files, is_capture),
                   is_capture ? to_program : from_program, opening.flags);
    }
    return true;
}

std::string_view alsa_configuration() {
    // The rate converter is the library's own, since which others there are depends on the machine.
    return R"(
defaults.pcm.rate_converter "linear"
defaults.namehint.showall off

pcm.hw {
    @args [ CARD DEV SUBDEV ]
    @args.CARD { type string default "0" }
    @args.DEV { type integer default 0 }
    @args.SUBDEV { type integer default -1 }
    type hw
    card $CARD
    device $DEV
    subdevice $SUBDEV
    hint.description "Tapline's simulator, without conversions"
}
pcm.plughw {
    @args [ CARD DEV SUBDEV ]
    @args.CARD { type string default "0" }
    @args.DEV { type integer default 0 }
    @args.SUBDEV { type integer default -1 }
    type plug
    slave.pcm { type hw card $CARD device $DEV subdevice $SUBDEV }
}
pcm.plug {
    @args [ SLAVE ]
    @args.SLAVE { type string default "hw:0" }
    type plug
    slave.pcm $SLAVE
}
pcm.default {
    @args [ CARD ]
    @args.CARD { type string default "0" }
    type plug
    slave.pcm { type hw card $CARD }
    hint { show on description "Tapline's simulator" }
}
pcm.sysdefault pcm.default
pcm.null { type null }

ctl.hw {
    @args [ CARD ]
    @args.CARD { type string default "0" }
    type hw
    card $CARD
}
ctl.default ctl.hw
ctl.sysdefault ctl.hw
)";
}

} // namespace tapline::programs
