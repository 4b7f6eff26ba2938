#include "backends/backend.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <array>
#include <csignal>
#include <future>

namespace tapline {
namespace {

struct Backend {
    std::string_view name;
    std::string_view headers;
    std::unique_ptr<Device> (*make)(const RealDeviceSpec&) = nullptr;
    std::vector<DeviceListing> (*list)() = nullptr;
};

const Backend& find_backend(const std::string& name) {
    static constexpr std::array backends{Backend{"alsa", "libasound2-dev",
#ifdef TAPLINE_HAS_ALSA
                                                 make_alsa_device, list_alsa_devices
#endif
                                         },
                                         Backend{"jack", "libjack-jackd2-dev",
#ifdef TAPLINE_HAS_JACK
                                                 make_jack_device, list_jack_devices
#endif
                                         },
                                         Backend{"pulse", "libpulse-dev",
#ifdef TAPLINE_HAS_PULSE
                                                 make_pulse_device, list_pulse_devices
#endif
                                         }};
    for (const Backend& backend : backends) {
        if (backend.name == name && backend.make == nullptr) {
            throw_device_error(fmt::format("Tapline was built without {}; install {} and build it again",
                                           name, backend.headers));
        }
        if (backend.name == name) {
            return backend;
        }
    }
    throw_device_error(fmt::format("unknown backend '{}'; {}", name, suggest(name, backend_names())));
}

} // namespace

void throw_device_error(const std::string& message) {
    throw Error(ErrorCode::device_failed, message);
}

void within_deadline(std::string_view backend, std::function<void()> work) {
    std::packaged_task<void()> task(std::move(work));
    std::future<void> done = task.get_future();
    std::thread thread([task = std::move(task)]() mutable {
        // A dead server's socket must not end the process. The threads that a library starts here inherit
        // this.
        sigset_t signals;
        sigemptyset(&signals);
        sigaddset(&signals, SIGPIPE);
        pthread_sigmask(SIG_BLOCK, &signals, nullptr);
        task();
    });
    if (done.wait_for(device_patience) != std::future_status::ready) {
        thread.detach();
        throw_device_error(fmt::format("{} has not answered in {} s; restart its server or device", backend,
                                       device_patience.count()));
    }
    thread.join();
    done.get();
}

std::vector<std::string> backend_names() {
    return {"alsa", "jack", "pulse"};
}

std::unique_ptr<Device> make_real_device(const RealDeviceSpec& spec) {
    if (spec.freewheel && spec.backend != "jack") {
        throw_device_error("only jack can freewheel; leave that out");
    }
    return make_buffered_device(find_backend(spec.backend).make(spec), spec);
}

std::vector<DeviceListing> list_devices(const std::string& backend) {
    const auto found = std::make_shared<std::vector<DeviceListing>>();
    within_deadline(backend, [found, list = find_backend(backend).list] { *found = list(); });
    return *found;
}

} // namespace tapline
