#include "backends/backend.hpp"
#include "backends/backend_description.hpp"
#include "platform/signals.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <future>
#include <thread>

namespace tapline {
namespace {

const BackendDescription& built_in_backend(const std::string& name) {
    const BackendDescription* backend = find_backend(name);
    if (backend == nullptr) {
        throw_device_error(fmt::format("unknown backend '{}'; {}", name, suggest(name, backend_names())));
    }
    if (!backend->is_built_in()) {
        throw_device_error(fmt::format("Tapline was built without {}; install {} and build it again", name,
                                       backend->package));
    }
    return *backend;
}

} // namespace

void throw_device_error(const std::string& message) {
    throw Error(ErrorCode::device_failed, message);
}

void within_deadline(std::string_view backend, std::function<void()> work) {
    std::packaged_task<void()> task(std::move(work));
    std::future<void> done = task.get_future();
    std::thread thread([task = std::move(task)]() mutable {
        // A write to a dead server's socket must not end the process.
        platform::survive_broken_pipes_on_this_thread();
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

std::unique_ptr<Device> make_real_device(const RealDeviceSpec& spec) {
    if (spec.freewheel && !can_freewheel(spec.backend)) {
        throw_device_error(fmt::format("only {} can freewheel; leave that out", freewheeling_backends()));
    }
    return make_reopening_device(
        [spec] { return make_buffered_device(built_in_backend(spec.backend).make_device(spec), spec); });
}

std::vector<DeviceListing> list_devices(const std::string& backend) {
    const auto found = std::make_shared<std::vector<DeviceListing>>();
    within_deadline(backend, [found, list = built_in_backend(backend).list_devices] { *found = list(); });
    return *found;
}

} // namespace tapline
