#pragma once

#include "scenario/model/log_entry.hpp"
#include "text/detail_description.hpp"

#include <array>
#include <initializer_list>

namespace tapline::harness {

/// What a scenario must have before its log can hold a kind of entry.
enum class LogNeed : std::uint8_t {
    nothing,
    plugin,
    processing_tap,
    capture_stream,
    program,
    parameter_log,
    beat_log
};

/// A kind of log entry that Tapline writes. A user's unit may log others.
struct LogKind {
    const char* name;
    /// When it is logged, as a sentence without its full stop.
    const char* help;
    std::initializer_list<DetailDescription> details;
    /// The types of node that log it. If there are none, it does not depend on a type.
    std::initializer_list<const char*> node_types;
    LogNeed needs = LogNeed::nothing;
    /// It is a device's fault that can explain why the audio differs from its golden.
    bool disturbs_audio = false;
    /// A golden leaves it out, since it may differ between machines. An expectation can still ask for it.
    bool is_remark = false;

    bool matches(const LogEntry& entry) const { return entry.kind == name; }

    LogEntry entry(SampleTime at, std::span<const Notice::Detail> values) const {
        return log_entry(at, name, values);
    }
    LogEntry entry(SampleTime at, std::initializer_list<Notice::Detail> values = {}) const {
        return log_entry(at, name, values);
    }
};

namespace log_kind {

inline constexpr DetailDescription node_detail{"node", DetailType::node, "The node"};

inline constexpr LogKind transport{
    .name = "transport",
    .help = "The transport starts, stops, jumps or changes state",
    .details = {{"position", DetailType::integer, "The transport's position, in frames"},
                {"moving", DetailType::boolean, "Whether the transport is playing"},
                {"recording", DetailType::boolean, "Whether the transport is recording"},
                {"cycling", DetailType::boolean, "Whether the transport is looping"},
                {"cycle_start", DetailType::number, "Where the loop starts, in beats"},
                {"cycle_end", DetailType::number, "Where the loop ends, in beats"}}};

inline constexpr LogKind connect{.name = "connect",
                                 .help = "A connection is switched on",
                                 .details = {{"from", DetailType::bus, "The connection's source"},
                                             {"to", DetailType::bus, "The connection's destination"}}};

inline constexpr LogKind disconnect{.name = "disconnect",
                                    .help = "A connection is switched off",
                                    .details = {{"from", DetailType::bus, "The connection's source"},
                                                {"to", DetailType::bus, "The connection's destination"}}};

inline constexpr LogKind add_tap{
    .name = "add_tap", .help = "A tap is switched on", .details = {{"tap", DetailType::tap, "The tap"}}};

inline constexpr LogKind remove_tap{
    .name = "remove_tap", .help = "A tap is switched off", .details = {{"tap", DetailType::tap, "The tap"}}};

inline constexpr LogKind compensation{
    .name = "compensation",
    .help = "A mixer delays a connection to compensate for latency. This is logged at frame 0 for each such "
            "connection, and again whenever a plugin's latency changes the delay",
    .details = {node_detail,
                {"from", DetailType::bus, "The node whose signal is delayed"},
                {"frames", DetailType::integer, "The delay, in frames"}},
    .node_types = {"mixer"}};

inline constexpr LogKind reset{
    .name = "reset", .help = "A node has acted on a `reset` event", .details = {node_detail}};

inline constexpr LogKind bypass{
    .name = "bypass",
    .help = "A node has acted on a `bypass` event",
    .details = {node_detail, {"bypassed", DetailType::boolean, "Whether the node is now bypassed"}}};

inline constexpr LogKind preset{.name = "preset",
                                .help = "A node has acted on a `preset` event",
                                .details = {node_detail, {"name", DetailType::text, "The preset"}}};

inline constexpr LogKind profile{
    .name = "profile",
    .help = "A node has switched a MIDI-CI profile on or off",
    .details = {node_detail,
                {"name", DetailType::text, "The profile"},
                {"cable", DetailType::integer, "The MIDI cable"},
                {"channel", DetailType::midi_channel, "The MIDI channel"},
                {"enabled", DetailType::boolean, "Whether the profile is now on"}}};

inline constexpr LogKind completed{
    .name = "completed",
    .help = "A player's segment has ended",
    .details = {node_detail,
                {"segment", DetailType::integer, "The number of the segment, counted from 0"},
                {"interrupted", DetailType::boolean, "Whether the segment was cut short"}},
    .node_types = {"player"}};

inline constexpr LogKind start_of_stream{.name = "start_of_stream",
                                         .help = "A processing tap's stream starts",
                                         .details = {node_detail},
                                         .needs = LogNeed::processing_tap};

inline constexpr LogKind end_of_stream{.name = "end_of_stream",
                                       .help = "A processing tap's stream ends",
                                       .details = {node_detail},
                                       .needs = LogNeed::processing_tap};

inline constexpr LogKind offline_complete{.name = "offline_complete",
                                          .help =
                                              "A two-pass node has rendered all the input that it was given",
                                          .details = {node_detail},
                                          .node_types = {"normalize", "codec", "recording_queue", "command"}};

inline constexpr LogKind xrun{
    .name = "xrun",
    .help = "The [device](devices.md#faults) kept running without making a callback",
    .details = {{"frames", DetailType::integer, "How many frames were lost, at the device's sample rate"}},
    .disturbs_audio = true};

inline constexpr LogKind overrun{
    .name = "overrun",
    .help = "A callback of the [device](devices.md#faults) was late",
    .details = {{"frames", DetailType::integer, "How many frames were lost, at the device's sample rate"}},
    .disturbs_audio = true};

inline constexpr LogKind input_underrun{
    .name = "input_underrun",
    .help = "An [input whose clock runs slow](devices.md#echo-and-drift) has run out of audio, so a period "
            "of silence begins in this callback",
    .disturbs_audio = true};

inline constexpr LogKind rate_change{
    .name = "rate_change",
    .help = "The device's sample rate changes",
    .details = {{"sample_rate", DetailType::integer, "The new sample rate, in hertz"}},
    .disturbs_audio = true};

inline constexpr LogKind channel_change{
    .name = "channel_change",
    .help = "The device's channel count changes",
    .details = {{"channels", DetailType::integer, "The new number of output channels"}},
    .disturbs_audio = true};

inline constexpr LogKind device_disconnect{
    .name = "device_disconnect", .help = "The device is disconnected", .disturbs_audio = true};

inline constexpr LogKind device_reconnect{
    .name = "device_reconnect",
    .help = "The device is connected again",
    .details = {{"frames", DetailType::integer,
                 "How long the device was disconnected, in frames at its own sample rate"}},
    .disturbs_audio = true};

inline constexpr LogKind start_failed{.name = "start_failed", .help = "An attempt to start the device fails"};

inline constexpr LogKind device_lost{.name = "device_lost", .help = "The device is permanently lost"};

inline constexpr LogKind device_suspend{
    .name = "device_suspend", .help = "The device goes to sleep", .disturbs_audio = true};

inline constexpr LogKind device_resume{
    .name = "device_resume",
    .help = "The device wakes",
    .details = {{"frames", DetailType::integer,
                 "How long the device slept, in frames at its own sample rate"}},
    .disturbs_audio = true};

inline constexpr DetailDescription stream_detail{"stream", DetailType::stream, "`playback` or `capture`"};

inline constexpr LogKind program_opened{
    .name = "program_opened",
    .help =
        "A [program](programs.md#the-log) has set up a stream. A stream that is only probed is not logged",
    .details = {stream_detail,
                {"sample_rate", DetailType::integer, "The sample rate, in hertz"},
                {"channels", DetailType::integer, "The channel count"},
                {"format", DetailType::text, "The sample format, such as `S16_LE`"},
                {"access", DetailType::text,
                 "The ALSA access type, such as `RW_INTERLEAVED` or `MMAP_NONINTERLEAVED`"},
                {"period", DetailType::integer, "The size of a period, in frames"},
                {"buffer", DetailType::integer, "The size of the ring buffer, in frames"}},
    .needs = LogNeed::program};

inline constexpr LogKind program_started{.name = "program_started",
                                         .help = "A program has started a stream",
                                         .details = {stream_detail},
                                         .needs = LogNeed::program};

inline constexpr LogKind program_paused{.name = "program_paused",
                                        .help = "A program has paused a stream",
                                        .details = {stream_detail},
                                        .needs = LogNeed::program};

inline constexpr LogKind program_unpaused{.name = "program_unpaused",
                                          .help = "A program has resumed a paused stream",
                                          .details = {stream_detail},
                                          .needs = LogNeed::program};

inline constexpr LogKind program_starved{
    .name = "program_starved",
    .help =
        "A stream's ring buffer has run empty or overflowed, because of the program or because of a fault",
    .details = {stream_detail},
    .needs = LogNeed::program};

inline constexpr LogKind program_recovered{
    .name = "program_recovered",
    .help = "A program has got audio flowing again after `program_starved`, a suspend or a disconnection",
    .details = {stream_detail,
                {"frames", DetailType::integer,
                 "How many frames the recovery took, counted from when the device was usable again"}},
    .needs = LogNeed::program};

inline constexpr LogKind program_drained{.name = "program_drained",
                                         .help = "A program has let a stream play to its end",
                                         .details = {stream_detail},
                                         .needs = LogNeed::program};

inline constexpr LogKind program_stopped{
    .name = "program_stopped",
    .help = "A program has stopped a stream immediately, without draining it",
    .details = {stream_detail},
    .needs = LogNeed::program};

inline constexpr LogKind program_dropped{
    .name = "program_dropped",
    .help = "A program has discarded sound that it had written and that had not been played yet",
    .details = {stream_detail,
                {"frames", DetailType::integer,
                 "How many frames were discarded, up to the last frame that is not silent"}},
    .needs = LogNeed::program};

inline constexpr LogKind program_closed{.name = "program_closed",
                                        .help =
                                            "A program has closed a stream that it had set up, or has ended",
                                        .details = {stream_detail},
                                        .needs = LogNeed::program};

inline constexpr LogKind program_exited{
    .name = "program_exited",
    .help = "A program has exited",
    .details = {{"status", DetailType::integer, "The program's exit status"}},
    .needs = LogNeed::program};

inline constexpr LogKind queue_call{
    .name = "queue_call",
    .help = "A call on a [queue](cpp/queues.md#in-a-scenario) has returned",
    .details = {node_detail,
                {"call", DetailType::text, "The name of the call"},
                {"result", DetailType::integer,
                 "The call's [result code](porting/audio-queue-services.md#result-codes)"}},
    .node_types = {"queue", "recording_queue"}};

inline constexpr LogKind queue_buffer{
    .name = "queue_buffer",
    .help = "A [queue](cpp/queues.md#in-a-scenario) hands a buffer to its callback",
    .details = {node_detail,
                {"buffer", DetailType::integer, "The number of the buffer, counted from 0"},
                {"frames", DetailType::integer, "How many frames the buffer contains"}},
    .node_types = {"queue", "recording_queue"}};

inline constexpr LogKind queue_property{
    .name = "queue_property",
    .help = "A [queue](cpp/queues.md#in-a-scenario) starts or stops",
    .details = {node_detail,
                {"name", DetailType::text, "The name of the property that changed"},
                {"value", DetailType::boolean, "The property's new value"}},
    .node_types = {"queue", "recording_queue"}};

inline constexpr LogKind encoded{
    .name = "encoded",
    .help = "A [codec](cpp/queues.md#in-a-scenario) starts",
    .details = {node_detail,
                {"leading", DetailType::integer, "How many frames the encoder added before the audio"},
                {"trailing", DetailType::integer, "How many frames the encoder added after the audio"}},
    .node_types = {"codec"}};

inline constexpr LogKind command_output{
    .name = "command_output",
    .help = "A [command](your-code.md#commands) node has run its program. This is logged at frame 0",
    .details = {node_detail, {"frames", DetailType::integer, "How many frames the program wrote"}},
    .node_types = {"command"}};

inline constexpr LogKind stretched{
    .name = "stretched",
    .help = "An [adapted time stretcher](cpp/adapters.md#time-stretchers) has processed its input. This is "
            "logged at frame 0",
    .details = {node_detail, {"frames", DetailType::integer, "How many frames the time stretcher produced"}},
    .node_types = {"time stretcher of your own"}};

inline constexpr LogKind invalid_midi{
    .name = "invalid_midi",
    .help = "A plugin has sent bytes that are not a valid MIDI message. The bytes are dropped",
    .details = {node_detail, {"bytes", DetailType::text, "The bytes, in hex"}},
    .needs = LogNeed::plugin};

inline constexpr LogKind latency{
    .name = "latency",
    .help = "A unit's latency has changed",
    .details = {node_detail, {"frames", DetailType::number, "The new latency, in frames"}},
    .needs = LogNeed::plugin};

inline constexpr LogKind restart{.name = "restart",
                                 .help =
                                     "A plugin has been deactivated and activated again at its own request",
                                 .details = {node_detail},
                                 .needs = LogNeed::plugin};

inline constexpr LogKind output_parameter{
    .name = "output_parameter",
    .help = "One of a plugin's `meters` has a new value. Goldens do not record this entry",
    .details = {node_detail,
                {"parameter", DetailType::text, "The meter's name in `meters`"},
                {"value", DetailType::number, "The meter's new value"}},
    .needs = LogNeed::plugin,
    .is_remark = true};

inline constexpr LogKind plugin_message{
    .name = "plugin_message",
    .help = "A plugin has written to its host's log, or has broken a rule of its plugin format. Goldens do "
            "not record this entry",
    .details = {node_detail,
                {"severity", DetailType::text,
                 "The plugin's own severity, such as `info` or `error`. For a problem that the host has "
                 "noticed, it is `violation` or `dubious`"},
                {"text", DetailType::text, "The message"}},
    .needs = LogNeed::plugin,
    .is_remark = true};

inline constexpr LogKind capture_overrun{
    .name = "capture_overrun",
    .help = "A [capture stream](cpp/capture.md#in-a-scenario) has lost frames",
    .details = {{"frames", DetailType::integer, "How many frames were lost"}},
    .needs = LogNeed::capture_stream};

inline constexpr LogKind capture_slow_callback{
    .name = "capture_slow_callback",
    .help = "A capture stream's data callback has taken longer than the `watchdog` limit",
    .details = {{"duration_ns", DetailType::integer, "How long the callback took, in nanoseconds"}},
    .needs = LogNeed::capture_stream};

inline constexpr LogKind capture_device_lost{
    .name = "capture_device_lost",
    .help = "A capture stream has lost its device, temporarily or permanently",
    .needs = LogNeed::capture_stream};

inline constexpr LogKind set{.name = "set",
                             .help = "A parameter changes. This is logged only with `log: [parameters]`",
                             .details = {node_detail,
                                         {"parameter", DetailType::parameter, "The parameter"},
                                         {"value", DetailType::number, "The parameter's new value"},
                                         {"ramp", DetailType::integer, "The length of the ramp, in frames"}},
                             .needs = LogNeed::parameter_log};

inline constexpr LogKind beat{.name = "beat",
                              .help = "The transport reaches a beat. This is logged only with `log: [beats]`",
                              .details = {{"beat", DetailType::number, "The beat"},
                                          {"downbeat", DetailType::number, "The beat on which the bar began"},
                                          {"tempo", DetailType::number, "The tempo, in beats per minute"},
                                          {"signature", DetailType::text, "The time signature, such as 4/4"}},
                              .needs = LogNeed::beat_log};

/// Every kind, in the order of the reference table.
inline constexpr std::array all{&transport,
                                &connect,
                                &disconnect,
                                &add_tap,
                                &remove_tap,
                                &compensation,
                                &reset,
                                &bypass,
                                &preset,
                                &profile,
                                &completed,
                                &start_of_stream,
                                &end_of_stream,
                                &offline_complete,
                                &xrun,
                                &overrun,
                                &input_underrun,
                                &rate_change,
                                &channel_change,
                                &device_disconnect,
                                &device_reconnect,
                                &start_failed,
                                &device_lost,
                                &device_suspend,
                                &device_resume,
                                &program_opened,
                                &program_started,
                                &program_paused,
                                &program_unpaused,
                                &program_starved,
                                &program_recovered,
                                &program_drained,
                                &program_stopped,
                                &program_dropped,
                                &program_closed,
                                &program_exited,
                                &queue_call,
                                &queue_buffer,
                                &queue_property,
                                &encoded,
                                &command_output,
                                &stretched,
                                &invalid_midi,
                                &latency,
                                &restart,
                                &output_parameter,
                                &plugin_message,
                                &capture_overrun,
                                &capture_slow_callback,
                                &capture_device_lost,
                                &set,
                                &beat};

} // namespace log_kind

/// Returns null for a kind that Tapline does not write.
inline const LogKind* find_log_kind(std::string_view name) {
    for (const LogKind* kind : log_kind::all) {
        if (kind->name == name) {
            return kind;
        }
    }
    return nullptr;
}

/// The entries of a log that a golden holds.
inline std::vector<LogEntry> without_remarks(std::vector<LogEntry> log) {
    std::erase_if(log, [](const LogEntry& entry) {
        const LogKind* kind = find_log_kind(entry.kind);
        return kind != nullptr && kind->is_remark;
    });
    return log;
}

} // namespace tapline::harness
