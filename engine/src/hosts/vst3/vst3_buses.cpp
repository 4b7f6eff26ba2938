#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/vst3_buses.hpp"

#include "hosts/vst3/vst3_text.hpp"

#include <algorithm>
#include <bit>

namespace tapline::vst3 {
namespace {

/// One bit for each of so many channels.
std::uint64_t first_bits(std::size_t count) {
    return count >= 64 ? UINT64_MAX : (std::uint64_t{1} << count) - 1;
}

/// Returns the usual speakers for so many channels, or else the next most usual.
v3_speaker_arrangement speakers_for(std::size_t channels, bool usual) {
    using Speakers = v3_speaker_arrangement;
    constexpr Speakers stereo = V3_SPEAKER_L | V3_SPEAKER_R;
    constexpr Speakers quad = stereo | V3_SPEAKER_LS | V3_SPEAKER_RS;
    constexpr Speakers five = quad | V3_SPEAKER_C;
    constexpr Speakers sides = V3_SPEAKER_SL | V3_SPEAKER_SR;
    constexpr Speakers first_order_ambisonics = Speakers{0xF} << 20U;
    constexpr std::array<std::pair<Speakers, Speakers>, 9> table{{
        {0, 0},
        {V3_SPEAKER_M, V3_SPEAKER_L},
        {stereo, stereo},
        {stereo | V3_SPEAKER_C, stereo | V3_SPEAKER_S},
        {quad, first_order_ambisonics},
        {five, five},
        {five | V3_SPEAKER_LFE, five | V3_SPEAKER_S},
        {five | sides, five | V3_SPEAKER_LFE | V3_SPEAKER_S},
        {five | V3_SPEAKER_LFE | sides, five | V3_SPEAKER_LFE | V3_SPEAKER_LC | V3_SPEAKER_RC},
    }};
    if (channels >= table.size()) {
        return first_bits(channels);
    }
    return usual ? table.at(channels).first : table.at(channels).second;
}

template <typename Sample>
bool is_all_zero(const Sample* samples, std::int32_t frames) {
    return std::all_of(samples, samples + frames, [](Sample sample) { return sample == 0; });
}

} // namespace

Buses::Buses(const Parts& parts) : parts_(parts) {
    for (Direction* direction : {&inputs_, &outputs_}) {
        for (std::int32_t index = 0; const v3_bus_info& stated : parts.buses(V3_AUDIO, direction->id)) {
            const auto channels = static_cast<std::size_t>(std::max(stated.channel_count, 0));
            v3_speaker_arrangement speakers = 0;
            parts.processor.call(&Processor::get_bus_arrangement, direction->id, index++, &speakers);
            direction->buses.push_back({.stated = stated,
                                        .stated_speakers = std::cmp_equal(std::popcount(speakers), channels)
                                                               ? speakers
                                                               : speakers_for(channels, true),
                                        .wanted = {channels, channels > 0}});
        }
    }
}

void Buses::describe(PluginInfo& info) const {
    info.midi_cables = parts_.buses(V3_EVENT, V3_INPUT).size();
    info.sends_midi = !parts_.buses(V3_EVENT, V3_OUTPUT).empty();
    for (const Side side : {Side::input, Side::output}) {
        for (const Bus& bus : (side == Side::input ? inputs_ : outputs_).buses) {
            info.add_bus(side, to_utf8(bus.stated.bus_name), bus.wanted.channels,
                         bus.stated.bus_type == V3_MAIN);
        }
    }
}

bool Buses::arrange(const BusLayout& layout) {
    for (const auto& [direction, wanted] :
         {std::pair{&inputs_, &layout.inputs}, {&outputs_, &layout.outputs}}) {
        for (std::size_t index = 0; Bus & bus : direction->buses) {
            if (bus.stated.channel_count > 0) {
                bus.wanted = wanted->at(index++);
            }
        }
    }
    return ask();
}

/// A plugin that refuses may still change its buses, and one that agrees may not, so they are read back.
bool Buses::ask() {
    has_asked_ = true;
    enum class Attempt : std::uint8_t { usual, unusual, empty_where_off };
    std::array<std::vector<v3_speaker_arrangement>, 2> asked;
    for (const Attempt attempt : {Attempt::usual, Attempt::unusual, Attempt::empty_where_off}) {
        const auto speakers_of = [&](const Direction& direction) {
            std::vector<v3_speaker_arrangement> all;
            for (const auto& [stated, stated_speakers, wanted] : direction.buses) {
                const v3_speaker_arrangement speakers =
                    std::cmp_equal(wanted.channels, stated.channel_count)
                        ? stated_speakers
                        : speakers_for(wanted.channels, attempt != Attempt::unusual);
                all.push_back(attempt == Attempt::empty_where_off && !wanted.is_on ? 0 : speakers);
            }
            return all;
        };
        std::array speakers{speakers_of(inputs_), speakers_of(outputs_)};
        if (std::exchange(asked, speakers) != speakers) {
            auto& [in, out] = speakers;
            parts_.processor.call(&Processor::set_bus_arrangements, in.data(),
                                  static_cast<std::int32_t>(in.size()), out.data(),
                                  static_cast<std::int32_t>(out.size()));
        }
        if (has_wanted_channels()) {
            return true;
        }
    }
    return false;
}

bool Buses::has_wanted_channels() const {
    return std::ranges::all_of(std::array{&inputs_, &outputs_}, [&](const Direction* direction) {
        return std::ranges::equal(parts_.buses(V3_AUDIO, direction->id), direction->buses,
                                  [](const v3_bus_info& now, const Bus& bus) {
                                      return std::cmp_equal(std::max(now.channel_count, 0),
                                                            bus.wanted.channels);
                                  });
    });
}

void Buses::activate(const PluginPorts& ports) {
    if (!(has_asked_ && has_wanted_channels()) && !ask()) {
        throw Error(
            ErrorCode::unit_failed,
            "the plugin has changed its buses, and no longer takes the layout that it is connected with; "
            "leave alone the parameter or the state that does this");
    }
    for (Direction* direction : {&inputs_, &outputs_}) {
        for (std::int32_t index = 0; const Bus& bus : direction->buses) {
            parts_.component.call(&Component::activate_bus, V3_AUDIO, direction->id, index++,
                                  static_cast<v3_bool>(bus.wanted.is_on));
        }
        for (std::int32_t index = 0; index < std::ssize(parts_.buses(V3_EVENT, direction->id)); ++index) {
            parts_.component.call(&Component::activate_bus, V3_EVENT, direction->id, index, v3_bool{1});
        }
        direction->buffers.resize(direction->buses.size());
        direction->floats = direction == &inputs_ ? ports.inputs : ports.outputs;
        direction->doubles = direction == &inputs_ ? ports.double_inputs : ports.double_outputs;
    }
}

std::size_t Buses::channels(Side side) const {
    std::size_t sum = 0;
    for (const Bus& bus : (side == Side::input ? inputs_ : outputs_).buses) {
        sum += bus.wanted.channels;
    }
    return sum;
}

/// All is written anew each time, since a plugin may have changed any of it.
void Buses::lend(v3_process_data& data, const PluginPorts& ports, FrameCount start) noexcept {
    const auto from_start = [&](auto* channel) { return channel + start.count(); };
    for (Direction* direction : {&inputs_, &outputs_}) {
        const bool is_input = direction == &inputs_;
        std::ranges::transform(is_input ? ports.inputs : ports.outputs, direction->floats.begin(),
                               from_start);
        std::ranges::transform(is_input ? ports.double_inputs : ports.double_outputs,
                               direction->doubles.begin(), from_start);
        for (std::size_t index = 0, channel = 0; index < direction->buses.size(); ++index) {
            const auto [channels, is_on] = direction->buses[index].wanted;
            v3_audio_bus_buffers& buffers = direction->buffers[index];
            // A plugin may cut its tail when it sees silence flagged, so only an input that is off has flags.
            buffers = {.num_channels = static_cast<std::int32_t>(channels),
                       .channel_silence_bitset = is_input && !is_on ? first_bits(channels) : 0};
            if (ports.has_doubles) {
                buffers.channel_buffers_64 = direction->doubles.data() + channel;
            } else {
                buffers.channel_buffers_32 = direction->floats.data() + channel;
            }
            channel += channels;
        }
    }
    data.num_input_buses = static_cast<std::int32_t>(inputs_.buffers.size());
    data.num_output_buses = static_cast<std::int32_t>(outputs_.buffers.size());
    data.inputs = inputs_.buffers.data();
    data.outputs = outputs_.buffers.data();
}

bool Buses::has_false_silence(const PluginPorts& ports, FrameCount start,
                              std::int32_t frames) const noexcept {
    for (std::size_t index = 0, port = 0; index < outputs_.buses.size(); ++index) {
        const auto [channels, is_on] = outputs_.buses[index].wanted;
        for (std::size_t channel = 0; channel < channels; ++channel, ++port) {
            if (is_on && ((outputs_.buffers[index].channel_silence_bitset >> channel) & 1U) != 0 &&
                !(ports.has_doubles ? is_all_zero(ports.double_outputs[port] + start.count(), frames)
                                    : is_all_zero(ports.outputs[port] + start.count(), frames))) {
                return true;
            }
        }
    }
    return false;
}

} // namespace tapline::vst3

#endif
