#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/vst3_processing.hpp"

#include "hosts/vst3/midi/midi_output.hpp"

namespace tapline::vst3 {
namespace {

/// The events or points that a list holds beyond those that can be foreseen.
constexpr std::size_t spare_room = 4096;

/// Returns the transport at a frame of the block.
v3_process_context context_at(FrameCount frame, const PluginBlock& block, SampleRate rate) {
    const auto flag = [](bool wanted, std::uint32_t bit) { return wanted ? bit : 0; };
    const Transport& transport = block.transport;
    const SampleTime position = transport.position + (transport.moving ? frame : 0);
    const MusicalContext music =
        frame > 0 && block.tempo != nullptr ? block.tempo->at(position, rate) : block.music;
    return {.state = V3_PROCESS_CTX_PROJECT_TIME_VALID | V3_PROCESS_CTX_TEMPO_VALID |
                     V3_PROCESS_CTX_BAR_POSITION_VALID | V3_PROCESS_CTX_TIME_SIG_VALID |
                     V3_PROCESS_CTX_CONT_TIME_VALID | flag(transport.moving, V3_PROCESS_CTX_PLAYING) |
                     flag(transport.recording, V3_PROCESS_CTX_RECORDING) |
                     flag(transport.cycling, V3_PROCESS_CTX_CYCLE_ACTIVE | V3_PROCESS_CTX_CYCLE_VALID),
            .sample_rate = rate.as_double(),
            .project_time_in_samples = position.frame(),
            .continuous_time_in_samples = (block.time + frame).frame(),
            .project_time_quarters = music.beat,
            .bar_position_quarters = music.downbeat,
            .cycle_start_quarters = transport.cycle_start,
            .cycle_end_quarters = transport.cycle_end,
            .bpm = music.tempo,
            .time_sig_numerator = music.signature.numerator,
            .time_sig_denom = music.signature.denominator};
}

std::int32_t to_int32(FrameCount frames) {
    return static_cast<std::int32_t>(frames.count());
}

v3_process_setup setup_for(const PluginPorts& ports) {
    return {ports.is_offline ? V3_OFFLINE : V3_REALTIME, ports.has_doubles ? V3_SAMPLE_64 : V3_SAMPLE_32,
            to_int32(ports.max_frames), ports.rate.as_double()};
}

} // namespace

Processing::Processing(const PluginClass& plugin, Parts& parts, Parameters& parameters, Buses& buses)
    : parts_(parts),
      parameters_(parameters),
      buses_(buses),
      midi_(plugin, parts, parameters, given_changes_, given_events_) {
    given_changes_.reserve(parameters.all().size(), parameters.all().size());
    reported_changes_.reserve(parameters.all().size() + spare_room, parameters.all().size() + spare_room);
}

bool Processing::prepare(PluginPorts ports) {
    ports_ = std::move(ports);
    buses_.activate(ports_);
    output_cables_ = parts_.buses(V3_EVENT, V3_OUTPUT).size();
    const std::size_t queues = parameters_.all().size() + (ports_.midi_bytes / 2);
    given_changes_.reserve(queues, (2 * (queues + ports_.most_changes)) + spare_room);
    given_events_.reserve(ports_.midi_bytes, 2 * ports_.midi_bytes);
    sent_events_.reserve(output_cables_ == 0 ? 0 : spare_room,
                         output_cables_ == 0 ? 0 : 65'536 + ports_.midi_bytes);
    spacer_.prepare(parts_.wrapper == Wrapper::dpf ? ports_.midi_bytes : 0);
    v3_process_setup setup = setup_for(ports_);
    return parts_.processor.call(&Processor::setup_processing, &setup) == V3_OK;
}

void Processing::reset() noexcept {
    midi_.reset();
    spacer_.reset();
}

bool Processing::process(const PluginBlock& block, const Plugin::MidiSink& send) noexcept {
    const bool needs_spacing = parts_.wrapper == Wrapper::dpf && block.frames > 0;
    std::span midi = block.midi;
    std::span changes = block.changes;
    for (FrameCount start;;) {
        const auto [messages, end] =
            needs_spacing ? spacer_.next(midi, start, block.frames) : MidiSpacer::Call{midi, block.frames};
        parameters_.put_due(given_changes_, 0);
        add_changes(changes, start, start + 1);
        for (const MidiEvent& message : messages) {
            const FrameCount frame = message.at.frame();
            add_changes(changes, start, frame + 1);
            midi_.add(message, to_int32(frame - start),
                      block.has_transport ? context_at(frame, block, ports_.rate).project_time_quarters : 0);
        }
        add_changes(changes, start, end);

        v3_process_context context = context_at(start, block, ports_.rate);
        v3_process_data data{.nframes = to_int32(end - start),
                             .ctx = block.has_transport ? &context : nullptr};
        buses_.lend(data, ports_, start);
        const bool succeeded = call(data);
        has_shown_false_silence_ |= buses_.has_false_silence(ports_, start, data.nframes);
        send_as_midi(sent_events_, output_cables_, start, send);
        if (!succeeded || end == block.frames) {
            return succeeded;
        }
        start = end;
    }
}

void Processing::flush() noexcept {
    parameters_.put_due(given_changes_, 0);
    v3_process_context stopped{.sample_rate = ports_.rate.as_double()};
    call({.ctx = &stopped});
}

void Processing::add_changes(std::span<const PluginChange>& rest, FrameCount start, FrameCount end) {
    for (; !rest.empty() && rest.front().frame < end; rest = rest.subspan(1)) {
        parameters_.set(rest.front().parameter, rest.front().value);
        parameters_.put_due(given_changes_, to_int32(rest.front().frame - start));
    }
    if (parts_.handler.take_requests(Handler::midi_changes) != 0) {
        midi_.remap();
    }
}

bool Processing::call(v3_process_data data) {
    const v3_process_setup setup = setup_for(ports_);
    data.process_mode = setup.process_mode;
    data.symbolic_sample_size = setup.symbolic_sample_size;
    data.input_params = given_changes_.as<v3_param_changes>();
    data.output_params = reported_changes_.as<v3_param_changes>();
    data.input_events = given_events_.as<v3_event_list>();
    data.output_events = sent_events_.as<v3_event_list>();
    reported_changes_.clear();
    sent_events_.clear();
    const bool succeeded = parts_.processor.call(&Processor::process, &data) == V3_OK;
    parameters_.take_reported(reported_changes_, given_changes_);
    // Some plugins ignore the parameters of a call without frames, so those stay for the next.
    if (data.nframes == 0) {
        parameters_.take_back(given_changes_);
    }
    given_changes_.clear();
    given_events_.clear();
    return succeeded;
}

} // namespace tapline::vst3

#endif
