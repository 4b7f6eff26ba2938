#pragma once

/// \file
/// The simulator is a `Device` for tests, which needs no sound card and never waits. This one drops 20 ms of
/// audio after a second:
///
///     const Fault xrun{.at = Duration::seconds(1), .length = Duration::seconds(20, 1000)};
///     Simulator device({.period = Duration{256}, .faults = {xrun}});
///     DeviceHost host(engine, device, {.format = {SampleRate{48000}, 2}});
///     host.start();
///     device.advance(Duration::seconds(2));

#include <tapline/device/probe.hpp>

#include <filesystem>
#include <functional>
#include <memory>

namespace tapline {

/// Something that goes wrong with the device at a set time.
struct Fault {
    enum class Kind : std::uint8_t {
        /// The device runs on for `length` without a callback.
        xrun,
        /// One callback takes `length` longer than its period. Its output is lost, and so is each whole
        /// period that it outlasts.
        overrun,
        /// The rate changes to `value` hertz.
        sample_rate,
        /// The input and the output change to `value` channels each.
        channels,
        /// The device is gone for `length`, or for good if that is 0.
        disconnect,
        /// The first `value` starts fail.
        fail_start,
        /// The device sleeps for `length`, as a laptop's does.
        suspend,
    };

    Kind kind = Kind::xrun;
    /// It happens once this much audio has been asked for, so gaps do not count. Frames count at the device's
    /// first rate.
    Duration at;
    /// Frames count at the rate that the device has when the fault happens.
    Duration length;
    std::int64_t value = 0;
};

/// How the simulated device behaves. Times in frames count at its rate.
struct SimulatorSetup {
    /// The device gives the rate and the channels that its client requests, unless these are set.
    std::optional<SampleRate> rate;
    std::optional<std::size_t> channels;
    SampleFormat samples = SampleFormat::float32;
    Duration period{512};
    /// If this is set, each cycle has a random size between it and `period`.
    std::optional<Duration> shortest_period;
    Duration output_latency;
    Duration input_latency;
    /// The sample time of the first cycle, which may be negative.
    SampleTime start_time;
    /// The device's clock runs this much fast against host time.
    double drift_ppm = 0;
    /// Each callback but the first comes up to this much early or late.
    std::chrono::nanoseconds jitter{0};
    /// Chooses the random sizes, the jitter and the noise.
    std::uint64_t seed = 0;

    /// The input hears the output after `period + output_latency + input_latency`.
    bool loopback = false;
    /// The input also hears this file, from the start of the device's time and `input_latency` late.
    std::filesystem::path input_file;
    /// Scales all that the input hears.
    double input_gain = 1;
    /// The peak of the uniform noise that is added to the input after that.
    double input_noise = 0;

    std::vector<Fault> faults;
    /// Recorded callbacks, which take the place of the period, the drift and the jitter. They repeat after
    /// the last.
    std::vector<CallbackTiming> replay;

    /// With `loopback`, the input hears the output through the impulse response in this file.
    std::filesystem::path echo;
    /// The input has its own clock, which runs this much fast against the output's. With `loopback`, the
    /// input latency is raised if the two latencies leave too little room for that.
    double input_drift_ppm = 0;
};

/// The names of the ready-made setups: "usb", "bluetooth" and "phone". Their figures are illustrative, and
/// measured from no product. Any thread may call this.
std::vector<std::string> simulator_profiles();
/// The setup with this name, in any letter case. Any thread may call this. Throws `invalid_value`, with the
/// nearest name.
SimulatorSetup simulator_profile(std::string_view name);

/// A full-duplex device on a virtual clock. It does nothing until it is stepped, and calls its client on the
/// stepping thread, from which all calls must come. The same setup always gives the same cycles.
class Simulator final : public Device {
public:
    /// Gets all that the device plays, in its format of the moment, with silence for each gap.
    using Listener = std::function<void(const Timestamp&, ConstAudioView, SampleRate)>;

    /// Keeps the setup, which `open` checks.
    explicit Simulator(SimulatorSetup setup);
    ~Simulator() override;

    /// Throws `invalid_value` or `invalid_format` for a setup outside the limits, and `file_unreadable` for
    /// its input file or its echo.
    void open(const DeviceRequest& request) override;
    /// Once open: the current format, which a fault may change.
    DeviceFormat format() const override;
    /// Lets steps call the client. Throws `device_failed` if it is not open, or for a `fail_start` fault.
    void start(DeviceClient& client) override;
    /// Makes steps do nothing until the next `start`. The clock and the faults keep their place.
    void stop() noexcept override;
    /// Calls `step`. Throws `device_failed` if the device is not running.
    void wait() override;
    /// The host time of the current callback, plus what it has passed to `spend`.
    std::chrono::nanoseconds now() const noexcept override;
    /// The drift that the setup gave.
    double drift_ppm() const noexcept override;
    /// Stops after the current cycle, whose output is still played. Returns true.
    bool request_stop() noexcept override;
    /// Once open: where the clock stands.
    std::optional<Timestamp> first_cycle() const override;

    /// Runs the faults that are due, and then one cycle, which ends early at the next fault or after `most`
    /// frames. Returns false, with no cycle, if the device is stopped or lost. Throws `file_unreadable` if
    /// the input file is damaged, and what the listener throws.
    bool step(FrameCount most = 1 << 20);
    /// Steps until this much more audio has been asked for, or the device is stopped or lost.
    void advance(Duration time);
    /// For a callback: says that it has taken this much longer. Time past its period is an overrun.
    void spend(std::chrono::nanoseconds time) noexcept;

    /// Once open: how often a slow input has caught up with the output that it hears, and has had to deliver
    /// a period of silence.
    std::int64_t input_underruns() const noexcept;

    /// Sets the listener, in place of any other. An empty one removes it.
    void listen(Listener listener);
    /// The input of this simulator as a device of its own, so that a capture stream can record while an
    /// engine plays. It lives as long as the simulator, which must be opened first and with an input.
    Device& input_side();

private:
    class Machine;
    std::unique_ptr<Machine> machine_;
};

} // namespace tapline
