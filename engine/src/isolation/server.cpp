#include "isolation/protocol.hpp"
#include "platform/float_environment.hpp"
#include "platform/unsafe_calls.hpp"

#include <tapline/hosts/hosts.hpp>
#include <tapline/hosts/module.hpp>
#include <tapline/units/builtin.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>

#include <cfenv>
#include <csignal>
#include <thread>

namespace tapline {
namespace {

std::chrono::nanoseconds thread_time() {
    timespec time{};
    std::ignore = ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return std::chrono::seconds{time.tv_sec} + std::chrono::nanoseconds{time.tv_nsec};
}

/// However the parent ends, and whatever the unit is doing then, this process group ends too.
void follow_parent(std::filesystem::path folder) {
    std::thread([folder = std::move(folder)] {
        pollfd socket{host_socket, POLLRDHUP, 0};
        while (::poll(&socket, 1, -1) < 0) {
        }
        std::error_code ignored;
        std::filesystem::remove_all(folder, ignored);
        ::kill(0, SIGKILL);
    }).detach();
}

/// A copy of the parent's timeline, but for the transport that comes with a render call.
class CopiedTimeline final : public Timeline {
public:
    explicit CopiedTimeline(const Timeline& original) : Timeline(original) {}

    Transport transport(SampleTime time, SampleRate rate) const noexcept override {
        return call.transport && time == call.output.time && rate == unit_rate
                   ? *call.transport
                   : Timeline::transport(time, rate);
    }

    RenderCall call;
    SampleRate unit_rate;
};

class Server {
public:
    void run() {
        for (bool going = true; going && receive();) {
            out_.begin();
            try {
                const auto request = in_.take<Request>();
                going = request != Request::destroy;
                request >= Request::render ? call_hook(request) : set_up(request);
            } catch (const Error& error) {
                refuse(error);
            } catch (const std::exception& error) {
                refuse({ErrorCode::unit_failed, fmt::format("it threw: {}", error.what())});
            }
            going &= send();
        }
    }

private:
    bool receive() {
        const auto read = [](void* memory, std::size_t size) {
            for (std::size_t done = 0; done < size;) {
                const ssize_t got = ::recv(host_socket, static_cast<char*>(memory) + done, size - done, 0);
                if (got == 0 || (got < 0 && errno != EINTR)) {
                    return false;
                }
                done += static_cast<std::size_t>(std::max<ssize_t>(got, 0));
            }
            return true;
        };
        std::uint64_t size = 0;
        return read(&size, sizeof size) && read(in_.room_for(size), size);
    }

    bool send() {
        for (std::string_view rest = out_.sealed(); !rest.empty();) {
            const ssize_t sent = ::send(host_socket, rest.data(), rest.size(), MSG_NOSIGNAL);
            if (sent < 0 && errno != EINTR) {
                return false;
            }
            rest.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(sent, 0)));
        }
        return true;
    }

    void refuse(const Error& error) {
        out_.begin();
        out_.put(Reply::error, error.code(), std::string_view{error.what()}, error.field());
    }

    void set_up(Request request) {
        switch (request) {
        case Request::greet: greet(); break;
        case Request::describe: describe(); return;
        case Request::make: make(); return;
        case Request::add_input:
            unit_->offer_bus(Side::input, in_.take<std::size_t>());
            declare();
            return;
        case Request::configure: configure(); return;
        case Request::allocate: allocate(); return;
        case Request::deallocate: unit_->deallocate(); break;
        case Request::save: out_.put(Reply::done, std::invoke(PrivateAccess::on_save, unit_)); return;
        case Request::restore: std::invoke(PrivateAccess::on_restore, unit_, in_.take<std::string>()); break;
        default: unit_.reset();
        }
        out_.put(Reply::done);
    }

    void greet() {
        if (const auto abi = in_.take<std::string_view>(); abi != TAPLINE_MODULE_ABI) {
            throw Error(
                ErrorCode::load_failed,
                fmt::format("tapline-host is from {}, not {}; use the one that came with this program",
                            TAPLINE_MODULE_ABI, abi));
        }
        auto folder = in_.take<std::filesystem::path>();
        in_.get(heap_fill);
        follow_parent(std::move(folder));
        add_hosts(registry_);
        own_types_ = registry_.types().size();
        for (const auto& module : in_.take<std::vector<std::filesystem::path>>()) {
            add_module(registry_, module);
        }
    }

    void describe() {
        std::vector<UnitDescription> descriptions;
        const std::vector<std::string> types = registry_.types();
        for (const std::string& type : std::span{types}.subspan(own_types_)) {
            // The registry has added the field `preset`.
            if (UnitDescription& description = descriptions.emplace_back(registry_.describe(type));
                !description.presets.empty()) {
                description.fields.pop_back();
            }
        }
        out_.put(Reply::done, descriptions);
    }

    void make() {
        const auto [type, settings] = in_.take<std::pair<std::string, Settings>>();
        unit_ = registry_.make(type, settings);
        unit_->set_event_capacity(0);
        listen();
        // Presets need the parameters, which come after.
        UnitDescription description = unit_->description();
        const std::vector<Preset> presets = std::exchange(description.presets, {});
        description.inputs.assign(unit_->input_buses().begin(), unit_->input_buses().end());
        description.outputs.assign(unit_->output_buses().begin(), unit_->output_buses().end());
        declare(description, presets, PrivateAccess::internals(*unit_).preset.load());
    }

    void listen() {
        unit_->observe_midi_output([this](const MidiEvent& event) {
            const OffRealtime ours;
            out_.put(Reply::midi, event.at, event.cable, as_text(event.bytes));
        });
        unit_->observe_profiles([this](std::uint8_t cable, const ProfileSwitch& change) {
            const OffRealtime ours;
            out_.put(Reply::profile, cable, change);
        });
        unit_->observe_notices([this](const Notice& notice) {
            const OffRealtime ours;
            out_.put(Reply::notice, notice.at, notice.kind, notice.details.size());
            for (const Notice::Detail& detail : notice.details) {
                out_.put(detail.key, detail.value);
            }
        });
    }

    /// Ends a [setup] reply: the results, what the unit declares now, and its new parameters.
    void declare(const auto&... results) {
        const Unit& unit = *unit_;
        Declared declared{.own_rate = unit.own_rate(),
                          .cue_count = std::invoke(PrivateAccess::cue_count, unit)};
        if (timeline_) {
            declared = {unit.own_rate(),
                        unit.latency(),
                        unit.tail(),
                        unit.extent(),
                        unit.priming(),
                        unit.least_delay(),
                        unit.compensates_latency(),
                        unit.own_midi_bytes(),
                        unit.is_lossy(),
                        declared.cue_count};
        }
        std::vector<std::pair<Field, double>> added;
        for (; told_parameters_ < unit.parameters().size(); ++told_parameters_) {
            added.emplace_back(unit.parameters()[told_parameters_],
                               unit.value(ParameterId{told_parameters_}));
        }
        out_.put(Reply::done, results..., declared, timeline_ ? unit.warning() : "", added);
    }

    void take_surroundings() {
        Surroundings all{.timeline = Timeline()};
        in_.get(all);
        unit_->set_timeline(timeline_ = std::make_shared<CopiedTimeline>(all.timeline));
        unit_->set_max_frames(all.max_frames);
        for (const auto& [side, buses] :
             {std::pair{Side::input, &all.inputs}, {Side::output, &all.outputs}}) {
            for (std::size_t bus = 0; const auto& [enabled, latency] : *buses) {
                unit_->offer_bus(side, bus);
                unit_->set_bus_enabled(side, bus, enabled);
                unit_->set_context_latency(side, bus++, latency);
            }
        }
        ParameterBank& parameters = PrivateAccess::internals(*unit_).parameters;
        for (std::uint32_t index = 0; const auto& [initial, automated] : all.parameters) {
            parameters.set(ParameterId{index}, initial);
            if (automated) {
                parameters.mark_automated(ParameterId{index});
            }
            ++index;
        }
    }

    void configure() {
        take_surroundings();
        auto [arriving, rate] = in_.take<std::pair<std::vector<Format>, SampleRate>>();
        unit_->configure(std::move(arriving), rate);
        declare(unit_->formats());
    }

    void allocate() {
        take_surroundings();
        auto [setup, midi_bytes] = in_.take<std::pair<RenderSetup, std::size_t>>();
        setup.heap_is_marked = heap_fill != 0;
        timeline_->unit_rate = unit_->rate();
        unit_->allocate(setup);
        PrivateAccess::internals(*unit_).midi_output = MidiBuffer(midi_bytes);
        audio_.clear();
        inputs_.clear();
        outputs_.clear();
        for (const Format& format : unit_->formats().inputs) {
            inputs_.emplace_back(audio_.emplace_back(format.channels, setup.max_input_frames).view());
        }
        for (const Format& format : unit_->formats().outputs) {
            outputs_.push_back(audio_.emplace_back(format.channels, setup.max_frames).view());
        }
        declare();
    }

    void call_hook(Request request) {
        auto& own = PrivateAccess::internals(*unit_);
        const auto moment = in_.take<Moment>();
        own.silent_for = moment.silent_for;
        own.preflight = moment.preflight;
        own.failed = false;
        own.midi_output.clear();
        own.sent_notes.clear();
        while (in_.take<bool>()) {
            const auto [id, ramp] = in_.take<std::pair<ParameterId, Ramp>>();
            own.parameters.impose(id, ramp);
        }
        const FloatEnvironment environment;
        // A reset may take its time: LV2 and VST3 have no other kind.
        unsafe_calls.watched = request != Request::reset && request != Request::rewind;
        RenderAnswer answer;
        switch (request) {
        case Request::render: answer = render(); break;
        case Request::midi: std::invoke(PrivateAccess::on_midi, unit_, take_midi(in_)); break;
        case Request::profile: call_with<SampleTime, ProfileSwitch>(PrivateAccess::on_profile); break;
        case Request::cue: call_with<SampleTime, std::size_t>(PrivateAccess::on_cue); break;
        case Request::reset: std::invoke(PrivateAccess::on_reset, unit_); break;
        default: std::invoke(PrivateAccess::on_rewind, unit_);
        }
        unsafe_calls.watched = false;
        if (own.failed) {
            throw Error(own.failure_code, std::string{own.failure});
        }
        out_.put(Reply::done);
        if (request == Request::render) {
            answer.unsafe_calls = unsafe_calls.count;
            out_.put(answer, std::string_view{std::exchange(unsafe_calls, {}).first});
            for (std::size_t bus = 0; !answer.quiet && bus < outputs_.size(); ++bus) {
                out_.put(outputs_[bus].first(timeline_->call.output.frames));
            }
        }
    }

    template <typename First, typename Second>
    void call_with(auto hook) {
        const auto [first, second] = in_.take<std::pair<First, Second>>();
        std::invoke(hook, unit_, first, second);
    }

    RenderAnswer render() {
        const RenderCall& call = timeline_->call = in_.take<RenderCall>();
        for (std::size_t bus = 0; bus < inputs_.size(); ++bus) {
            in_.get(audio_[bus].view().first(call.input.frames));
        }
        const RenderContext context(call.input, inputs_, call.output, outputs_);
        std::feclearexcept(FE_UNDERFLOW);
        const std::chrono::nanoseconds start = call.watched ? thread_time() : std::chrono::nanoseconds{0};
        const bool quiet = call.inputs_silent && std::invoke(PrivateAccess::is_quiet, unit_, context);
        auto& own = PrivateAccess::internals(*unit_);
        if (!quiet && std::invoke(PrivateAccess::on_render, unit_, context) != RenderStatus::success &&
            !own.failed) {
            std::tie(own.failed, own.failure, own.failure_code) =
                std::tuple{true, "it gave no reason", ErrorCode::unit_failed};
        }
        return {.quiet = quiet,
                .underflowed = std::fetestexcept(FE_UNDERFLOW) != 0,
                .cpu_time = call.watched ? thread_time() - start : start};
    }

    Wire in_;
    Wire out_;
    Registry registry_ = builtin_units();
    std::size_t own_types_ = 0;
    /// Null until the unit is configured.
    std::shared_ptr<CopiedTimeline> timeline_;
    std::unique_ptr<Unit> unit_;
    std::uint32_t told_parameters_ = 0;
    /// The inputs', then the outputs'.
    std::vector<AudioBuffer> audio_;
    std::vector<ConstAudioView> inputs_;
    std::vector<AudioView> outputs_;
};

} // namespace

int serve_unit() {
    int type = 0;
    socklen_t size = sizeof type;
    if (::getsockopt(host_socket, SOL_SOCKET, SO_TYPE, &type, &size) != 0 || ::getpgrp() != ::getpid()) {
        fmt::print(stderr, "tapline-host runs units for tapline, which starts it; run tapline instead\n");
        return 2;
    }
    ::fcntl(host_socket, F_SETFD, FD_CLOEXEC);
    // What a unit printed just before it crashed must not be lost in a buffer.
    std::ignore = std::setvbuf(stdout, nullptr, _IONBF, 0);
    Server().run();
    return 0;
}

} // namespace tapline
