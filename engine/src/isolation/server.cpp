#include "hosts/code_library.hpp"
#include "isolation/call_tracer.hpp"
#include "isolation/parent_link.hpp"
#include "isolation/plugin_calls.hpp"
#include "isolation/protocol.hpp"
#include "isolation/serve_unit.hpp"
#include "isolation/unit_mirror.hpp"
#include "platform/float_environment.hpp"
#include "platform/last_stack.hpp"
#include "platform/parent.hpp"
#include "platform/unsafe_calls.hpp"
#include "platform/usage.hpp"
#include "unit/hidden_priming.hpp"
#include "unit/jump_log.hpp"
#include "unit/make_waiting.hpp"

#include <tapline/hosts/hosts.hpp>
#include <tapline/hosts/module.hpp>
#include <tapline/units/builtin.hpp>

#include <fmt/format.h>

#include <cfenv>
#include <thread>

namespace tapline {
namespace {

/// However the parent ends, and whatever the unit is doing then, this process group ends too.
void follow_parent(std::filesystem::path folder) {
    std::thread([folder = std::move(folder)] {
        platform::wait_for_parent_to_hang_up();
        std::error_code ignored;
        std::filesystem::remove_all(folder, ignored);
        platform::kill_own_group();
    }).detach();
}

/// A copy of the parent's timeline. For the first frame of a render call, it gives the transport that came
/// with the call.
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
        if (serve_request() && parent_.share_memory()) {
            while (serve_request()) {
            }
        }
    }

private:
    /// Returns whether another may follow.
    bool serve_request() {
        if (!parent_.receive(in_)) {
            return false;
        }
        bool is_last = false;
        out_.begin();
        try {
            const auto request = in_.take<Request>();
            is_last = request == Request::destroy;
            parent_.expects_more_soon = is_quick(request);
            request >= Request::render ? call_hook(request) : set_up(request);
        } catch (const SanitizersMissing& missing) {
            out_.begin();
            out_.put(Reply::needs_sanitizers, missing.runtimes);
        } catch (const Error& error) {
            refuse(error);
        } catch (const std::exception& error) {
            refuse({ErrorCode::unit_failed, fmt::format("it threw: {}", error.what())});
        }
        return parent_.send(out_) && !is_last;
    }

    UnitMirror mirror() const { return UnitMirror(*unit_); }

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
            reply_with_declarations();
            return;
        case Request::configure: configure(); return;
        case Request::allocate: allocate(); return;
        case Request::deallocate:
            unit_->deallocate();
            is_skipping_ = false;
            break;
        case Request::save: out_.put(Reply::done, mirror().on_save()); return;
        case Request::restore:
            mirror().on_restore(in_.take<std::string>());
            out_.put(Reply::done, take_parameter_news());
            return;
        case Request::plugin_call: answer_plugin_call(*plugin_, in_, out_); return;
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
        in_.get(heap_fill, traces_calls_);
        platform::leave_last_stack_in(folder / last_stack_file);
        follow_parent(std::move(folder));
        CodeLibrary::need_every_sanitizer();
        add_hosts(registry_);
        types_before_modules_ = registry_.types().size();
        for (const auto& module : in_.take<std::vector<std::filesystem::path>>()) {
            add_module(registry_, module);
        }
    }

    void describe() {
        std::vector<UnitDescription> descriptions;
        const std::vector<std::string> types = registry_.types();
        for (const std::string& type : std::span{types}.subspan(types_before_modules_)) {
            // The registry has added the field `preset`, and the parent's will add it again.
            if (UnitDescription& description = descriptions.emplace_back(registry_.describe(type));
                !description.presets.empty()) {
                description.fields.pop_back();
            }
        }
        out_.put(Reply::done, descriptions);
    }

    void make() {
        const auto [type, settings] = in_.take<std::pair<std::string, Settings>>();
        unit_ = make_waiting(registry_, type, settings);
        unit_->set_event_capacity(0);
        plugin_ = as_plugin(*unit_);
        listen();
        // The presets are sent apart from the description, since the stand-in can add them only after the
        // parameters.
        UnitDescription description = unit_->description();
        const std::vector<Preset> presets = std::exchange(description.presets, {});
        // The child has buffers for one set of formats only.
        description.reconfigures_live = false;
        description.inputs.assign(unit_->input_buses().begin(), unit_->input_buses().end());
        description.outputs.assign(unit_->output_buses().begin(), unit_->output_buses().end());
        reply_with_declarations(description,
                                plugin_ == nullptr ? std::nullopt : std::optional{plugin_->facts()}, presets,
                                mirror().current_preset());
    }

    void listen() {
        unit_->receive_midi_output([this](const MidiEvent& event) { return pass_on(event); });
        unit_->observe_parameters([this](const ParameterNotice& notice) {
            if (notice.kind == ParameterNotice::Kind::tree &&
                notice.change.parameter < ParameterId{parameters_sent_}) {
                changed_parameters_.push_back(notice.change.parameter);
            }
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

    /// If the host answers MIDI, this sends the reply so far and waits for that.
    MidiStatus pass_on(const MidiEvent& event) {
        const OffRealtime ours;
        out_.put(has_midi_receivers_ ? Reply::midi_to_answer : Reply::midi, event.at, event.cable,
                 as_text(event.bytes));
        if (!has_midi_receivers_) {
            return 0;
        }
        const bool is_answered = parent_.send(out_) && parent_.receive(answer_);
        out_.begin();
        return is_answered ? answer_.take<MidiStatus>() : 0;
    }

    std::vector<ParameterNews> take_parameter_news() {
        for (; parameters_sent_ < unit_->parameters().size(); ++parameters_sent_) {
            changed_parameters_.push_back(ParameterId{parameters_sent_});
        }
        std::vector<ParameterNews> news;
        for (const ParameterId id : std::exchange(changed_parameters_, {})) {
            news.push_back({id, unit_->parameters()[static_cast<std::size_t>(id)], unit_->value(id)});
        }
        return news;
    }

    /// Ends a [setup] reply: the results, what the unit declares now, and the news of its parameters.
    void reply_with_declarations(const auto&... results) {
        const Unit& unit = *unit_;
        Declarations declared{.own_rate = unit.own_rate(), .cue_count = mirror().cue_count()};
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
        declared.has_own_length = unit.has_own_length();
        declared.logs_jumps = jump_log_of(unit) != nullptr;
        declared.hides_priming = is_priming_hidden(unit);
        out_.put(Reply::done, results..., declared, timeline_ ? unit.warning() : "", take_parameter_news());
    }

    void apply_host_settings() {
        HostSettings all{.timeline = Timeline()};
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
        for (std::uint32_t index = 0; const auto& [initial, automated] : all.parameters) {
            mirror().set_parameter(ParameterId{index++}, initial, automated);
        }
        mirror().wanted_outputs() = std::move(all.wanted_outputs);
    }

    void configure() {
        apply_host_settings();
        auto [arriving, rate, connected] =
            in_.take<std::tuple<std::vector<Format>, SampleRate, std::vector<bool>>>();
        if (plugin_ != nullptr) {
            plugin_->connected_inputs = std::move(connected);
        }
        mirror().configure_once(std::move(arriving), rate);
        reply_with_declarations(unit_->formats());
    }

    void allocate() {
        apply_host_settings();
        auto [setup, midi_bytes, resumes] = in_.take<std::tuple<RenderSetup, std::size_t, bool>>();
        mirror().set_resumes(resumes);
        setup.heap_is_marked = heap_fill != 0;
        timeline_->unit_rate = unit_->rate();
        unit_->allocate(setup);
        mirror().reserve_midi_output(midi_bytes);
        audio_.clear();
        inputs_.clear();
        outputs_.clear();
        for (const Format& format : unit_->formats().inputs) {
            inputs_.emplace_back(audio_.emplace_back(format.channels, setup.max_input_frames).view());
        }
        for (const Format& format : unit_->formats().outputs) {
            outputs_.push_back(audio_.emplace_back(format.channels, setup.max_frames).view());
        }
        reply_with_declarations();
    }

    void call_hook(Request request) {
        const UnitMirror hooks = mirror();
        const auto state = in_.take<CallState>();
        hooks.begin_call(state);
        has_midi_receivers_ = state.has_midi_receivers;
        while (in_.take<bool>()) {
            const auto [id, ramp] = in_.take<std::pair<ParameterId, Ramp>>();
            hooks.set_ramp(id, ramp);
        }
        is_skipping_ = state.is_ahead && (is_skipping_ || parent_.is_dropping());
        if (is_skipping_) {
            return;
        }
        const FloatEnvironment environment;
        unsafe_calls.listener = traces_calls_ ? &tracer_ : nullptr;
        // A reset may allocate or lock, because LV2 and VST3 plugins can only be reset by restarting them.
        unsafe_calls.watched = request != Request::reset && request != Request::rewind;
        RenderAnswer answer;
        const std::size_t known_latencies = plugin_ == nullptr ? 0 : plugin_->latencies.count();
        switch (request) {
        case Request::render: answer = render(); break;
        case Request::midi: hooks.on_midi(take_midi(in_)); break;
        case Request::profile: {
            const auto [at, change] = in_.take<std::pair<SampleTime, ProfileSwitch>>();
            hooks.on_profile(at, change);
            break;
        }
        case Request::cue: {
            const auto [at, index] = in_.take<std::pair<SampleTime, std::size_t>>();
            hooks.on_cue(at, index);
            break;
        }
        case Request::reset: hooks.on_reset(); break;
        default: hooks.on_rewind();
        }
        const double latency = state.wants_latency ? unit_->latency() : 0;
        unsafe_calls.watched = false;
        if (hooks.has_failed()) {
            is_skipping_ = true;
            throw Error(unit_->failure_code(), std::string{unit_->failure()});
        }
        for (std::size_t number = known_latencies; plugin_ != nullptr && number < plugin_->latencies.count();
             ++number) {
            out_.put(Reply::latency, plugin_->latencies.change(number));
        }
        out_.put(Reply::done);
        if (state.wants_latency) {
            out_.put(latency);
        }
        if (request == Request::render) {
            answer.unsafe_calls = unsafe_calls.count;
            answer.extent = unit_->has_own_length() ? unit_->extent() : Extent{};
            out_.put(answer, std::string_view{std::exchange(unsafe_calls, {}).first}, tracer_.take_new());
            for (std::size_t bus = 0; !answer.quiet && bus < outputs_.size(); ++bus) {
                out_.put(outputs_[bus].first(timeline_->call.output.frames));
            }
            put_jumps(timeline_->call.output.time);
        }
    }

    /// If the unit logs its jumps, sends those from `time` on, and then `never`.
    void put_jumps(SampleTime time) {
        if (const auto log = jump_log_of(*unit_)) {
            for (SampleTime at = time - 1; at != SampleTime::never();) {
                out_.put(at = log->next_after(at));
            }
        }
    }

    RenderAnswer render() {
        const RenderCall& call = timeline_->call = in_.take<RenderCall>();
        for (std::size_t bus = 0; bus < inputs_.size(); ++bus) {
            in_.get(audio_[bus].view().first(call.input.frames));
        }
        const RenderContext context(call.input, inputs_, call.output, outputs_);
        mirror().publish_values(call.output.time);
        std::feclearexcept(FE_UNDERFLOW);
        const std::chrono::nanoseconds start =
            call.watched ? platform::thread_processor_time() : std::chrono::nanoseconds{0};
        const bool quiet = call.inputs_silent && mirror().is_quiet(context);
        if (!quiet) {
            mirror().on_render(context);
        }
        return {.quiet = quiet,
                .underflowed = std::fetestexcept(FE_UNDERFLOW) != 0,
                .cpu_time = call.watched ? platform::thread_processor_time() - start : start};
    }

    ParentLink parent_;
    Wire in_;
    Wire out_;
    /// The answer to a MIDI message comes while the unit may still be reading `in_`.
    Wire answer_;
    bool has_midi_receivers_ = false;
    /// No call that was sent ahead is wanted any more, until a call comes that was not.
    bool is_skipping_ = false;
    bool traces_calls_ = false;
    CallTracer tracer_;
    Registry registry_ = builtin_units();
    std::size_t types_before_modules_ = 0;
    /// It is null until the unit is configured.
    std::shared_ptr<CopiedTimeline> timeline_;
    std::unique_ptr<Unit> unit_;
    /// The same unit, if it hosts a plugin.
    HostedPlugin* plugin_ = nullptr;
    std::uint32_t parameters_sent_ = 0;
    std::vector<ParameterId> changed_parameters_;
    /// The buffers of the inputs, and then those of the outputs.
    std::vector<AudioBuffer> audio_;
    std::vector<ConstAudioView> inputs_;
    std::vector<AudioView> outputs_;
};

} // namespace

int serve_unit() {
    if (!platform::adopt_parent_socket()) {
        fmt::print(stderr, "tapline-host runs units for tapline, which starts it; run tapline instead\n");
        return 2;
    }
    // What a unit printed just before it crashed must not be lost in a buffer.
    std::ignore = std::setvbuf(stdout, nullptr, _IONBF, 0);
    Server().run();
    platform::leave_no_last_stack();
    return 0;
}

} // namespace tapline
