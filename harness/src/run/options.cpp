#include "run/options.hpp"

#include "conform/checks.hpp"
#include "conform/program/program_checks.hpp"
#include "run/jobs/jobs.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

namespace tapline::harness {

Hosting hosting_of(const Options& options) {
    Hosting hosting{.foreign_code = options.in_process ? ForeignCode::in_process : ForeignCode::isolated};
    if (options.timeout) {
        hosting.isolation.patience = *options.timeout;
        hosting.program_patience = hosting.program_timeout = options.timeout;
    }
    if (environment("TAPLINE_HOST").empty()) {
        hosting.isolation.host_program = options.host_program;
    }
    return hosting;
}

RenderOptions render_options_of(const Options& options) {
    if (options.block_size &&
        (*options.block_size < 1 || *options.block_size > Options::largest_block_size)) {
        throw std::runtime_error(fmt::format("'block_size' takes 1 to {}, not {}",
                                             Options::largest_block_size.count(),
                                             options.block_size->count()));
    }
    if (options.timeout && options.timeout->count() <= 0) {
        throw std::runtime_error("'timeout' leaves no time; give it a time above 0");
    }
    if (options.device.empty() && !options.device_input.empty()) {
        throw std::runtime_error("'device_input' is a side of a real device; name that in 'device'");
    }
    RenderOptions rendering{.block_size = options.block_size,
                            .random_blocks = options.random_blocks,
                            .second_core = options.second_core,
                            .timeout = options.timeout};
    if (!options.device.empty()) {
        rendering.device = parse_device(options.device, options.device_input);
    }
    return rendering;
}

void require_usable(const Options& options) {
    render_options_of(options);
}

std::vector<std::string> check_ids(bool of_programs) {
    return of_programs ? program_check_ids() : conformance_checks();
}

std::string checked_check_id(const std::string& id, const std::string& option,
                             const std::vector<std::string>& ids) {
    return std::get<std::string>(
        checked_value({.name = option, .kind = FieldKind::choice, .choices = ids}, id));
}

} // namespace tapline::harness
