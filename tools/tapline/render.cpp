#include "commands.hpp"
#include "run/jobs.hpp"

namespace tapline {

int render_command(const Options& options) {
    if (std::filesystem::is_directory(options.selection.paths.front())) {
        throw std::runtime_error("render takes one scenario, not a folder; name its file");
    }
    const Result result =
        render_case(require_cases(options.selection).front(), options.hosting, options.driving, options.out);
    Terminal(options.colour, 0).show_diagnostics(result);
    for (const std::string& note : result.notes) {
        print_line(note);
    }
    for (const Failure& failure : result.failures) {
        print_error_line(failure.text());
    }
    return exit_status({&result, 1});
}

} // namespace tapline
