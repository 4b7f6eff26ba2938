#include "report/terminal/probe_report.hpp"

#include "text/format_version.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace tapline::harness {

std::string describe_probe(const ProbeResult& result) {
    const DeviceFormat& format = result.format;
    std::string measured = format.input_channels == 0
                               ? "not measured; name an input that hears the output with --device-input"
                               : "not found; the input must hear the output within a second, and the probe "
                                 "last longer than that";
    if (result.round_trip) {
        measured =
            fmt::format("{} frames ({:.2f} ms)", result.round_trip->count(),
                        1e3 * static_cast<double>(result.round_trip->count()) / format.rate.as_double());
    }
    return fmt::format("format               {}, {}, period {}\n"
                       "true rate            {:.3f} Hz ({:+.2f} ppm)\n"
                       "callback jitter      {:.1f} us RMS, {:.1f} us at worst, over {} callbacks\n"
                       "xruns                {}\n"
                       "reported round trip  {} frames (output latency {}, input latency {})\n"
                       "measured round trip  {}\n",
                       to_string(Format{format.rate, format.output_channels}),
                       sample_format_names()[static_cast<std::size_t>(format.samples)], format.period.count(),
                       result.true_rate, result.drift_ppm, result.rms_jitter * 1e6, result.worst_jitter * 1e6,
                       result.callbacks.size(), result.xruns, format.round_trip.count(),
                       format.output_latency.count(), format.input_latency.count(), measured);
}

void write_probe_json(const ProbeResult& result, std::ostream& out) {
    const nlohmann::ordered_json figures{
        {"tapline", format_version},
        {"sample_rate", result.format.rate.hz()},
        {"period", result.format.period.count()},
        {"true_rate", result.true_rate},
        {"drift_ppm", result.drift_ppm},
        {"rms_jitter_seconds", result.rms_jitter},
        {"worst_jitter_seconds", result.worst_jitter},
        {"xruns", result.xruns},
        {"reported_round_trip_frames", result.format.round_trip.count()},
        {"measured_round_trip_frames",
         result.round_trip ? nlohmann::ordered_json(result.round_trip->count()) : nlohmann::ordered_json()}};
    out << figures.dump(1) << '\n';
}

} // namespace tapline::harness
