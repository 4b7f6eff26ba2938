#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/contract.hpp"

#include "platform/unsafe_calls.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

namespace tapline::clap {
namespace {

/// It is newer than DPF's headers.
constexpr clap_param_info_flags is_enum = 1U << 16U;
constexpr clap_param_info_flags automatable_per_note =
    CLAP_PARAM_IS_AUTOMATABLE_PER_NOTE_ID | CLAP_PARAM_IS_AUTOMATABLE_PER_KEY |
    CLAP_PARAM_IS_AUTOMATABLE_PER_CHANNEL | CLAP_PARAM_IS_AUTOMATABLE_PER_PORT;
constexpr clap_param_info_flags modulatable_per_note =
    CLAP_PARAM_IS_MODULATABLE_PER_NOTE_ID | CLAP_PARAM_IS_MODULATABLE_PER_KEY |
    CLAP_PARAM_IS_MODULATABLE_PER_CHANNEL | CLAP_PARAM_IS_MODULATABLE_PER_PORT;

/// Whether `test` holds for the samples of any channel. It also gets whether the mask calls them constant.
bool any_channel(const clap_audio_buffer_t* ports, std::uint32_t count, std::uint32_t frames,
                 const auto& test) {
    for (const clap_audio_buffer_t& port : std::span{ports, count}) {
        for (std::uint32_t channel = 0; channel < port.channel_count; ++channel) {
            const bool is_masked = channel < 64 && ((port.constant_mask >> channel) & 1U) != 0;
            if (port.data32 != nullptr ? test(std::span{port.data32[channel], frames}, is_masked)
                                       : test(std::span{port.data64[channel], frames}, is_masked)) {
                return true;
            }
        }
    }
    return false;
}

/// Changes below -60 dB are let pass, as in the check of a tail.
bool varies(const auto& samples) {
    return std::ranges::any_of(samples,
                               [&](double sample) { return std::abs(sample - samples.front()) > 1e-3; });
}

} // namespace

void Contract::report(Severity severity, std::string_view deed, std::string_view subject) noexcept {
    const OffRealtime hosts_work;
    const std::scoped_lock lock(mutex_);
    if (reported_.insert(deed).second) {
        log_.add(severity,
                 subject.empty() ? fmt::format("it {}", deed) : fmt::format("it {} ({})", deed, subject));
    }
}

void Contract::check(const clap_plugin_descriptor_t& listed, const clap_plugin_descriptor_t& own) {
    using About = clap_plugin_descriptor_t;
    const auto differs = [&](const char* About::* text) {
        return or_empty(listed.*text) != or_empty(own.*text);
    };
    const std::vector<std::string_view> features = features_of(own);
    if (std::ranges::any_of(std::array{&About::id, &About::name, &About::vendor, &About::url,
                                       &About::manual_url, &About::support_url, &About::version,
                                       &About::description},
                            differs) ||
        features != features_of(listed)) {
        violation("has another descriptor than its factory lists");
    }
    constexpr std::array categories{"instrument", "audio-effect", "note-effect", "note-detector", "analyzer"};
    if (std::ranges::find_first_of(features, categories) == features.end()) {
        dubious("has no category among its features, such as 'audio-effect' or 'instrument'");
    }
    for (const std::string_view feature : features) {
        if (std::ranges::count(features, feature) > 1) {
            dubious("lists a feature twice", feature);
        }
    }
}

void Contract::check_ids(const auto& items, std::string_view deed) {
    std::set<clap_id> taken{CLAP_INVALID_ID};
    for (const auto& item : items) {
        if (!taken.insert(item.id).second) {
            violation(deed, text_in(item.name));
        }
    }
}

void Contract::check(std::span<const clap_param_info_t> parameters) {
    check_ids(parameters, "gives a parameter an id that is invalid or taken");
    for (bool has_bypass = false; const clap_param_info_t& parameter : parameters) {
        const auto has = [&](clap_param_info_flags flags) { return (parameter.flags & flags) != 0; };
        const double low = parameter.min_value;
        const double high = parameter.max_value;
        const std::string name = text_in(parameter.name);
        if (!std::isfinite(low) || !std::isfinite(high) || low > high) {
            violation("gives a parameter a range that is reversed or not finite", name);
        } else if (has(CLAP_PARAM_IS_STEPPED) && (low != std::trunc(low) || high != std::trunc(high))) {
            violation("gives a stepped parameter a range whose ends are not whole", name);
        }
        if (has(CLAP_PARAM_IS_BYPASS) && (std::exchange(has_bypass, true) || !has(CLAP_PARAM_IS_STEPPED))) {
            violation("has a second bypass parameter, or one that is not stepped", name);
        }
        if (has(CLAP_PARAM_IS_READONLY) && has(CLAP_PARAM_IS_AUTOMATABLE | CLAP_PARAM_IS_MODULATABLE)) {
            violation("lets a read-only parameter be automated or modulated", name);
        }
        if ((has(automatable_per_note) && !has(CLAP_PARAM_IS_AUTOMATABLE)) ||
            (has(modulatable_per_note) && !has(CLAP_PARAM_IS_MODULATABLE))) {
            dubious("lets a parameter be automated or modulated for single notes, but not as a whole", name);
        }
        if (has(is_enum) && !has(CLAP_PARAM_IS_STEPPED)) {
            dubious("has an enumerated parameter that is not stepped", name);
        }
        if (const std::string module = text_in(parameter.module);
            module.starts_with('/') || module.ends_with('/') || module.find("//") != std::string::npos) {
            dubious("has an empty part in the module path of a parameter", name);
        }
    }
}

void Contract::check(std::span<const clap_audio_port_info_t> ports) {
    check_ids(ports, "gives an audio port an id that is invalid or taken");
    for (const clap_audio_port_info_t& port : ports) {
        const std::string_view type = or_empty(port.port_type);
        if ((port.flags & CLAP_AUDIO_PORT_IS_MAIN) != 0 && &port != ports.data()) {
            violation("has a main audio port that is not the first", text_in(port.name));
        }
        if ((type == CLAP_PORT_MONO && port.channel_count != 1) ||
            (type == CLAP_PORT_STEREO && port.channel_count != 2)) {
            violation("gives an audio port other channels than its type has", text_in(port.name));
        }
        if ((port.flags & CLAP_AUDIO_PORT_PREFERS_64BITS) != 0 &&
            (port.flags & CLAP_AUDIO_PORT_SUPPORTS_64BITS) == 0) {
            violation("prefers 64-bit samples on a port that does not take them", text_in(port.name));
        }
    }
}

void Contract::check(std::span<const clap_note_port_info_t> ports) {
    check_ids(ports, "gives a note port an id that is invalid or taken");
    for (const clap_note_port_info_t& port : ports) {
        if (!std::has_single_bit(port.preferred_dialect) ||
            (port.preferred_dialect & port.supported_dialects) == 0) {
            violation("does not prefer exactly one of a note port's dialects", text_in(port.name));
        }
    }
}

void Contract::check_sent(const clap_event_header_t& event, std::uint32_t frames) noexcept {
    // CLAP gives the time of a note's end no meaning.
    if (event.type == CLAP_EVENT_NOTE_END) {
        return;
    }
    if (event.time >= frames) {
        violation("sends an event whose time is past its block");
    } else if (event.time < std::exchange(last_sent_, event.time)) {
        violation("sends events out of order");
    }
    if (event.type == CLAP_EVENT_TRANSPORT) {
        violation("sends a transport event");
    }
}

void Contract::check_block(const clap_process_t& block, clap_process_status status, bool has_tail) noexcept {
    const auto any_output = [&](const auto& test) {
        return status != CLAP_PROCESS_ERROR &&
               any_channel(block.audio_outputs, block.audio_outputs_count, block.frames_count, test);
    };
    const auto sounds = [](const auto& samples, bool) {
        return std::ranges::any_of(samples, [](double sample) { return sample != 0; });
    };
    last_sent_ = 0;
    if (status < CLAP_PROCESS_ERROR || status > CLAP_PROCESS_SLEEP) {
        violation("returns a status from `process` that CLAP does not define");
    }
    if (status == CLAP_PROCESS_TAIL && !has_tail) {
        violation("returns CLAP_PROCESS_TAIL without the tail extension");
    }
    if (any_output([](const auto& samples, bool is_masked) { return is_masked && varies(samples); })) {
        violation("sets the constant mask of a channel that varies");
    }
    const auto is_undisturbed = [&] {
        return block.in_events->size(block.in_events) == 0 &&
               !any_channel(block.audio_inputs, block.audio_inputs_count, block.frames_count, sounds);
    };
    // The block in which the input stops is a change of the input too, so only the next one counts.
    const bool sleeps = status == CLAP_PROCESS_SLEEP && is_undisturbed();
    if (std::exchange(is_asleep_, sleeps) && sleeps &&
        any_output([](const auto& samples, bool) { return varies(samples); })) {
        violation("returns CLAP_PROCESS_SLEEP and goes on sounding");
    }
}

std::size_t fingerprint_of_inputs(const clap_process_t& block) noexcept {
    std::size_t fingerprint = 0;
    any_channel(
        block.audio_inputs, block.audio_inputs_count, block.frames_count,
        [&](const auto& samples, bool is_masked) {
            const std::string_view bytes{reinterpret_cast<const char*>(samples.data()), samples.size_bytes()};
            fingerprint = (31 * fingerprint) + std::hash<std::string_view>{}(bytes) + (is_masked ? 1 : 0);
            return false;
        });
    return fingerprint;
}

} // namespace tapline::clap

#endif
