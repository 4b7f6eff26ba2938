#include "core/float_environment.hpp"
#include "unit/event_queue.hpp"
#include "unit/parameter_bank.hpp"
#include "unit/value.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/dsp/simd.hpp>
#include <tapline/unit/unit.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace tapline {
namespace {

constexpr std::size_t most_buses = 16'384;

} // namespace

struct Unit::State {
    std::string type;
    std::vector<std::string> inputs;
    std::vector<std::string> outputs;
    bool inputs_grow = false;
    bool converts_rate = false;

    BusFormats formats;
    SampleRate rate;
    std::optional<Priming> priming;
    std::atomic<bool> allocated = false;
    std::string_view failure;

    ParameterBank parameters;
    EventQueue events;
    std::size_t event_capacity = 256;

    void require_free(std::string_view action) const {
        if (allocated) {
            throw Error(
                ErrorCode::already_allocated,
                fmt::format("cannot {} while the {} unit has its render resources; stop the engine or "
                            "deallocate first",
                            action, type));
        }
    }

    const Field& field(ParameterId id) const {
        if (!parameters.has(id)) {
            throw Error(
                ErrorCode::unknown_parameter,
                fmt::format("the {} unit has no parameter with that id; get one from parameter_id()", type));
        }
        return parameters.field(id);
    }

    /// How much of the input belongs to the first `frames` of the output.
    FrameCount input_share(const RenderContext& context, FrameCount frames) const {
        if (frames == context.frames()) {
            return context.input_frames();
        }
        if (!priming) {
            return frames;
        }
        return priming->input_end(context.time() + frames, rate, formats.inputs.front().rate) -
               context.input_time();
    }
};

Unit::Unit(const UnitDescription& description, const Settings& settings) : state_(std::make_unique<State>()) {
    state_->type = description.type;
    state_->inputs = description.inputs;
    state_->outputs = description.outputs;
    state_->inputs_grow = description.inputs_grow;
    state_->converts_rate = description.converts_rate;
    for (const Field& field : description.fields) {
        if (field.automatable) {
            const bool defaulted = !settings.has(field.name) && !field.fallback.empty();
            add_parameter(field, defaulted ? std::get<double>(checked_value(field, field.fallback))
                                           : settings.number(field.name));
        }
    }
}

Unit::~Unit() = default;

const std::string& Unit::type() const {
    return state_->type;
}

std::span<const std::string> Unit::input_buses() const {
    return state_->inputs;
}

std::span<const std::string> Unit::output_buses() const {
    return state_->outputs;
}

bool Unit::converts_rate() const {
    return state_->converts_rate;
}

bool Unit::offer_input_bus(std::size_t bus) {
    std::vector<std::string>& inputs = state_->inputs;
    while (state_->inputs_grow && bus < most_buses && bus >= inputs.size()) {
        state_->require_free("add a bus");
        inputs.push_back(fmt::format("in{}", inputs.size()));
        on_input_bus_added(inputs.size() - 1);
    }
    return bus < inputs.size();
}

void Unit::configure(std::vector<Format> arriving, SampleRate default_rate) {
    State& state = *state_;
    state.require_free("change formats");
    arriving.resize(state.inputs.size(), Format{default_rate});
    const Format first = arriving.empty() ? Format{default_rate} : arriving.front();
    state.rate = own_rate().value_or(first.rate);
    for (Format& format : arriving) {
        format.rate = state.converts_rate ? format.rate : state.rate;
    }
    state.formats = {.inputs = std::move(arriving),
                     .outputs = std::vector(state.outputs.size(), Format{state.rate, first.channels})};

    const FloatEnvironment environment;
    on_configure(state.formats);
    std::ranges::for_each(state.formats.inputs, require_valid);
    std::ranges::for_each(state.formats.outputs, require_valid);
    for (std::uint32_t index = 0; index < parameters().size(); ++index) {
        check_parameter(ParameterId{index}, state.parameters.initial(ParameterId{index}));
    }
    for (const Event& event : state.events.planned()) {
        check_parameter(event.parameter, event.change.value);
    }
}

const BusFormats& Unit::formats() const {
    return state_->formats;
}

SampleRate Unit::rate() const {
    return state_->rate;
}

Extent Unit::extent() const {
    return {.end = state_->inputs.empty() ? SampleTime::never() : SampleTime{0}};
}

void Unit::allocate(const RenderSetup& setup) {
    state_->require_free("allocate");
    if (state_->formats.outputs.size() != state_->outputs.size() ||
        state_->formats.inputs.size() != state_->inputs.size()) {
        throw Error(ErrorCode::invalid_format,
                    fmt::format("the {} unit has no formats yet; configure it first", type()));
    }
    simd_path();
    const FloatEnvironment environment;
    state_->events.prepare(parameters().empty() ? 0 : state_->event_capacity);
    on_prepare(setup);
    state_->priming = priming();
    state_->allocated = true;
    rewind();
}

void Unit::deallocate() noexcept {
    if (state_->allocated.exchange(false)) {
        on_release();
    }
}

bool Unit::is_allocated() const noexcept {
    return state_->allocated;
}

std::span<const Field> Unit::parameters() const {
    return state_->parameters.fields();
}

ParameterId Unit::parameter_id(std::string_view name) const {
    if (const std::optional<ParameterId> id = state_->parameters.find(name)) {
        return *id;
    }
    std::vector<std::string> names(parameters().size());
    std::ranges::transform(parameters(), names.begin(), &Field::name);
    throw Error(ErrorCode::unknown_parameter,
                fmt::format("a {} has no parameter '{}'; {}", type(), name, suggest(name, names)));
}

void Unit::check_parameter(ParameterId id, double value) const {
    require_in_range(state_->field(id), value, rate());
}

void Unit::schedule(ParameterId id, const ParameterChange& change) {
    if (change.ramp < 0) {
        throw Error(ErrorCode::invalid_value, "a ramp cannot be negative; use 0 for a jump");
    }
    if (!is_allocated()) {
        // The rate may still change, so `configure` checks against it.
        require_in_range(state_->field(id), change.value);
        state_->events.plan({.parameter = id, .change = change});
        state_->parameters.mark_automated(id);
        return;
    }
    check_parameter(id, change.value);
    if (!state_->events.post({.parameter = id, .change = change})) {
        throw Error(
            ErrorCode::event_queue_full,
            fmt::format("{} are already waiting for the {} unit; render first, or raise its event capacity",
                        counted(state_->event_capacity, "event"), type()));
    }
}

void Unit::set_event_capacity(std::size_t events) {
    state_->require_free("change the event capacity");
    state_->event_capacity = events;
}

RenderStatus Unit::process(RenderContext context) noexcept {
    State& state = *state_;
    if (!state.allocated.load(std::memory_order_relaxed)) {
        return fail("it has no render resources; allocate them first");
    }
    const FloatEnvironment environment;
    state.events.collect();
    while (context.frames() > 0) {
        const SampleTime now = context.time();
        state.parameters.settle(now);
        while (state.events.next_time() <= now) {
            const Event event = state.events.pop();
            state.parameters.change(event.parameter, now, event.change.value, event.change.ramp);
        }
        const SampleTime next = std::min(state.events.next_time(), state.parameters.next_arrival());
        const FrameCount frames = std::min(context.frames(), next - now);
        if (on_render(context.take(state.input_share(context, frames), frames)) != RenderStatus::success) {
            return RenderStatus::error;
        }
    }
    return RenderStatus::success;
}

std::string_view Unit::failure() const noexcept {
    return state_->failure.empty() ? "it gave no reason" : state_->failure;
}

void Unit::reset() noexcept {
    if (is_allocated()) {
        on_reset();
    }
}

void Unit::rewind() noexcept {
    state_->events.rewind();
    state_->parameters.rewind();
    state_->failure = {};
    reset();
}

ParameterId Unit::add_parameter(Field field, double value) {
    state_->require_free("add a parameter");
    return state_->parameters.add(std::move(field), value);
}

bool Unit::ever_leaves(ParameterId id, double value) const {
    return state_->parameters.initial(id) != value || state_->parameters.is_automated(id);
}

const Ramp& Unit::parameter(ParameterId id) const noexcept {
    return state_->parameters.ramp(id);
}

RenderStatus Unit::fail(std::string_view reason) noexcept {
    state_->failure = reason;
    return RenderStatus::error;
}

} // namespace tapline
