#include "isolation/conversation.hpp"
#include "isolation/plugin_calls.hpp"
#include "unit/hosting/renderer_access.hpp"
#include "unit/jump_log.hpp"
#include "unit/remote_unit.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>

namespace tapline {
namespace {

/// What one changed ramp adds to a request, at most.
constexpr std::size_t ramp_bytes = 32;

/// An exception that is no `Error` means that the unit has damaged a reply, and so counts as its failure.
ErrorCode code_of(const std::exception& thrown) {
    const auto* error = dynamic_cast<const Error*>(&thrown);
    return error != nullptr ? error->code() : ErrorCode::unit_failed;
}

/// Stands in for a unit that lives in a child.
class IsolatedUnit : public Unit, public RemoteUnit {
public:
    /// The conversation holds the reply to `Request::make`, of which the description has been read.
    IsolatedUnit(const UnitDescription& description, std::unique_ptr<Conversation> conversation,
                 Isolation isolation)
        : Unit(description), conversation_(std::move(conversation)), isolation_(std::move(isolation)) {
        auto [presets, chosen] = conversation_->wire.take<std::pair<std::vector<Preset>, std::size_t>>();
        read_declarations();
        jumps_ = declared_.logs_jumps ? &start_jump_log(*this) : nullptr;
        for (Preset& preset : presets) {
            add_preset(std::move(preset));
        }
        mirror_.set_current_preset(chosen);
        RendererAccess::roles(*this).remote = this;
        RendererAccess::roles(*this).hides_priming = declared_.hides_priming;
    }
    IsolatedUnit(const IsolatedUnit&) = delete;
    IsolatedUnit& operator=(const IsolatedUnit&) = delete;

    ~IsolatedUnit() override {
        ask_reporting_crash(Request::destroy, "while it was destroyed, ");
        const bool may_report = conversation_->child.is_alive() && conversation_->has_sanitizers;
        conversation_->child.let_finish();
        // A sanitizer may still find a leak, or a fault in a static object's destructor.
        if (const std::string report = may_report ? conversation_->child.sanitizer_report() : "";
            !report.empty() && isolation_.on_late_crash) {
            isolation_.on_late_crash(Error(ErrorCode::unit_crashed, "while it was unloaded, " + report));
        }
    }

    std::optional<SampleRate> own_rate() const override { return declared_.own_rate; }
    double latency() const override { return latency_; }
    FrameCount tail() const override { return declared_.tail; }
    std::optional<Priming> priming() const override { return declared_.priming; }
    FrameCount least_delay() const override { return declared_.least_delay; }
    bool compensates_latency() const override { return declared_.compensates_latency; }
    std::size_t own_midi_bytes() const override { return declared_.own_midi_bytes; }
    bool is_lossy() const override { return declared_.is_lossy; }
    std::string warning() const override { return warning_; }

    Extent extent() const override {
        // Only the stand-in knows of scheduled MIDI, which may make the unit sound for longer than it
        // declares.
        const bool plays_on = description().midi_cables > 0 && Unit::extent().end > declared_.extent.end;
        return plays_on ? Unit::extent() : declared_.extent;
    }

    bool send_ahead(const RenderContext& context, bool inputs_silent) noexcept override {
        const std::scoped_lock lock(conversation_->mutex);
        const bool follows_sent = conversation_->sent_ahead() > 0;
        if (!mirror_.can_send_ahead({context.time(), context.frames()}, follows_sent) ||
            !conversation_->child.has_room_for(most_request_bytes(context))) {
            return false;
        }
        CallState state = mirror_.take_call_state();
        state.is_ahead = true;
        state.silent_for = follows_sent ? silent_after_sent_ : state.silent_for;
        silent_after_sent_ = inputs_silent ? state.silent_for + context.input_frames() : 0;
        begin_request(Request::render, state);
        put_render_call(context, inputs_silent);
        conversation_->send_ahead();
        mirror_.set_sent_ahead(true);
        return true;
    }

    void start_on_sent() noexcept override { conversation_->child.wake(); }

    void drop_sent() noexcept override {
        const std::scoped_lock lock(conversation_->mutex);
        conversation_->drop_sent();
        mirror_.set_sent_ahead(false);
    }

protected:
    Conversation& conversation() const { return *conversation_; }
    const UnitMirror& mirror() const { return mirror_; }

    /// Reads the end of a [setup] reply: what the unit declares, and the news of its parameters.
    void read_declarations() {
        conversation_->wire.get(declared_, warning_);
        latency_ = declared_.latency;
        cue_count_ = declared_.cue_count;
        if (declared_.has_own_length) {
            declare_own_length();
        }
        take_over(conversation_->wire.take<std::vector<ParameterNews>>());
    }

    void take_over(std::vector<ParameterNews> news) {
        for (auto& [id, field, start] : news) {
            if (static_cast<std::size_t>(id) < parameters().size()) {
                change_parameter(id, std::move(field));
            } else {
                add_parameter(std::move(field), start);
            }
        }
    }

    HostSettings host_settings() const {
        HostSettings all{
            .timeline = timeline(), .max_frames = max_frames(), .wanted_outputs = mirror_.wanted_outputs()};
        const auto summary = [](const UnitBus& bus) { return std::pair{bus.enabled, bus.context_latency}; };
        std::ranges::transform(input_buses(), std::back_inserter(all.inputs), summary);
        std::ranges::transform(output_buses(), std::back_inserter(all.outputs), summary);
        for (std::uint32_t index = 0; index < parameters().size(); ++index) {
            all.parameters.emplace_back(initial_value(ParameterId{index}),
                                        mirror_.is_automated(ParameterId{index}));
        }
        return all;
    }

    /// Makes a request from where nothing may throw, so a crash goes to `on_late_crash`.
    void ask_reporting_crash(Request request, const char* when) noexcept {
        try {
            if (conversation_->child.is_alive()) {
                conversation_->ask(&mirror_, request);
            }
        } catch (const std::exception& error) {
            if (isolation_.on_late_crash) {
                isolation_.on_late_crash(Error(code_of(error), when + std::string{error.what()}));
            }
        }
    }

    void on_input_bus_added(std::size_t bus) override {
        conversation_->ask(&mirror_, Request::add_input, bus);
        read_declarations();
    }

    void on_configure(BusFormats& formats) override {
        const HostedPlugin* plugin = as_plugin(*this);
        conversation_->ask(&mirror_, Request::configure, host_settings(), formats.inputs, rate(),
                           plugin == nullptr ? std::vector<bool>{} : plugin->connected_inputs);
        formats = conversation_->wire.take<BusFormats>();
        read_declarations();
    }

    void on_prepare(const RenderSetup& setup) override {
        const std::size_t midi_bytes = midi_output_bytes(setup.midi_input_bytes);
        conversation_->ask(&mirror_, Request::allocate, host_settings(), setup, midi_bytes,
                           mirror_.resumes());
        read_declarations();
        sent_ramps_.assign(parameters().size(), Ramp{.start = SampleTime::never()});
        const FrameCount frames = std::max(setup.max_frames, setup.max_input_frames);
        std::size_t channels = 0;
        for (const std::vector<Format>* side : {&formats().inputs, &formats().outputs}) {
            std::ranges::for_each(*side, [&](const Format& format) { channels += format.channels; });
        }
        conversation_->wire.reserve((channels * frames.size() * sizeof(float)) +
                                    (sent_ramps_.size() * ramp_bytes) + (midi_bytes * 10) + 16'384);
        just_allocated_ = true;
    }

    void on_release() noexcept override {
        ask_reporting_crash(Request::deallocate, "while it was stopped, ");
    }

    std::string on_save() const override {
        const std::scoped_lock lock(conversation_->mutex);
        conversation_->ask(&mirror_, Request::save);
        return conversation_->wire.take<std::string>();
    }

    void on_restore(const std::string& data) override {
        std::unique_lock lock(conversation_->mutex);
        conversation_->ask(&mirror_, Request::restore, data);
        auto news = conversation_->wire.take<std::vector<ParameterNews>>();
        // An observer of the parameters may save the state.
        lock.unlock();
        take_over(std::move(news));
    }

    std::size_t cue_count() const noexcept override { return cue_count_; }

    /// Begins the request for a [render] hook.
    void begin_request(Request request, const CallState& state) {
        Wire& wire = conversation_->wire;
        wire.begin();
        wire.put(request, state);
        sent_ramps_.resize(parameters().size(), Ramp{.start = SampleTime::never()});
        for (std::uint32_t index = 0; index < sent_ramps_.size(); ++index) {
            if (const Ramp& ramp = parameter(ParameterId{index}); ramp != sent_ramps_[index]) {
                wire.put(true, ParameterId{index}, sent_ramps_[index] = ramp);
            }
        }
        wire.put(false);
    }

    void put_render_call(const RenderContext& context, bool inputs_silent) const {
        Wire& wire = conversation_->wire;
        wire.put(RenderCall{.input = {context.input_time(), context.input_frames()},
                            .output = {context.time(), context.frames()},
                            .inputs_silent = inputs_silent,
                            .watched = static_cast<bool>(isolation_.on_render),
                            .transport = description().follows_transport
                                             ? std::optional{timeline().transport(context.time(), rate())}
                                             : std::nullopt});
        for (std::size_t bus = 0; bus < formats().inputs.size(); ++bus) {
            wire.put(context.input(bus));
        }
    }

    /// No request to render these frames is longer than this.
    std::size_t most_request_bytes(const RenderContext& context) const noexcept {
        std::size_t bytes = 256 + (parameters().size() * ramp_bytes);
        for (const Format& format : formats().inputs) {
            bytes += format.channels * context.input_frames().size() * sizeof(float);
        }
        return bytes;
    }

    /// Calls a [render] hook in the child, unless that call was sent ahead: `write` adds the arguments, and
    /// `read` takes the result. If anything goes wrong, this fails the render and returns false.
    bool call(Request request, const auto& write, const auto& read) noexcept {
        try {
            const std::scoped_lock lock(conversation_->mutex);
            Wire& wire = conversation_->wire;
            if (request == Request::render && conversation_->sent_ahead() > 0) {
                mirror_.set_sent_ahead(conversation_->sent_ahead() > 1);
                conversation_->finish_sent(mirror_);
            } else {
                const CallState state = mirror_.take_call_state();
                begin_request(request, state);
                write(wire);
                conversation_->finish(&mirror_, request);
                if (state.wants_latency) {
                    latency_ = wire.take<double>();
                }
            }
            read(wire);
            return true;
        } catch (const std::exception& error) {
            fail(failure_ = error.what(), code_of(error));
            return false;
        }
    }

    void tell(Request request, const auto&... arguments) noexcept {
        call(request, [&](Wire& wire) { wire.put(arguments...); }, [](Wire&) {});
    }

    /// Returns whether the unit was quiet.
    bool render(const RenderContext& context, bool inputs_silent) noexcept {
        RenderAnswer answer;
        const auto write = [&](Wire&) { put_render_call(context, inputs_silent); };
        const auto read = [&](Wire& wire) {
            std::string_view first_unsafe_call;
            std::vector<UnsafeCall> new_unsafe_calls;
            wire.get(answer, first_unsafe_call, new_unsafe_calls);
            if (has_own_length()) {
                declared_.extent = answer.extent;
            }
            for (std::size_t bus = 0; !answer.quiet && bus < formats().outputs.size(); ++bus) {
                wire.get(context.output(bus));
            }
            for (SampleTime at; jumps_ != nullptr && (at = wire.take<SampleTime>()) != SampleTime::never();) {
                jumps_->add(at);
            }
            if (isolation_.on_render) {
                isolation_.on_render({context.time(), context.frames(), answer.cpu_time, answer.underflowed,
                                      answer.unsafe_calls, first_unsafe_call, new_unsafe_calls});
            }
        };
        status_ = call(Request::render, write, read) ? RenderStatus::success : RenderStatus::error;
        return answer.quiet;
    }

    /// One round trip answers this and, if the unit is not quiet, renders too.
    bool is_quiet(const RenderContext& context) const noexcept override {
        auto& self = const_cast<IsolatedUnit&>(*this);
        self.rendered_ = !self.render(context, true);
        return !rendered_;
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        if (!std::exchange(rendered_, false)) {
            render(context, false);
        }
        return status_;
    }

    void on_midi(const MidiEvent& event) noexcept override {
        tell(Request::midi, event.at, event.cable, as_text(event.bytes));
    }
    void on_profile(SampleTime at, const ProfileSwitch& change) noexcept override {
        tell(Request::profile, at, change);
    }
    void on_cue(SampleTime at, std::size_t index) noexcept override { tell(Request::cue, at, index); }

    // Allocating has done all this to the child's unit already.
    void on_rewind() noexcept override {
        if (jumps_ != nullptr) {
            jumps_->clear();
        }
        if (!just_allocated_) {
            tell(Request::rewind);
        }
    }

    void on_reset() noexcept override {
        if (!std::exchange(just_allocated_, false)) {
            tell(Request::reset);
        }
    }

private:
    UnitMirror mirror_{*this};
    std::unique_ptr<Conversation> conversation_;
    Isolation isolation_;
    Declarations declared_;
    /// Other threads read these two of the declarations at any time.
    std::atomic<double> latency_ = 0;
    std::atomic<std::size_t> cue_count_ = 0;
    std::string warning_;
    /// The ramps as the child has them, so that only changes are sent.
    std::vector<Ramp> sent_ramps_;
    /// A copy of the child's log of jumps, if that keeps one.
    JumpLog* jumps_ = nullptr;
    /// What `silent_for` will be after the calls that were sent ahead.
    FrameCount silent_after_sent_;
    bool just_allocated_ = false;
    /// `is_quiet` has already rendered the call that `on_render` is about to be asked for.
    bool rendered_ = false;
    RenderStatus status_ = RenderStatus::success;
    std::string failure_;
};

/// Stands in for a plugin's unit that lives in a child.
class IsolatedPlugin final : public IsolatedUnit, public HostedPlugin {
public:
    IsolatedPlugin(const UnitDescription& description, PluginFacts facts,
                   std::unique_ptr<Conversation> conversation, Isolation isolation)
        : IsolatedUnit(description, std::move(conversation), std::move(isolation)),
          HostedPlugin(static_cast<const HostedUnit&>(*this)),
          facts_(std::move(facts)) {}

    double latency() const override { return latencies.latest(); }

    const PluginFacts& facts() const override { return facts_; }
    double convert(ParameterId id, const std::string& written) override {
        return ask<double>(PluginCall::convert, id, written);
    }
    std::string doubt(ParameterId id, const std::string& written) override {
        return ask<std::string>(PluginCall::doubt, id, written);
    }
    std::optional<std::string> text_of(ParameterId id, double value) override {
        return ask<std::optional<std::string>>(PluginCall::text_of, id, value);
    }
    std::optional<double> value_of(ParameterId id, const std::string& text) override {
        return ask<std::optional<double>>(PluginCall::value_of, id, text);
    }
    std::vector<double> reported_values() override {
        return ask<std::vector<double>>(PluginCall::reported_values);
    }
    std::vector<BusLayout> supported_layouts() override {
        return ask<std::vector<BusLayout>>(PluginCall::supported_layouts);
    }
    SampleTime awake_until() override { return ask<SampleTime>(PluginCall::awake_until); }

private:
    template <typename Result>
    Result ask(PluginCall call, const auto&... arguments) {
        const std::scoped_lock lock(conversation().mutex);
        conversation().ask(&mirror(), Request::plugin_call, call, arguments...);
        return conversation().wire.take<Result>();
    }

    void on_configure(BusFormats& formats) override {
        IsolatedUnit::on_configure(formats);
        latencies.start_at(IsolatedUnit::latency());
    }

    void on_prepare(const RenderSetup& setup) override {
        IsolatedUnit::on_prepare(setup);
        latencies.reserve(setup.max_frames);
    }

    void on_release() noexcept override {
        IsolatedUnit::on_release();
        latencies.rewind();
    }

    void on_rewind() noexcept override {
        IsolatedUnit::on_rewind();
        latencies.rewind();
    }

    PluginFacts facts_;
};

} // namespace

std::unique_ptr<Unit> make_isolated(std::string_view type, const Settings& settings,
                                    const Isolation& isolation) {
    auto conversation = start_conversation(isolation, Request::make, type, settings);
    const auto description = conversation->wire.take<UnitDescription>();
    if (auto facts = conversation->wire.take<std::optional<PluginFacts>>()) {
        return std::make_unique<IsolatedPlugin>(description, std::move(*facts), std::move(conversation),
                                                isolation);
    }
    return std::make_unique<IsolatedUnit>(description, std::move(conversation), isolation);
}

std::vector<UnitDescription> describe_modules(const Isolation& isolation) {
    return start_conversation(isolation, Request::describe)->wire.take<std::vector<UnitDescription>>();
}

} // namespace tapline
