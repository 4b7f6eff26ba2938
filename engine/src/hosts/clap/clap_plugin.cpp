#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/clap_plugin.hpp"

#include "platform/unsafe_calls.hpp"

#include <fmt/format.h>

namespace tapline::clap {
namespace {

/// Returns the transport so many frames into the block.
clap_event_transport_t transport_of(PluginBlock block, SampleRate rate, FrameCount frames = 0) {
    if (frames > 0 && block.transport.moving) {
        block.transport.position += frames;
        block.music = block.tempo->at(block.transport.position, rate);
    }
    const auto fixed = [](double value) {
        return std::llround(value * static_cast<double>(CLAP_BEATTIME_FACTOR));
    };
    const auto flag = [](bool wanted, std::uint32_t bit) { return wanted ? bit : 0; };
    const auto seconds = [&](SampleTime position) {
        return fixed(static_cast<double>(position.frame()) / rate.as_double());
    };
    const Transport& transport = block.transport;
    return {.header = {.size = sizeof(clap_event_transport_t),
                       .space_id = CLAP_CORE_EVENT_SPACE_ID,
                       .type = CLAP_EVENT_TRANSPORT},
            .flags = CLAP_TRANSPORT_HAS_TEMPO | CLAP_TRANSPORT_HAS_BEATS_TIMELINE |
                     CLAP_TRANSPORT_HAS_SECONDS_TIMELINE | CLAP_TRANSPORT_HAS_TIME_SIGNATURE |
                     flag(transport.moving, CLAP_TRANSPORT_IS_PLAYING) |
                     flag(transport.recording, CLAP_TRANSPORT_IS_RECORDING) |
                     flag(transport.cycling, CLAP_TRANSPORT_IS_LOOP_ACTIVE),
            .song_pos_beats = fixed(block.music.beat),
            .song_pos_seconds = seconds(transport.position),
            .tempo = block.music.tempo,
            .loop_start_beats = fixed(transport.cycle_start),
            .loop_end_beats = fixed(transport.cycle_end),
            .loop_start_seconds = seconds(block.tempo->frame_at(transport.cycle_start, rate)),
            .loop_end_seconds = seconds(block.tempo->frame_at(transport.cycle_end, rate)),
            .bar_start = fixed(block.music.downbeat),
            .bar_number = static_cast<std::int32_t>(block.music.bar),
            .tsig_num = static_cast<std::uint16_t>(block.music.signature.numerator),
            .tsig_denom = static_cast<std::uint16_t>(block.music.signature.denominator)};
}

} // namespace

ClapPlugin::ClapPlugin(const clap_plugin_factory_t& factory, const clap_plugin_descriptor_t& listed,
                       AudioPorts::Listing listing, const PresetFactory* presets)
    : plugin_(factory, listed, messages),
      parameters_(plugin_),
      audio_ports_(plugin_, std::move(listing)),
      state_calls_(plugin_.extension<clap_plugin_state_t>(CLAP_EXT_STATE)),
      latency_calls_(plugin_.extension<clap_plugin_latency_t>(CLAP_EXT_LATENCY)),
      tail_calls_(plugin_.extension<PluginTail>()),
      timer_calls_(plugin_.extension<clap_plugin_timer_support_t>(CLAP_EXT_TIMER_SUPPORT)),
      preset_factory_(presets),
      sends_notes_(!note_ports(false).empty()) {}

PluginInfo ClapPlugin::describe(const clap_plugin_descriptor_t& about) {
    const std::vector<std::string_view> features = features_of(about);
    PluginInfo info{.identity = {.manufacturer = about.vendor == nullptr ? "" : about.vendor,
                                 .name = about.name == nullptr ? "" : about.name},
                    .midi_cables = note_ports(true).size(),
                    .sends_midi = sends_notes_,
                    .allows_short_streams = state_calls_ != nullptr,
                    .has_open_tail = tail_calls_ == nullptr};
    info.takes_unusual_events = true;
    info.lists_presets = preset_factory_ != nullptr;
    for (const char* kind : {"delay", "reverb", "chorus", "flanger"}) {
        info.delays_on_purpose |= std::ranges::count(features, kind) > 0;
    }
    audio_ports_.describe(info);
    parameters_.describe(info);
    return info;
}

std::vector<clap_note_port_info_t> ClapPlugin::note_ports(bool is_input) {
    return plugin_.ports<clap_note_port_info_t>(
        plugin_.extension<clap_plugin_note_ports_t>(CLAP_EXT_NOTE_PORTS), is_input);
}

void ClapPlugin::set(std::size_t parameter, double value) {
    answer_requests();
    parameters_.set(parameter, value);
    answer_requests();
}

void ClapPlugin::set_offline(bool is_offline) {
    const auto* render = plugin_.extension<PluginRender>();
    if (render != nullptr && is_offline != is_offline_ &&
        !plugin_.call(Thread::main, render->needs_real_time) &&
        plugin_.call(Thread::main, render->set,
                     is_offline ? PluginRender::offline : PluginRender::real_time)) {
        is_offline_ = is_offline;
    }
}

void ClapPlugin::start(const PluginPorts& ports) {
    answer_requests();
    audio_ports_.connect(ports);
    note_inputs_.clear();
    input_ports_ = note_ports(true);
    for (const clap_note_port_info_t& port : input_ports_) {
        note_inputs_.emplace_back(static_cast<std::uint16_t>(note_inputs_.size()), port);
    }
    plugin_.requests.restart = false;
    // DPF notices the latency that an activation has set only in its next flush or block, and then wants a
    // restart, which must not fall into the audio.
    if (plugin_.activate(rate_, ports.max_frames) && latency_calls_ != nullptr) {
        plugin_.requests.flush = true;
    }
    answer_requests();
}

void ClapPlugin::activate(PluginPorts ports) {
    rate_ = ports.rate;
    has_unusual_events_ = ports.stress == Stress::unusual_events;
    parameters_.omits_cookies = ports.stress == Stress::no_cookies;
    is_fresh_ = true;
    note_output_.reset();
    plugin_.timers.start(rate_);
    set_offline(ports.is_offline);
    start(ports);
    // Once is enough, since a plugin that asks in every activation would else never run.
    if (plugin_.requests.restart) {
        deactivate();
        start(ports);
        if (plugin_.requests.restart.exchange(false)) {
            plugin_.contract.dubious("asks for a restart in every activation");
        }
    }
    if (ports.stress == Stress::modulation) {
        performer_.emplace(parameters_, input_ports_);
    }
    const std::size_t unusual = (Parameters::decoys * ports.most_changes) + (2 * note_inputs_.size()) + 1;
    events_.reserve(parameters_.size() + ports.most_changes + ports.midi_bytes +
                    (has_unusual_events_ ? unusual : Performer::most_events));
    // This is the latency that must hold until the next activation.
    latency();
    is_processing_ = plugin_.is_active() && plugin_.call(Thread::audio, plugin_->start_processing);
    if (!is_processing_) {
        deactivate();
        throw Error(ErrorCode::load_failed, fmt::format("the plugin refuses to run at {} Hz", rate_.hz()));
    }
}

void ClapPlugin::deactivate() noexcept {
    if (std::exchange(is_processing_, false)) {
        plugin_.call(Thread::audio, plugin_->stop_processing);
    }
    plugin_.deactivate();
}

std::string ClapPlugin::save() {
    struct Sink {
        std::string bytes;
        std::uint64_t most;
    } sink{.most = most_stream_bytes};
    const clap_ostream_t stream{&sink, [](const clap_ostream_t* self, const void* data, std::uint64_t size) {
                                    auto& [bytes, most] = *static_cast<Sink*>(self->ctx);
                                    bytes.append(static_cast<const char*>(data), std::min(size, most));
                                    return static_cast<std::int64_t>(std::min(size, most));
                                }};
    if (state_calls_ != nullptr && !plugin_.call(Thread::main, state_calls_->save, &stream)) {
        throw Error(ErrorCode::unit_failed, "the plugin failed to save its state");
    }
    return sink.bytes;
}

bool ClapPlugin::load(std::string_view state) {
    struct Source {
        std::string_view rest;
        std::uint64_t most;
    } source{state, most_stream_bytes};
    const clap_istream_t stream{&source, [](const clap_istream_t* self, void* data, std::uint64_t size) {
                                    auto& [rest, most] = *static_cast<Source*>(self->ctx);
                                    const std::size_t given =
                                        rest.copy(static_cast<char*>(data), std::min(size, most));
                                    rest.remove_prefix(given);
                                    return static_cast<std::int64_t>(given);
                                }};
    return state_calls_ != nullptr && plugin_.call(Thread::main, state_calls_->load, &stream);
}

void ClapPlugin::restore(const std::string& state) {
    answer_requests();
    const std::vector<double> before = parameters_.values();
    plugin_.requests.value_scan = false;
    if (!load(state)) {
        throw Error(ErrorCode::invalid_value,
                    "the plugin refuses this state; save one with `tapline render`");
    }
    parameters_.drop_waiting();
    answer_requests();
    if (!plugin_.requests.value_scan && parameters_.values() != before) {
        plugin_.contract.dubious("loads a state that changes its parameters, and asks for no rescan");
    }
}

/// The requests that this causes wait for `serve`, because their answers would race with the block.
void ClapPlugin::exercise_state() {
    load(save());
}

void ClapPlugin::load_next_preset() {
    if (!preset_tour_) {
        preset_tour_.emplace(plugin_, *preset_factory_);
    }
    preset_tour_->load_next();
    answer_requests();
}

FrameCount ClapPlugin::tail() {
    if (plugin_.is_active() && tail_calls_ != nullptr) {
        tail_ = std::min<FrameCount>(plugin_.call(Thread::main, tail_calls_->get), endless);
    }
    return tail_;
}

double ClapPlugin::latency() noexcept {
    if (plugin_.is_active() && latency_calls_ != nullptr) {
        const OffRealtime main_thread;
        const double before = std::exchange(latency_, plugin_.call(Thread::main, latency_calls_->get));
        if (before != latency_ && is_processing_) {
            plugin_.contract.violation("changes its latency while it is active, and asks for no restart");
        }
    }
    return latency_;
}

void ClapPlugin::answer_requests() noexcept {
    // One answer may bring the next request. A plugin that polls so gets the rest after the next block.
    constexpr int most_rounds = 8;
    Instance::Requests& requests = plugin_.requests;
    for (int round = 0; round < most_rounds && (requests.callback || requests.flush); ++round) {
        if (requests.callback.exchange(false) && plugin_->on_main_thread != nullptr) {
            plugin_.call(Thread::main, plugin_->on_main_thread);
        }
        if (requests.flush.exchange(false)) {
            parameters_.flush(plugin_.is_active() ? Thread::audio : Thread::main);
        }
    }
    parameters_.refresh();
}

bool ClapPlugin::serve(FrameCount rendered) noexcept {
    const OffRealtime main_thread;
    plugin_.timers.advance_to(rendered);
    answer_requests();
    while (const std::optional<clap_id> timer = plugin_.timers.take_due()) {
        if (timer_calls_ != nullptr) {
            plugin_.call(Thread::main, timer_calls_->on_timer, *timer);
            answer_requests();
        }
    }
    return plugin_.is_active() && plugin_.requests.restart.exchange(false);
}

void ClapPlugin::reset() noexcept {
    if (plugin_.is_active()) {
        plugin_.call(Thread::audio, plugin_->reset);
    }
    std::ranges::for_each(note_inputs_, &NoteInput::reset);
    note_output_.reset();
    plugin_.timers.rewind();
    is_awake_ = false;
}

void ClapPlugin::gather_events(const PluginBlock& block) noexcept {
    events_.clear();
    parameters_.add_waiting(events_);
    // No note sounds yet, so they change nothing.
    for (std::size_t port = 0; has_unusual_events_ && is_fresh_ && port < note_inputs_.size(); ++port) {
        note_inputs_[port].add_wildcards(events_);
    }
    if (performer_) {
        performer_->play(events_, transport_of(block, rate_));
    }
    auto change = block.changes.begin();
    const auto add_changes_until = [&](FrameCount last) {
        for (; change != block.changes.end() && change->frame <= last; ++change) {
            events_.move_to(change->frame);
            parameters_.add_change(events_, change->parameter, change->value);
            if (has_unusual_events_) {
                parameters_.add_decoys(events_, change->parameter);
            }
        }
    };
    for (const MidiEvent& event : block.midi) {
        add_changes_until(event.at.frame());
        events_.move_to(event.at.frame());
        if (event.cable < note_inputs_.size()) {
            note_inputs_[event.cable].add(event.bytes, events_);
        } else {
            messages.add(Severity::error, "MIDI came for a note port that the plugin has removed");
        }
    }
    add_changes_until(block.frames);
    if (has_unusual_events_ && block.has_transport && !block.changes.empty()) {
        events_.move_to(block.frames - 1);
        events_.add(CLAP_EVENT_TRANSPORT, transport_of(block, rate_, block.frames - 1));
    }
}

/// A block that is rendered again after a restart keeps its time, which would else depend on the block size.
/// Only a reset allows that step back.
std::int64_t ClapPlugin::advance_steady_time(const PluginBlock& block) noexcept {
    if (std::exchange(is_fresh_, false) && last_frames_ > 0 && block.time == last_time_) {
        const OffRealtime part_of_the_restart;
        plugin_.call(Thread::audio, plugin_->reset);
    } else {
        last_steady_time_ += last_frames_;
    }
    last_time_ = block.time;
    last_frames_ = block.frames.count();
    return last_steady_time_;
}

bool ClapPlugin::process(const PluginBlock& block, const MidiSink& send) noexcept {
    gather_events(block);
    if (events_.has_overflowed()) {
        messages.add(Severity::error,
                     "too many note expressions came at one frame; spread the controllers out");
        return false;
    }
    auto take = [&](const clap_event_header_t& event) {
        plugin_.contract.check_sent(event, static_cast<std::uint32_t>(block.frames.count()));
        parameters_.follow(event);
        note_output_.translate(event, send);
    };
    const clap_output_events_t sent = output_to(take);
    const clap_event_transport_t transport =
        block.has_transport ? transport_of(block, rate_) : clap_event_transport_t{};
    clap_process_t call{.steady_time = advance_steady_time(block),
                        .frames_count = static_cast<std::uint32_t>(block.frames.count()),
                        .transport = block.has_transport ? &transport : nullptr,
                        .in_events = events_.for_plugin(),
                        .out_events = &sent};
    audio_ports_.fill(call);

    // Reading every input twice is too dear for a usual render.
    const std::size_t given = has_unusual_events_ ? fingerprint_of_inputs(call) : 0;
    const clap_process_status status = plugin_.process(call);
    if (has_unusual_events_ && fingerprint_of_inputs(call) != given) {
        plugin_.contract.violation("writes to an input buffer that it does not share with an output");
    }
    plugin_.contract.check_block(call, status, tail_calls_ != nullptr);
    is_awake_ = status == CLAP_PROCESS_CONTINUE || status == CLAP_PROCESS_CONTINUE_IF_NOT_QUIET;
    return status != CLAP_PROCESS_ERROR;
}

} // namespace tapline::clap

#endif
