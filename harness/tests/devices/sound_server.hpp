#pragma once

#include "process.hpp"

#include <sys/file.h>
#include <unistd.h>

#include <csignal>
#include <thread>

namespace tapline::test {

/// A private jackd or pulseaudio whose output can be heard back; ALSA reaches the jackd. With `environment`,
/// no backend reaches anything else.
class SoundServer {
public:
    /// `channel_map` is that of PulseAudio's sink.
    explicit SoundServer(const std::string& backend, std::string channel_map = "mono")
        : is_pulse_(backend == "pulse"), channel_map_(std::move(channel_map)) {
        const std::string home = folder_.path().string();
        environment = {"DBUS_SESSION_BUS_ADDRESS=disabled:",
                       "HOME=" + home,
                       "XDG_RUNTIME_DIR=" + home,
                       "PULSE_RUNTIME_PATH=" + home,
                       "PULSE_SERVER=unix:" + home + "/native",
                       "JACK_NO_AUDIO_RESERVATION=1",
                       "JACK_NO_START_SERVER=1",
                       std::string{"JACK_DEFAULT_SERVER="} + (is_pulse_ ? "tapline-none" : jack_name),
                       "ALSA_CONFIG_PATH=" + home + "/alsa.conf"};
        write_bytes(folder_ / "alsa.conf",
                    "pcm.play { type jack; playback_ports { 0 system:playback_1 } hint.description Out }\n"
                    "pcm.hear { type jack; capture_ports { 0 system:monitor_1 } }\n");
        if (is_pulse_) {
            output = "pulse:loop";
            input = "loop.monitor";
        } else {
            output = backend == "jack" ? "jack:system:playback_1" : "alsa:play";
            input = backend == "jack" ? "system:monitor_1" : "hear";
            const std::string lock = "/dev/shm/tapline-test-" + std::to_string(::getuid()) + ".lock";
            turn_.reset(std::fopen(lock.c_str(), "we"));
            if (!turn_ || ::flock(::fileno(turn_.get()), LOCK_EX) != 0) {
                throw std::runtime_error("cannot lock " + lock);
            }
        }
        start();
    }

    void send(int signal) const { process_->send(signal); }

    void kill() {
        send(SIGKILL);
        process_->wait();
    }

    /// Also clears up after one that was killed.
    void start() {
        // It must not outlive a test that crashes.
        std::vector<std::string> command{"setpriv", "--pdeathsig", "KILL"};
        const std::vector<std::string> server = is_pulse_ ? pulse_command() : jack_command();
        command.insert(command.end(), server.begin(), server.end());
        process_.emplace(folder_.path(), command, environment);
        const std::vector<std::string> ask = is_pulse_
                                                 ? std::vector<std::string>{"pactl", "get-sink-mute", "loop"}
                                                 : std::vector<std::string>{"jack_lsp"};
        while (Process(folder_.path(), ask, environment).wait().status != 0) {
            if (!process_->is_running()) {
                throw std::runtime_error(server.front() + " did not start: " + process_->wait().err);
            }
            std::this_thread::sleep_for(std::chrono::milliseconds{20});
        }
    }

    std::vector<std::string> environment;
    /// For `--device` and `--device-input`.
    std::string output;
    std::string input;

private:
    /// JACK has room for eight names, and frees a killed server's only when it is used again. So the tests
    /// take turns with one.
    static constexpr const char* jack_name = "tapline-test";

    static std::vector<std::string> jack_command() {
        return {"jackd", "-n", jack_name, "-r", "-S", "-d", "dummy", "-r",
                "48000", "-p", "1024",    "-C", "2",  "-P", "2",     "-m"};
    }

    std::vector<std::string> pulse_command() const {
        // A null sink that rewinds loses a stream's first frames.
        return {"pulseaudio",
                "-n",
                "--daemonize=no",
                "--exit-idle-time=-1",
                "--use-pid-file=no",
                "--realtime=no",
                "--disable-shm=yes",
                "-L",
                "module-null-sink sink_name=loop format=float32le rate=48000 norewinds=1 channel_map=" +
                    channel_map_,
                "-L",
                "module-native-protocol-unix auth-anonymous=1 socket=" + (folder_ / "native").string()};
    }

    bool is_pulse_;
    std::string channel_map_;
    TempFolder folder_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> turn_{nullptr, std::fclose};
    std::optional<Process> process_;
};

} // namespace tapline::test
