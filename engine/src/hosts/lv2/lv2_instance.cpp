#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_instance.hpp"

#include "platform/unsafe_calls.hpp"

#include <fmt/format.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/parameters/parameters.h>

#include <algorithm>
#include <cstdarg>
#include <cstdio>

namespace tapline {

Lv2Instance::Lv2Instance(Lv2Type& type, Lv2Values& values, const Lv2Setup& setup, PluginMessages* messages)
    : type_(type), values_(values), setup_(setup), messages_(messages) {
    instantiate();
    const auto extension = [&](const char* uri) {
        return lilv_instance_get_extension_data(instance_.get(), uri);
    };
    state_interface_ = static_cast<const LV2_State_Interface*>(extension(LV2_STATE__interface));
    is_juce_ = extension("https://lv2-extensions.juce.com/turtle_recall") != nullptr;
    worker_.serve(*instance_);
    threads_.settle();
    // A plugin's restore may read its controls.
    connect_own_ports();
    // Even an empty one counts, because some plugins finish their setup in their first restore.
    restore(type.default_state);
}

Lv2Instance::~Lv2Instance() {
    // Other hosts activate every instance, so some plugins free in `cleanup` what only `activate` has made.
    const auto audio = was_activated_ ? std::vector<std::vector<float>>{} : activate_on_silence();
    deactivate();
}

void Lv2Instance::instantiate() {
    const auto option = [&](const char* key, LV2_URID kind, const void* value) {
        return LV2_Options_Option{LV2_OPTIONS_INSTANCE, 0, type_.urids(key), 4, kind, value};
    };
    const LV2_Atom_Forge& atom = type_.ids.atom;
    options_ = {option(LV2_PARAMETERS__sampleRate, atom.Float, &rate_),
                option(LV2_BUF_SIZE__minBlockLength, atom.Int, &least_frames),
                option(LV2_BUF_SIZE__maxBlockLength, atom.Int, &most_frames_),
                option(LV2_BUF_SIZE__nominalBlockLength, atom.Int, &most_frames_),
                option(LV2_BUF_SIZE__sequenceSize, atom.Int, &sequence_bytes),
                {}};
    offered_ = {{LV2_URID__map, &type_.urids.map},
                {LV2_URID__unmap, &type_.urids.unmap},
                {LV2_WORKER__schedule, &worker_.schedule},
                {LV2_OPTIONS__options, options_.data()},
                {LV2_LOG__log, &log_},
                {LV2_BUF_SIZE__boundedBlockLength, nullptr},
                {LV2_STATE__loadDefaultState, nullptr},
                {LV2_STATE__threadSafeRestore, nullptr},
                {LV2_STATE__mapPath, &paths_.map_path},
                {LV2_STATE__makePath, &paths_.make_path},
                {LV2_STATE__freePath, &paths_.free_path}};
    for (const LV2_Feature& feature : offered_) {
        features_.push_back(&feature);
        restore_features_.push_back(feature.data == &worker_.schedule ? &restore_worker_ : &feature);
    }
    features_.push_back(nullptr);
    restore_features_.push_back(nullptr);
    instance_.reset(
        lilv().lilv_plugin_instantiate(type_.world.plugin(), setup_.rate.as_double(), features_.data()));
    if (!instance_) {
        throw Error(ErrorCode::load_failed,
                    fmt::format("the plugin cannot be instantiated at {} Hz", setup_.rate.hz()), "uri");
    }
}

void Lv2Instance::connect_own_ports() {
    std::size_t patch_bytes = Lv2Sequence::patch_bytes * ((2 * type_.properties.size()) + 1);
    patch_bytes += type_.writable_count > 0 ? Lv2Sequence::patch_bytes * setup_.most_changes : 0;
    for (const Lv2Text& text : type_.texts) {
        patch_bytes += Lv2Sequence::patch_bytes + text.value.bytes.size();
    }
    for (std::uint32_t index = 0; index < type_.ports.size(); ++index) {
        const Lv2Port& port = type_.ports[index];
        if (port.kind == Lv2Port::Kind::control) {
            connect(index, &values_.controls[index]);
        } else if (port.kind == Lv2Port::Kind::voltage) {
            connect(index, voltages_.emplace_back(setup_.max_frames.size(), port.fallback).data());
        } else if (port.kind == Lv2Port::Kind::atom) {
            // A MIDI message of one byte takes 24 bytes in a sequence.
            const std::size_t needed =
                Lv2Sequence::position_bytes + patch_bytes + (port.takes_midi ? setup_.midi_bytes * 24 : 0);
            std::vector<AtomPort>& side = port.is_input ? atom_inputs_ : atom_outputs_;
            const auto cables = static_cast<std::size_t>(
                std::ranges::count_if(side, [](const AtomPort& other) { return other.cable.has_value(); }));
            side.push_back({index,
                            port.takes_midi ? std::optional{cables} : std::nullopt,
                            {type_.ids, std::max({port.least_bytes, std::size_t{sequence_bytes}, needed})}});
            connect(index, side.back().events.memory());
        } else {
            connect(index, nullptr);
        }
    }
}

void Lv2Instance::connect(std::uint32_t port, void* memory) noexcept {
    lilv_instance_connect_port(instance_.get(), port, memory);
}

// NOLINTNEXTLINE(cert-dcl50-cpp, modernize-avoid-variadic-functions): LV2's signature.
int Lv2Instance::print(void* handle, LV2_URID type, const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = print_list(handle, type, format, arguments);
    va_end(arguments);
    return length;
}

int Lv2Instance::print_list(void* handle, LV2_URID type, const char* format, va_list arguments) {
    const Lv2Instance& self = *static_cast<Lv2Instance*>(handle);
    // Traces are for a debugger, and are the only entries that the audio thread may write.
    if (type == self.trace_ || self.messages_ == nullptr) {
        return 0;
    }
    unsafe_calls.note("the log's printf");
    const OffRealtime hosts_work;
    std::array<char, 4096> text{};
    // NOLINTNEXTLINE(clang-diagnostic-format-nonliteral): the format is the plugin's.
    const int length = std::vsnprintf(text.data(), text.size(), format, arguments);
    UridMap& urid = self.type_.urids;
    const Severity below_error = type == urid(LV2_LOG__Warning) ? Severity::warning : Severity::info;
    self.messages_->add(type == urid(LV2_LOG__Error) ? Severity::error : below_error, text.data());
    return length;
}

Lv2State Lv2Instance::save() {
    // A restore through the worker is complete only once its answer is in, which takes an active plugin.
    if (!is_active_ && worker_.is_busy()) {
        lilv_instance_activate(instance_.get());
        worker_.answer();
        lilv_instance_deactivate(instance_.get());
    }
    return take_state();
}

Lv2State Lv2Instance::take_state() {
    Lv2State state;
    if (state_interface_ == nullptr || state_interface_->save == nullptr ||
        state_interface_->save(instance_->lv2_handle, Lv2State::store, &state, Lv2State::portable,
                               features_.data()) != LV2_STATE_SUCCESS) {
        return {};
    }
    paths_.pack(state);
    return state;
}

void Lv2Instance::restore(const Lv2State& state) {
    paths_.unpack(state);
    give(state);
    threads_.settle();
    // A plugin may complete a restore through its worker, and the next block must already have it.
    if (is_active_) {
        worker_.answer();
    }
}

void Lv2Instance::exercise_state() {
    worker_.beside_run([this] {
        if (const Lv2State state = take_state();
            type_.has_thread_safe_restore && may_restore_.exchange(false)) {
            give(state);
        }
    });
}

void Lv2Instance::give(const Lv2State& state) {
    if (state_interface_ == nullptr || state_interface_->restore == nullptr) {
        return;
    }
    const LV2_State_Status status = state_interface_->restore(
        // NOLINTNEXTLINE(*-const-cast): `retrieve` only reads.
        instance_->lv2_handle, Lv2State::retrieve, const_cast<Lv2State*>(&state), 0,
        restore_features_.data());
    // A plugin must use its default for a missing value, and many report that even of their own states.
    if (state.must_be_taken && status != LV2_STATE_SUCCESS && status != LV2_STATE_ERR_NO_PROPERTY) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("the plugin refuses this state with LV2 status {}; save a new one with "
                                "`tapline render`",
                                static_cast<int>(status)),
                    "state");
    }
}

void Lv2Instance::activate(const PluginPorts& ports, const BusLayout& layout) {
    for (std::size_t channel = 0; const BusLayout::Bus& bus : layout.inputs) {
        for (const std::size_t end = channel + bus.channels; channel < end; ++channel) {
            const std::uint32_t port = type_.input_ports[channel];
            // JUCE reads even the ports that it calls optional.
            const bool is_absent = !bus.is_on && type_.ports[port].is_optional && !is_juce_;
            connect(port, is_absent ? nullptr : ports.inputs[channel]);
        }
    }
    for (std::size_t channel = 0; channel < type_.output_ports.size(); ++channel) {
        connect(type_.output_ports[channel], ports.outputs[channel]);
    }
    if (const std::optional<std::uint32_t> port = type_.freewheel_port) {
        connect(*port, ports.is_offline ? &freewheeling_ : &values_.controls[*port]);
    }
    lilv_instance_activate(instance_.get());
    is_active_ = was_activated_ = true;
    worker_.answer();
}

std::vector<std::vector<float>> Lv2Instance::activate_on_silence() {
    std::vector<std::vector<float>> audio;
    PluginPorts ports;
    for (const auto& [count, channels] :
         {std::pair{type_.input_ports.size(), &ports.inputs}, {type_.output_ports.size(), &ports.outputs}}) {
        while (channels->size() < count) {
            channels->push_back(audio.emplace_back(setup_.max_frames.size()).data());
        }
    }
    activate(ports, type_.info.default_layout());
    return audio;
}

void Lv2Instance::deactivate() noexcept {
    if (std::exchange(is_active_, false)) {
        lilv_instance_deactivate(instance_.get());
    }
}

void Lv2Instance::restart() noexcept {
    lilv_instance_deactivate(instance_.get());
    lilv_instance_activate(instance_.get());
}

} // namespace tapline

#endif
